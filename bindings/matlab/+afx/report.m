function report(r, file)
%REPORT Write a result as one HTML page, which opens anywhere and fetches nothing.
%   afx.report(R, FILE) takes a result of afx.extract or afx.load, and replaces any .html file of
%   that name. For a recording that is too long for memory, give afx.extractfile an .html output.
%
%   Example:
%     file = [tempname(), '.html'];
%     afx.report(afx.extract(afx.simulate()), file);
%     delete(file);
%
%   See also afx.plot, afx.save, afx.extractfile.
afx.internal.require_inputs(nargin, 2, 'afx.report(R, FILE)');
if isstruct(file)
    % The order of afx.save and afx.write.
    [r, file] = deal(file, r);
end
held = afx.internal.to_held(r);
afx.internal.gateway('report', held{:}, afx.internal.to_path(file));
end
