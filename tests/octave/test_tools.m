function test_tools()
ecg = afx.simulate('Seed', 3, 'Sources', 1);
file = afx.read('ecg.hea');
assert(ecg.samples, file.samples, 1e-3);

rows = afx.compare(ecg);
known = afx.methods();
assert({rows.method}, {known.name});
assert([rows.dominant_frequency_hz], repmat(ecg.frequency_hz, 1, numel(rows)), 0.7);
assert(isequaln(rows(1).result, afx.extract(ecg)));
rows = afx.compare(ecg, 'Leads', 'V1');
assert(cellfun(@isempty, {rows.error}), [known.fewest_leads] == 1);

learnt = afx.extract(ecg.samples(1:2500, :), 500, 'Leads', ecg.leads, 'Method', 'maxvit');
signal = afx.applyfilter(learnt, ecg);
assert(corr(signal(2501:end), ecg.atrial(2501:end, learnt.best_lead_index)) > 0.8);
fails('argument', 'filter', @() afx.applyfilter(afx.extract(ecg, 'Method', 'abs'), ecg));

t = (1:5000).';
m = afx.metrics(0.05 * sin(2 * pi * t / 500 * [5, 7]), 500);
assert(m.per_lead.dominant_frequency_hz, [5; 7], 0.1);
assert(m.amplitude_rms_uv, 50 / sqrt(2), 1);

motion = (t > 2000 & t < 3000) .* sin(t / 25) .* sin(t / 110) * [0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0];
evalc('cleaned = afx.clean(ecg.samples + motion, 500, ''Leads'', ecg.leads);');
assert(std(cleaned.samples(:, 9) - ecg.samples(:, 9)) < 0.5 * std(motion(:, 9)));
assert(any(strcmp(cleaned.removed.strongest_lead, 'V3')));

sources = [sin(0.31 * t) .^ 9, sin(0.173 * t) .^ 15];
x = sources * [1, 0.5, 2; 0.6, -1, 0] + 3;
for method = {'fastica', 'com2'}
    r = afx.ica(x, 'Method', method{1});
    assert(abs(corr(r.sources, sources)), eye(2), 0.05);
    assert(r.sources * r.mixing, x - mean(x), 1e-9);
    assert((x - mean(x)) * r.unmixing, r.sources, 1e-9);
end
x = x(:, 1:2) - 3;
net = afx.OnlineIca(2, 500);
net.process([x; x]);
learnt = net.state();
assert(max(abs(corr(x * learnt.unmixing, sources))) > 0.97);
end
