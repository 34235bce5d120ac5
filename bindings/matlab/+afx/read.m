function ecg = read(file, varargin)
%READ Read an ECG file: WFDB, EDF, MAT, HDF5, CSV, Excel, DICOM, SCP-ECG, XML or a device's export.
%   ECG = afx.read(FILE) gives a struct of samples (samples by leads, in mV), fs_hz, leads, and
%   notes on how the file was read, which are also raised as the warning afx:note.
%
%   ECG = afx.read(FILE, NAME, VALUE) sets options:
%     'Leads'       the leads to read, in any spelling, such as {'II', 'V1'}
%     'From', 'To'  the part to read, in seconds
%     'Fs'          the sampling rate in Hz, if the file lacks it
%     'Unit'        'mV', 'uV' or 'V', if the file lacks it
%     'Variable'    the array of a MAT, HDF5 or .npz file that holds the ECG
%     'Record'      which record of a file that holds several, counted from 1
%
%   Example:
%     file = [tempname(), '.csv'];
%     afx.write(file, afx.simulate());
%     ecg = afx.read(file, 'Leads', {'II', 'V1'}, 'To', 5);
%     delete(file);
%
%   See also afx.write, afx.extract.
afx.internal.require_inputs(nargin, 1, 'afx.read(FILE)');
[ecg, options] = afx.internal.to_ecg([{afx.internal.to_text(file, 'the file name')}, varargin]);
afx.internal.refuse_options(options, 'afx.read');
afx.internal.announce_notes(ecg);
end
