function [options, own] = to_options(pairs, names)
%TO_OPTIONS Name-value pairs as the gateway takes them, with the method first.
%   A struct in place of a name stands for its fields. Those whose names, in lower case and without
%   separators, are in NAMES go to the struct OWN instead. libafx checks the others. inputParser
%   would take longer than an extraction.
k = 1;
while k <= numel(pairs)
    if isstruct(pairs{k}) && isscalar(pairs{k})
        fields = [fieldnames(pairs{k}), struct2cell(pairs{k})].';
        pairs = [pairs(1:k - 1), fields(:).', pairs(k + 1:end)];
    else
        k = k + 2;
    end
end
if mod(numel(pairs), 2)
    error('afx:option', 'options come in pairs, such as ''Method'', ''maxvit''');
end
options = {};
method = {};
own = struct();
for k = 1:2:numel(pairs)
    name = afx.internal.to_text(pairs{k}, 'the name of an option');
    key = lower(name(name ~= '_' & name ~= '-'));
    value = pairs{k + 1};
    if nargin > 1 && any(strcmp(key, names))
        own.(key) = value;
    elseif strcmp(key, 'method')
        method = {key, afx.internal.to_text(value, name)};
    elseif strcmp(key, 'beats')
        if ~(isnumeric(value) && (isvector(value) || isempty(value)))
            error('afx:type', 'Beats must be a vector of sample numbers');
        end
        options(end + 1:end + 2) = {key, full(double(value))};
    elseif islogical(value) && isscalar(value)
        options(end + 1:end + 2) = {name, mat2str(full(value))};
    elseif ischar(value) || isa(value, 'string')
        options(end + 1:end + 2) = {name, afx.internal.to_text(value, name)};
    else
        options(end + 1:end + 2) = {name, afx.internal.to_number(value, name)};
    end
end
options = [method, options];
end
