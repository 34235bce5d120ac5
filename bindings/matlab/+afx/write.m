function write(file, varargin)
%WRITE Write signals as .csv, .hea (WFDB) or .mat, replacing any file of that name.
%   afx.write(FILE, X, FS, 'Leads', NAMES) writes samples by leads, in mV.
%   afx.write(FILE, ECG) writes a struct from afx.read, afx.simulate or afx.clean.
%   afx.write(FILE, R) writes the atrial activity of a result.
%
%   Example:
%     r = afx.extract(afx.simulate());
%     file = [tempname(), '.csv'];
%     afx.write(file, r);
%     delete(file);
%
%   See also afx.read, afx.save.
afx.internal.require_inputs(nargin, 2, 'afx.write(FILE, X, FS)');
r = varargin{1};
if isstruct(r) && isscalar(r) && ~isfield(r, 'samples') ...
        && all(isfield(r, {'atrial', 'fs_hz', 'leads'}))
    varargin{1} = struct('samples', {r.atrial}, 'fs_hz', {r.fs_hz}, 'leads', {r.leads});
end
[ecg, options] = afx.internal.to_ecg(varargin);
afx.internal.refuse_options(options, 'afx.write');
afx.internal.gateway('write', afx.internal.to_path(file), ecg);
afx.internal.announce_notes(ecg);
end
