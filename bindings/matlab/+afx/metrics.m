function m = metrics(varargin)
%METRICS The measures of an atrial signal that you have extracted in some other way.
%   M = afx.metrics(X, FS) takes samples by leads in mV, or a file or struct, with the options of
%   afx.extract, and conditions it as that would an ECG. M has the measures of afx.measures,
%   per_lead, best_lead, spectrum and trend. Without an ECG there are no beats and no verdict:
%   the measures of the ventricles are NaN, and amplitudes are taken over the whole signal.
%
%   Example:
%     ecg = afx.simulate();
%     m = afx.metrics(ecg.atrial, ecg.fs_hz, 'Leads', ecg.leads);
%     fprintf('%.2f Hz, clearest in %s\n', m.mean_frequency_hz, m.best_lead);
%
%   See also afx.measures, afx.extract.
[atrial, options] = afx.internal.to_ecg(varargin);
m = afx.internal.gateway('metrics', atrial, options);
afx.internal.announce_notes(atrial);
end
