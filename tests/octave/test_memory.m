function test_memory()
% A call holds about 300 kB, and its smallest handle or field would show as well.
ecg = afx.simulate('Duration', 5, 'Fs', 250);
work(ecg, 100);
% The heap may settle once more; a leak would show in every turn.
for turn = 1:3
    before = resident_kb();
    work(ecg, 1000);
    growth = resident_kb() - before;
    fprintf('memory grew by %d kB over 1000 rounds\n', growth);
    if growth < 1000
        break
    end
end
assert(growth < 1000);
end

function work(ecg, rounds)
saved = warning('off', 'all');
restore = onCleanup(@() warning(saved));
for k = 1:rounds
    afx.extract(ecg, 'Method', 'fastica');
    fails('signal', 'constant', @() afx.extract(0 * ecg.samples, ecg.fs_hz));
    s = afx.Stream(12, ecg.fs_hz);
    s.push(ecg.samples);
end
end

function kb = resident_kb()
kb = str2double(regexp(fileread('/proc/self/status'), 'VmRSS:\s*(\d+)', 'tokens', 'once'));
end
