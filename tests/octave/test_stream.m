function test_stream()
ecg = afx.simulate('Duration', 40, 'Sources', 1);
whole = afx.extract(ecg);
s = afx.Stream(ecg.leads, ecg.fs_hz);
[atrial, verdicts, beats] = deal([], {}, []);
borders = [0, 1, 1, 700, 9000, 9001, 20000];
for k = 1:numel(borders)
    if k < numel(borders)
        [more, windows, found] = s.push(ecg.samples(borders(k) + 1:borders(k + 1), :));
        assert(size(atrial, 1) + size(more, 1) >= borders(k + 1) - s.delay_s * ecg.fs_hz);
    else
        [more, windows, found] = s.flush();
    end
    [atrial, verdicts, beats] = deal([atrial; more], [verdicts; windows.verdict], [beats; found]);
end
assert(atrial, whole.atrial);
assert(numel(verdicts) > 2 && isequal(verdicts, whole.windows.verdict) && isequal(beats, whole.beats));
summary = s.summary();
assert(summary.dominant_frequency_hz, whole.dominant_frequency_hz);
fails('argument', 'flushed', @() s.push(ecg.samples));

s = afx.Stream(12, 500, 'Delay', 3, 'Gain', 0.001);
assert(s.delay_s, 3);
early = s.push(int16(1000 * ecg.samples(1:5000, :)));
assert(size(early, 1) >= 3500 && corr(early(:, 7), ecg.atrial(1:size(early, 1), 7)) > 0.6);
fails('argument', 'leads', @() s.push(ecg.samples(1:10, :).'));
one = ecg.samples(:, 7);
assert(push(afx.Stream(1, 500), one.'), push(afx.Stream(1, 500), one));
fails('option', 'Gain', @() push(afx.Stream(1, 500), int16(1)));
fails('option', 'delay', @() afx.Stream(12, 500, 'Delay', 1));
end
