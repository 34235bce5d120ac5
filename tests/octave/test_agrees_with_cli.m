function test_agrees_with_cli()
ecg = afx.read('ecg.hea');
r = afx.extract(ecg.samples, ecg.fs_hz, 'Leads', ecg.leads);
% The caller compares this file with the program's.
afx.write('octave.csv', r.atrial, r.fs_hz, 'Leads', r.leads);
assert(isequaln(r, afx.extract('ecg.hea')) && isequaln(r, afx.extract(ecg)));
assert(isequaln(r, afx.load('cli.afx')));
truth = afx.read('truth.csv');
assert(corr(r.signal, truth.samples(:, r.best_lead_index)) > 0.9);

json = jsondecode(fileread('cli.json'));
assert(~isempty(json.beats) && isequal(r.beats, json.beats + 1));
for name = fieldnames(json).'
    assert(isfield(r, name{1}), 'the result lacks %s', name{1});
    value = json.(name{1});
    if ischar(value)
        assert(r.(name{1}), value);
    elseif isnumeric(value) && isscalar(value)
        assert(r.(name{1}), value, -1e-12);
    end
end
assert(r.per_lead.kurtosis, [json.per_lead.kurtosis].', -1e-12);
end
