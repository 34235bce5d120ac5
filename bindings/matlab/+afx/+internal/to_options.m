function [options, own] = to_options(pairs, names)
%TO_OPTIONS Name-value pairs as the gateway takes them, with the method first.
%   Those whose lower-case names are in NAMES go to the struct OWN instead. libafx checks the
%   others. inputParser would take longer than an extraction.
if mod(numel(pairs), 2)
    error('afx:option', 'options come in pairs, such as ''Method'', ''maxvit''');
end
options = {};
method = {};
own = struct();
for k = 1:2:numel(pairs)
    name = afx.internal.to_text(pairs{k}, 'the name of an option');
    key = lower(name);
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
    elseif ischar(value) || isa(value, 'string')
        options(end + 1:end + 2) = {name, afx.internal.to_text(value, name)};
    else
        options(end + 1:end + 2) = {name, afx.internal.to_number(value, name)};
    end
end
options = [method, options];
end
