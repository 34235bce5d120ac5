function r = load(file)
%LOAD Load a result from an .afx file of this or an earlier release.
%   R = afx.load(FILE) gives a struct like that of afx.extract. R.input is its ECG, and
%   R.version the release that computed it.
%
%   Example:
%     file = [tempname(), '.afx'];
%     afx.save(file, afx.extract(afx.simulate()));
%     r = afx.load(file);
%     other = afx.extract(r.input, 'Method', 'fastica');
%     delete(file);
%
%   See also afx.save.
afx.internal.require_inputs(nargin, 1, 'afx.load(FILE)');
r = afx.internal.gateway('load', afx.internal.to_path(file));
afx.internal.announce(r);
end
