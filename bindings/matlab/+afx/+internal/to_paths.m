function files = to_paths(value)
%TO_PATHS A row of file names, from one name, a cell or string array of them, or what dir gives.
if isstruct(value) && all(isfield(value, {'folder', 'name'}))
    value = value(~ismember({value.name}, {'.', '..'}));
    value = cellfun(@fullfile, {value.folder}, {value.name}, 'UniformOutput', false);
elseif isa(value, 'string')
    value = cellstr(value);
elseif isempty(value)
    value = {};
elseif ~iscell(value)
    value = {value};
end
files = cellfun(@(file) afx.internal.to_path(file), value(:).', 'UniformOutput', false);
end
