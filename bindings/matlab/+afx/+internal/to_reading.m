function [reading, options, own] = to_reading(pairs, names, file)
%TO_READING The options that say how to read a file, and the rest as to_options gives them.
%   With the FILE, its leads may be chosen by number.
keys = {'fs', 'unit', 'variable', 'record', 'from', 'to'};
[options, own] = afx.internal.to_options(pairs, [names, {'leads'}, keys]);
reading = {};
for key = keys(isfield(own, keys))
    reading(end + 1:end + 2) = {key{1}, own.(key{1})};
end
reading = afx.internal.to_options(reading);
if ~isfield(own, 'leads') || isempty(own.leads)
    return
elseif ~isnumeric(own.leads)
    leads = afx.internal.to_names(own.leads, 'Leads');
elseif nargin > 2
    start = afx.internal.gateway('read', file, [reading, {'from', 0, 'to', 1}]);
    leads = start.leads(afx.internal.to_places(own.leads, numel(start.leads)));
else
    error('afx:option', 'give Leads by name, since the records may order them differently');
end
reading(end + 1:end + 2) = {'leads', strjoin(leads, ',')};
end
