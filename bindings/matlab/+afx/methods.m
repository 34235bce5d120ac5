function list = methods(method)
%METHODS List the methods, or the options of one.
%   afx.methods() prints the methods, the default first.
%   afx.methods(METHOD) prints the options of a method.
%   LIST = afx.methods(...) gives either as a struct array.
%
%   Example:
%     afx.methods();
%     options = afx.methods('fastica');
%
%   See also afx.extract, afx.measures.
if nargin == 0
    rows = afx.internal.to_rows(afx.internal.gateway('list', 'methods'));
else
    method = afx.internal.to_text(method, 'the method');
    rows = afx.internal.to_rows(afx.internal.gateway('method_options', method));
end
if nargout > 0
    list = rows;
    return
end
for row = rows.'
    fprintf('%-20s %s\n', row.name, row.help);
    if nargin > 0
        fprintf('%-20s   %s; the default is %s\n', '', row.takes, row.default);
    end
end
end
