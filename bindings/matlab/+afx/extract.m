function r = extract(varargin)
%EXTRACT Extract, measure and judge the atrial activity of an ECG.
%   R = afx.extract(X, FS) takes X as samples by leads, in mV and NaN where missing, at FS Hz.
%   R = afx.extract(FILE) reads the ECG from a file, with the options of afx.read.
%   R = afx.extract(ECG) takes a struct from afx.read, afx.simulate or afx.clean.
%   R = afx.extract(T) takes a table or a timetable, with the names and units of its variables.
%   A column of times or sample numbers is left out, with a warning; times also give the rate.
%
%   R = afx.extract(..., NAME, VALUE) sets options, as does a struct of them:
%     'Method'      one of afx.methods
%     'Fs'          the rate in Hz, in place of FS
%     'Leads'       the leads to use, by name or number; but names given with X name its columns
%     'From', 'To'  the part to use, in seconds. Positions then count from its start.
%     'Unit'        of X or T: 'mV', 'uV' or 'V'
%     'Gain'        of X or T: the mV in one unit. Integers are otherwise uV, with a warning.
%     'Mains'       50, 60, 'auto' or 'off'
%     'MeasureLead' the lead of the overall figures, in place of the best
%     'Beats'       your own beats, as sample numbers from 1
%     'Jobs'        the threads that share a long recording, with the same result; by default all cores
%     'Progress'    true or false; by default it shows after 2 s. Ctrl-C stops a long call.
%   and any option that afx.methods(METHOD) lists, such as 'MaxIterations'.
%
%   The main fields of R:
%     verdict, reasons       'good', 'doubtful' or 'unusable', and why. Read these first.
%     rhythm, episodes       what the atria do, and when
%     atrial                 the atrial activity in mV, in the shape of X
%     signal, best_lead      its best lead
%     mean_frequency_hz      the atrial rate; afx.measures lists the other measures. NaN is none.
%     per_lead               the measures of each lead
%     windows                of a long recording: the verdict and the measures over time
%     beats                  sample numbers from 1
%     warnings               also raised, as warnings afx:CODE
%     input, options         what the result came from
%     outline                bytes that afx.save and afx.report need; leave them as they are
%   The manual's matlab.md lists them all, and its guide.md says how to read them.
%
%   Example:
%     ecg = afx.simulate();
%     r = afx.extract(ecg.samples, ecg.fs_hz, 'Leads', ecg.leads, 'MeasureLead', 'V1');
%     fprintf('%s, %s: %.2f Hz\n', r.rhythm, r.verdict, r.mean_frequency_hz);
%
%   See also afx.plot, afx.report, afx.compare, afx.extractfile, afx.batch, afx.save, afx.methods.
[ecg, options, own, keep] = afx.internal.to_ecg(varargin, {'progress'});
r = afx.internal.extract_ecg(ecg, [keep, options], own);
if isnumeric(varargin{1}) && isrow(varargin{1})
    [r.atrial, r.signal] = deal(r.atrial.', r.signal.');
end
afx.internal.announce(r);
end
