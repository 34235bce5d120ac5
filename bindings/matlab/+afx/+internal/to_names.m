function names = to_names(value, what)
%TO_NAMES A row of names, from a cell array, a string array, a character matrix or 'I,II,V1'.
if isa(value, 'string') && ~isscalar(value)
    value = cellstr(value);
elseif ischar(value) && ismatrix(value) && size(value, 1) > 1
    value = strtrim(cellstr(value));
end
if iscellstr(value) %#ok<ISCLSTR>
    names = value(:).';
elseif iscell(value)
    names = cellfun(@(name) afx.internal.to_text(name, what), value(:).', 'UniformOutput', false);
elseif isempty(value)
    names = {};
else
    names = strtrim(strsplit(afx.internal.to_text(value, what), ','));
end
end
