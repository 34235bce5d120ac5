function r = extract(varargin)
%EXTRACT Extract, measure and judge the atrial activity of an ECG.
%   R = afx.extract(X, FS) takes X as samples by leads, in mV and NaN where missing, at FS Hz.
%   R = afx.extract(FILE) reads the ECG from a file, with the options of afx.read.
%   R = afx.extract(ECG) takes a struct from afx.read, afx.simulate or afx.clean.
%
%   R = afx.extract(..., NAME, VALUE) sets options:
%     'Method'  one of afx.methods
%     'Leads'   the names of the columns of X; of a file or struct, the leads to use
%     'Unit'    of X: 'mV', 'uV' or 'V'
%     'Gain'    of X: the mV in one unit. Integers are otherwise taken as uV, with a warning.
%     'Mains'   50, 60, 'auto' or 'off'
%     'Beats'   your own beats, as sample numbers from 1
%   and any option that afx.methods(METHOD) lists, such as 'MaxIterations'.
%
%   The main fields of R:
%     verdict, reasons       'good', 'doubtful' or 'unusable', and why. Read these first.
%     atrial                 the atrial activity in mV, in the shape of X
%     signal, best_lead      its best lead
%     dominant_frequency_hz  and the other measures of afx.measures; NaN if not to be had
%     per_lead               the measures of each lead
%     windows                of a long recording: the verdict and the measures over time
%     beats                  sample numbers from 1
%     warnings               also raised, as warnings afx:CODE
%     input, options         what the result came from
%
%   Example:
%     ecg = afx.simulate();
%     r = afx.extract(ecg.samples, ecg.fs_hz, 'Method', 'maxvit', 'Leads', ecg.leads);
%     fprintf('%s: %.2f Hz in %s\n', r.verdict, r.dominant_frequency_hz, r.best_lead);
%
%   See also afx.plot, afx.compare, afx.read, afx.save, afx.methods.
[ecg, options] = afx.internal.to_ecg(varargin);
r = afx.internal.gateway('extract', ecg, options);
ecg.leads = r.leads;
r.input = ecg;
if isnumeric(varargin{1}) && isrow(varargin{1})
    r.atrial = r.atrial.';
end
afx.internal.announce(r);
end
