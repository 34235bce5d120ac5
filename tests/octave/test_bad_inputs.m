function test_bad_inputs()
ecg = afx.simulate();
x = ecg.samples;
fails('signal', 'empty', @() afx.extract([], 500));
fails('signal', 'empty', @() afx.extract(zeros(0, 12), 500));
fails('signal', 'too short', @() afx.extract(x(1:100, :), 500));
fails('signal', 'constant', @() afx.extract(ones(5000, 12), 500));
fails('signal', 'empty', @() afx.extract('empty.csv'));
fails('format', 'truncated', @() afx.extract('cut.hea'));
fails('file', '100%s.hea', @() afx.read('100%s.hea'));
fails('format', 'not a saved', @() afx.load('ecg.hea'));
fails('transposed', 'transposed', @() afx.extract(x.', 500));
fails('type', 'sparse', @() afx.extract(sparse(x), 500));
fails('type', 'complex', @() afx.extract(x * 1i, 500));
fails('type', 'dimensions', @() afx.extract(cat(3, x, x), 500));
fails('type', 'char(0)', @() afx.read(['ecg.hea', char(0), 'x']));
fails('argument', 'sampling rate', @() afx.extract(x));
fails('argument', 'sampling rate', @() afx.extract(x, -1));
fails('argument', '2 lead names', @() afx.extract(x, 500, 'Leads', {'I', 'II'}));
fails('argument', 'from 1', @() afx.extract(x, 500, 'Beats', [0, 400]));
fails('option', 'pairs', @() afx.extract(x, 500, 'Method'));
fails('option', 'fastica', @() afx.extract(x, 500, 'Method', 'magic'));
fails('option', 'Colour', @() afx.extract(x, 500, 'Colour', 1));
fails('option', 'V9', @() afx.extract('ecg.hea', 'Leads', 'V9'));
dlmwrite('bare.csv', x);
fails('option', 'with ''Fs''', @() afx.read('bare.csv'));

% Whatever stands in whichever place, an error is one of ours.
oddities = {[], {}, {1}, {{}}, struct(), struct('a', {1, 2}), 'text', ['a'; 'b'], true, 1i, -1, ...
    NaN, 1e300, sparse(2, 2), ones(2, 2, 2), int8([1, 2]), @sin, struct('samples', 'a', 'fs_hz', [])};
r = afx.extract(ecg);
places = {@(v) afx.extract(v, 500), @(v) afx.extract(v), @(v) afx.extract(x, v), ...
    @(v) afx.extract(x, 500, v, 1), @(v) afx.extract(x, 500, 'Leads', v), ...
    @(v) afx.extract(x, 500, 'Beats', v), @(v) afx.extract(x, 500, 'Gain', v), ...
    @(v) afx.extract(x, 500, 'Method', v), @(v) afx.extract(ecg, 'Leads', v), ...
    @(v) afx.read(v), @(v) afx.read('ecg.hea', 'From', v), @(v) afx.write('odd.csv', v, 500), ...
    @(v) afx.save('odd.afx', v), @(v) afx.save('odd.afx', setfield(r, 'input', v)), ...
    @(v) afx.save('odd.afx', setfield(r, 'outline', v)), @(v) afx.save('odd.afx', setfield(r, 'beats', v)), ...
    @(v) afx.save('odd.afx', setfield(r, 'windows', v)), @(v) afx.report(v, 'odd.html'), ...
    @(v) afx.extractfile('ecg.hea', v), @(v) afx.extractfile(v), @(v) afx.batch(v), ...
    @(v) afx.batch('ecg.hea', 'Jobs', v), @(v) afx.extract(ecg, 'From', v), @(v) afx.read('ecg.hea', 'Leads', v), ...
    @(v) afx.load(v), @(v) afx.ica(v), @(v) afx.simulate('Seed', v), @(v) afx.plot(v), ...
    @(v) afx.compare(v, 500), @(v) afx.methods(v), @(v) afx.Stream(v, 500), ...
    @(v) afx.Stream(2, v), @(v) push(afx.Stream(2, 500), v), @(v) afx.OnlineIca(v, 500), ...
    @(v) process(afx.OnlineIca(2, 500), v), @(v) afx.internal.gateway(v), ...
    @(v) afx.internal.gateway('extract', v, v), @(v) afx.internal.gateway('extract', ecg, v), ...
    @(v) afx.internal.gateway('stream_push', v, v)};
for place = places
    for k = 1:numel(oddities)
        try
            evalc('place{1}(oddities{k});');
        catch failure
            is_ours = strncmp(failure.identifier, 'afx:', 4) && ~strcmp(failure.identifier, 'afx:internal');
            assert(is_ours, '%s, oddity %d: %s', func2str(place{1}), k, failure.message);
        end
    end
end
assert(isequaln(afx.extract(ecg), r));
end
