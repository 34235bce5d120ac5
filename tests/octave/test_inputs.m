function test_inputs()
ecg = afx.simulate();
[x, fs] = deal(ecg.samples, ecg.fs_hz);
r = afx.extract(x, fs, 'Leads', ecg.leads);
near = @(other) assert(other.atrial, r.atrial, 0.01);
near(afx.extract(single(x), single(fs), 'Leads', strjoin(ecg.leads, ',')));
near(afx.extract(x / 1000, fs, 'Leads', ecg.leads, 'Unit', 'V'));
near(afx.extract(int16(4000 * x), int16(fs), 'Leads', ecg.leads, 'Gain', 1 / 4000));
lastwarn('');
evalc('guessed = afx.extract(int16(1000 * x), fs, ''Leads'', ecg.leads);');
[message, id] = lastwarn();
assert(strncmp(id, 'afx:', 4) && ~isempty(strfind(message, 'microvolts')));
near(guessed);

x(100:109, 7) = NaN;
evalc('gap = afx.extract(x, fs); row = afx.extract(ecg.samples(:, 7).'', fs);');
assert(isequal(isnan(gap.atrial), isnan(x)) && isequal(size(row.atrial), [1, 5000]));
assert(row.signal, row.atrial);

two = afx.extract(ecg, 'Leads', {'v1', 'Lead II'}, 'maxIterations', 500, 'Method', 'fastica', ...
    'Beats', ecg.beats, 'Mains', 50);
assert(two.leads, {'V1', 'II'});
assert({two.method, two.options.max_iterations, two.mains_hz}, {'fastica', '500', 50});
assert(two.options.beats, ecg.beats);
part = afx.read('ecg.hea', 'Leads', {'V1'}, 'From', 1, 'To', 3);
assert(size(part.samples), [1000, 1]);

many = cat(3, ecg.samples, 2 * ecg.samples);
unit = 'mV';
save('-v7', 'many.mat', 'many', 'fs', 'unit');
evalc('second = afx.read(''many.mat'', ''Record'', 2);');
assert(second.samples, 2 * ecg.samples);
fails('option', 'with ''Record''', @() afx.read('many.mat'));

x = ecg.samples;
same = @(other) assert(isequaln(other, r));
same(afx.extract(x, 'Fs', fs, 'Leads', char(ecg.leads)));
same(afx.extract(x, struct('fs', fs, 'leads', {ecg.leads})));
same(afx.extract(ecg, r.options, 'Method', r.method));
near(afx.extract(1000 * x, fs, 'Leads', ecg.leads, 'Unit', native2unicode(uint8([194, 181, 86]), 'UTF-8')));
for given = {{ecg}, {'ecg.hea'}}
    chosen = afx.extract(given{1}{:}, 'Leads', [7, 2], 'From', 1, 'To', 9);
    assert({chosen.leads, chosen.duration_s, chosen.options.keep_leads}, {{'V1', 'II'}, 8, 'true'});
    fails('option', '1 to 12', @() afx.extract(given{1}{:}, 'Leads', 13));
    fails('option', 'no sample', @() afx.extract(given{1}{:}, 'From', 11));
end
chosen = afx.extract(x, fs, 'Leads', [7, 2], 'From', 1);
assert(chosen.input.samples, x(501:end, [7, 2]));
assert(r.options.keep_leads, 'false');
afx.write('result.csv', r);
written = afx.read('result.csv');
assert(written.samples, r.atrial, 1e-5);
assert(written.leads, r.leads);
end
