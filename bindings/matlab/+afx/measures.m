function list = measures()
%MEASURES List the measures that a result holds.
%   afx.measures() prints them. LIST = afx.measures() gives a struct array of name, unit, help
%   and per_lead.
%
%   Example:
%     afx.measures();
%
%   See also afx.extract, afx.metrics.
rows = afx.internal.to_rows(afx.internal.gateway('list', 'measures'));
if nargout > 0
    list = rows;
    return
end
for row = rows.'
    fprintf('%-28s %s\n', row.name, row.help);
end
end
