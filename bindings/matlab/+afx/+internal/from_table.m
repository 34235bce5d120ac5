function source = from_table(t, has_scale)
%FROM_TABLE The columns of a table or timetable, with their names, and times in seconds.
%   Unless the caller HAS_SCALE, variables that state a unit are brought to mV.
names = t.Properties.VariableNames;
units = t.Properties.VariableUnits;
if isempty(units) || has_scale
    units = repmat({''}, size(names));
end
values = cellfun(@(name) t.(name), names, 'UniformOutput', false);
if isa(t, 'timetable')
    names{end + 1} = 'time';
    units{end + 1} = '';
    values{end + 1} = t.Properties.RowTimes;
end
source = struct('samples', [], 'leads', {{}}, 'notes', {{}}, 'is_integer', false(1, 0), ...
    'is_time', false(1, 0));
for k = 1:numel(names)
    [value, name] = deal(values{k}, names{k});
    is_time = isa(value, 'duration') || isa(value, 'datetime');
    gain = gain_of(units{k});
    if is_time && ~isempty(value)
        value = seconds(value - value(1));
    elseif ~isnumeric(value) || isnan(gain)
        source.notes{end + 1} = sprintf('the variable %s holds no voltages, and was left out', name);
        continue
    end
    count = size(value, 2);
    source.samples = [source.samples, gain * afx.internal.to_matrix(value)];
    source.leads = [source.leads, repmat({name}, 1, count)];
    source.is_integer(end + 1:end + count) = isinteger(value) && isempty(units{k});
    source.is_time(end + 1:end + count) = is_time;
end
end

function gain = gain_of(unit)
% Times keep their values, which tell their unit. Any other quantity gets NaN.
gain = 1;
if ~any(strcmpi(unit, {'', 's', 'sec', 'seconds', 'ms', 'msec', 'milliseconds'}))
    try
        gain = afx.internal.gateway('unit_gain', unit);
    catch
        gain = NaN;
    end
end
end
