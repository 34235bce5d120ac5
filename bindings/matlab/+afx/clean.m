function ecg = clean(varargin)
%CLEAN Remove baseline wander, electrode motion and muscle noise by adaptive ICA.
%   ECG = afx.clean(X, FS), afx.clean(FILE) and afx.clean(ECG) take two leads or more, as
%   afx.extract does. The result is a struct like that of afx.read, with two more fields:
%     removed    for each source that was taken out: its kind, start_s, end_s, strongest_lead
%                and topography_mv. If there is none, no sample was changed.
%     warnings   what was left in, and why; also raised as the warning afx:clean
%
%   Example:
%     ecg = afx.clean(afx.simulate('Wander', 0.5));
%     disp(ecg.removed.kind);
%
%   See also afx.extract, afx.OnlineIca.
[ecg, options] = afx.internal.to_ecg(varargin);
afx.internal.refuse_options(options, 'afx.clean');
ecg = afx.internal.gateway('clean', ecg);
afx.internal.announce_notes(ecg);
cellfun(@(message) warning('afx:clean', '%s', message), ecg.warnings);
end
