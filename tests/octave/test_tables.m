function test_tables()
% A column of times is no lead, in a matrix, a table or a timetable.
ecg = afx.simulate();
[x, t] = deal(ecg.samples(:, [2, 7]), (0:4999).' / 500);
r = afx.extract(x, 500, 'Leads', {'II', 'V1'});
same = @(other) assert({other.leads, other.fs_hz, other.atrial}, {r.leads, 500, r.atrial}, 1e-9);
for given = {{[t, x], 500, 'Leads', 'time,II,V1'}, {[x, 1000 * t], 'Leads', 'II,V1'}, ...
        {[(1:5000).', 1000 * x], 500, 'Leads', 'II,V1', 'Unit', 'uV'}}
    evalc('timed = afx.extract(given{1}{:});');
    same(timed);
    assert(~isempty(strfind(timed.warnings{1}, 'left out')));
end
evalc('chosen = afx.extract([t, x], ''Leads'', 3);');
assert(chosen.input.samples, x(:, 2));
fails('argument', '500.0 Hz, not 250', @() afx.extract([t, x], 250));
fails('argument', 'uneven', @() afx.extract([t + (t > 5), x], 500));
fails('argument', 'sampling rate', @() afx.extract([(1:5000).', x]));

folder = fullfile(fileparts(mfilename('fullpath')), 'stand_ins');
addpath(folder);
restore = onCleanup(@() rmpath(folder));
leads = struct('II', x(:, 1), 'V1', x(:, 2));
same(afx.extract(table(leads, {}), 500));
timed = afx.extract(timetable(duration(60 + t), leads));
same(timed);
assert(isempty(timed.warnings));
fails('argument', 'must rise', @() afx.extract(timetable(duration(-t), leads)));
mixed = struct('t', t, 'II', 1000 * x(:, 1), 'note', {repmat({'a'}, 5000, 1)}, 'V1', x(:, 2), 'BP', 90 + sin(t));
mixed = table(mixed, {'s', 'uV', '', 'mV', 'mmHg'});
evalc('all_leads = afx.extract(mixed); chosen = afx.extract(mixed, ''Leads'', ''V1'');');
same(all_leads);
assert(chosen.input.samples, x(:, 2));
end
