function [ecg, options, own] = to_ecg(given, names)
%TO_ECG The ECG that a call begins with (a matrix and its rate, a file or a struct), and the rest.
%   Options whose lower-case names are in NAMES go to the struct OWN.
if isempty(given)
    error('afx:argument', 'give an ECG: a matrix and its sampling rate, a file name or a struct');
end
if nargin < 2
    names = {};
end
x = given{1};
if isstruct(x)
    [options, own] = afx.internal.to_options(given(2:end), [names, {'leads'}]);
    ecg = from_struct(x, own);
elseif ischar(x) || isa(x, 'string')
    [options, own] = afx.internal.to_options(given(2:end), [names, {'leads'}, file_options()]);
    ecg = from_file(afx.internal.to_text(x, 'the file name'), own);
else
    samples = afx.internal.to_matrix(x);
    if numel(given) < 2 || ~isnumeric(given{2})
        error('afx:argument', 'give the sampling rate in Hz after the samples');
    end
    [options, own] = afx.internal.to_options(given(3:end), [names, {'leads', 'gain', 'unit'}]);
    [gain, notes] = afx.internal.to_gain(own, isinteger(x));
    if gain ~= 1
        samples = samples * gain;
    end
    leads = {};
    if isfield(own, 'leads')
        leads = afx.internal.to_names(own.leads, 'Leads');
    end
    ecg = assemble(samples, given{2}, leads, notes);
end
end

function ecg = assemble(samples, fs, leads, notes)
samples = afx.internal.to_columns(samples);
fs = afx.internal.to_number(fs, 'the sampling rate');
ecg = struct('samples', samples, 'fs_hz', fs, 'leads', {leads}, 'notes', {notes(:)});
end

function ecg = from_struct(x, own)
if ~(isscalar(x) && all(isfield(x, {'samples', 'fs_hz'})))
    error('afx:type', 'a struct needs the fields samples and fs_hz, as from afx.read');
end
[leads, notes] = deal({});
if isfield(x, 'leads')
    leads = afx.internal.to_names(x.leads, 'the leads');
end
if isfield(x, 'notes')
    notes = afx.internal.to_names(x.notes, 'the notes');
end
if isinteger(x.samples)
    error('afx:type', 'the samples of a struct are mV, so not integers; give a matrix and Gain');
end
ecg = assemble(afx.internal.to_matrix(x.samples), x.fs_hz, leads, notes);
if isfield(own, 'leads') && ~isempty(own.leads)
    ecg = afx.internal.gateway('select', ecg, afx.internal.to_names(own.leads, 'Leads'));
end
end

function names = file_options()
names = {'fs', 'unit', 'variable', 'record', 'from', 'to'};
end

function ecg = from_file(file, own)
pairs = {};
if isfield(own, 'leads')
    pairs = {'leads', strjoin(afx.internal.to_names(own.leads, 'Leads'), ',')};
end
names = file_options();
for name = names(isfield(own, names))
    pairs(end + 1:end + 2) = {name{1}, own.(name{1})};
end
ecg = afx.internal.gateway('read', afx.internal.to_path(file), afx.internal.to_options(pairs));
end
