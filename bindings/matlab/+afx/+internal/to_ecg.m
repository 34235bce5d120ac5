function [ecg, options, own, keep] = to_ecg(given, names)
%TO_ECG The ECG that a call begins with (a matrix, a table, a file or a struct), and the rest.
%   Options whose lower-case names are in NAMES go to the struct OWN. KEEP is the option that has
%   leads used whatever screening makes of them, if the caller chose them.
if isempty(given)
    error('afx:argument', 'give an ECG: a matrix and its sampling rate, a file name or a struct');
end
if nargin < 2
    names = {};
end
[x, rest] = deal(given{1}, given(2:end));
if ischar(x) || isa(x, 'string')
    file = afx.internal.to_path(x);
    [reading, options, own] = afx.internal.to_reading(rest, names, file);
    ecg = afx.internal.gateway('read', file, reading);
    is_chosen = isfield(own, 'leads') && ~isempty(own.leads);
else
    [source, options, own] = to_source(x, rest, [names, {'leads', 'from', 'to'}]);
    is_chosen = isfield(own, 'leads') && ~isempty(own.leads);
    if is_chosen && isnumeric(x) && ~isnumeric(own.leads)
        [source.leads, is_chosen] = deal(afx.internal.to_names(own.leads, 'Leads'), false);
    elseif is_chosen && isnumeric(own.leads)
        [source, own.leads] = name_chosen(source, own.leads);
    end
    ecg = cut(assemble(source, own), own);
    if is_chosen
        ecg = afx.internal.gateway('select', ecg, afx.internal.to_names(own.leads, 'Leads'));
    end
end
keep = {};
if is_chosen
    keep = {'keep-leads', 'true'};
end
end

function [source, options, own] = to_source(x, rest, names)
% The columns as they were given. The rate is NaN if it was not.
if isstruct(x)
    [options, own] = afx.internal.to_options(rest, names);
    source = from_struct(x);
    return
elseif ~isempty(rest) && isnumeric(rest{1})
    rest = [{'fs'}, rest];
end
[options, own] = afx.internal.to_options(rest, [names, {'fs', 'gain', 'unit'}]);
if isa(x, 'table') || isa(x, 'timetable')
    source = afx.internal.from_table(x, any(isfield(own, {'gain', 'unit'})));
else
    source = from_matrix(x);
end
source.fs_hz = NaN;
if isfield(own, 'fs')
    source.fs_hz = afx.internal.to_number(own.fs, 'the sampling rate');
end
end

function source = from_matrix(x)
samples = afx.internal.to_columns(afx.internal.to_matrix(x));
none = false(1, size(samples, 2));
source = struct('samples', samples, 'leads', {{}}, 'notes', {{}}, ...
    'is_integer', none | isinteger(x), 'is_time', none);
end

function source = from_struct(x)
if ~(isscalar(x) && all(isfield(x, {'samples', 'fs_hz'})))
    error('afx:type', 'a struct needs the fields samples and fs_hz, as from afx.read');
elseif isinteger(x.samples)
    error('afx:type', 'the samples of a struct are mV, so not integers; give a matrix and Gain');
end
source = from_matrix(x.samples);
source.fs_hz = afx.internal.to_number(x.fs_hz, 'the sampling rate');
if isfield(x, 'leads')
    source.leads = afx.internal.to_names(x.leads, 'the leads');
end
if isfield(x, 'notes')
    source.notes = afx.internal.to_names(x.notes, 'the notes');
end
end

function [source, chosen] = name_chosen(source, numbers)
% Numbers count the columns as they were given, so they become names before any is left out.
if isempty(source.leads)
    columns = 1:size(source.samples, 2);
    source.leads = arrayfun(@(k) sprintf('ch%d', k), columns, 'UniformOutput', false);
end
source.leads = matlab.lang.makeUniqueStrings(source.leads);
chosen = source.leads(afx.internal.to_places(numbers, numel(source.leads)));
end

function ecg = assemble(source, own)
% In mV, and without the columns of time.
[samples, leads] = deal(source.samples, source.leads);
found = afx.internal.gateway('find_clock', samples, source.fs_hz);
if any(source.is_time) && ~all(ismember(find(source.is_time), found.columns))
    error('afx:argument', 'the times of the table must rise, beside one lead or more');
elseif isnan(found.fs_hz)
    error('afx:argument', 'give the sampling rate in Hz after the samples, or as ''Fs''');
end
if ~isempty(found.columns)
    if numel(leads) == size(samples, 2)
        leads(found.columns) = [];
    end
    samples(:, found.columns) = [];
    source.is_integer(found.columns) = [];
end
[gain, notes] = afx.internal.to_gain(own, ~isempty(samples) && all(source.is_integer));
if gain ~= 1
    samples = samples * gain;
end
% Times that were handed over as such need no word.
notes = [source.notes(:); found.notes(~source.is_time(found.columns)); notes(:)];
ecg = struct('samples', samples, 'fs_hz', found.fs_hz, 'leads', {leads}, 'notes', {notes(:)});
end

function ecg = cut(ecg, own)
% As libafx cuts a file.
keys = {'from', 'to'};
if ~any(isfield(own, keys))
    return
end
count = size(ecg.samples, 1);
part = [0, count];
for k = find(isfield(own, keys))
    time_s = afx.internal.to_number(own.(keys{k}), keys{k});
    if ~(time_s >= 0)
        error('afx:option', '%s cannot be %g; it takes seconds, 0 or more', keys{k}, time_s);
    end
    part(k) = min(round(time_s * ecg.fs_hz), count);
end
if ~(part(2) > part(1) && part(1) >= 0)
    error('afx:option', 'the ECG lasts %g s, so ''From'' and ''To'' leave no sample of it', ...
        count / ecg.fs_hz);
end
ecg.samples = ecg.samples(part(1) + 1:part(2), :);
end
