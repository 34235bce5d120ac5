function test_jobs()
mkdir('octave-cohort');
afx.write('octave-cohort/long.hea', afx.simulate('Duration', 70, 'Fs', 250, 'Sources', 1));
copyfile('cut.*', 'octave-cohort');
file = 'octave-cohort/long.hea';

shown = evalc('whole = afx.extract(file, ''Leads'', [2, 7], ''Progress'', true);');
assert(~isempty(strfind(shown, '100 %')));
shown = evalc('r = afx.extractfile(file, {''long.csv'', ''long.html''}, ''Leads'', [2, 7], ''Progress'', false);');
assert(isempty(shown) && isempty(r.atrial) && isequaln(r.windows, whole.windows));
assert(isequaln(r.options, whole.options));
written = afx.read('long.csv');
assert(written.samples, whole.atrial, 1e-5);
afx.report(whole, 'whole.html');
for page = {'long.html', 'whole.html'}
    assert(~isempty(strfind(fileread(page{1}), sprintf('%.2f Hz', r.dominant_frequency_hz))));
end
fails('type', 'holds no ECG', @() afx.report(r, 'none.html'));
fails('file', 'never replaced', @() afx.extractfile(file, file));

for jobs = 1:2
    assert(isequaln(afx.extract(file, 'Leads', [2, 7], 'Jobs', jobs, 'Progress', false), whole));
    assert(isequaln(afx.extractfile(file, {}, 'Leads', [2, 7], 'Jobs', jobs, 'Progress', false), r));
end
for jobs = {0, -1, 'many'}
    fails('option', 'a whole number, 1 or more', @() afx.extract(file, 'Jobs', jobs{1}));
    fails('option', 'a whole number, 1 or more', @() afx.extract('ecg.hea', 'Jobs', jobs{1}));
    fails('option', 'a whole number, 1 or more', @() afx.extractfile(file, {}, 'Jobs', jobs{1}));
end

% This is what Ctrl-C does to a job.
job = afx.internal.gateway('job_extract_file', file, {'stopped.csv'}, {}, {});
afx.internal.gateway('job_step', job);
afx.internal.gateway('close', job);
assert(~exist('stopped.csv', 'file') && isempty(dir('.afx-*')));

evalc('t = afx.batch(''octave-cohort'', ''Leads'', ''II,V1'', ''PerLead'', true, ''Output'', ''cohort.csv'');');
[~, id] = lastwarn();
assert({id, t.verdict, t.converged}, {'afx:failed', {''; r.verdict}, [false; true]});
assert({t.rhythm{2}, t.dominant_frequency_hz}, {r.rhythm, [NaN; r.dominant_frequency_hz]});
assert(t.V1_dominant_frequency_hz(2), r.per_lead.dominant_frequency_hz(2));
assert(strtok(fileread('cohort.csv'), char(10)), strjoin(fieldnames(t).', ','));
evalc('listed = afx.batch(dir(''octave-cohort/*.hea''), ''Leads'', ''II,V1'', ''Jobs'', 1);');
assert(listed.dominant_frequency_hz, t.dominant_frequency_hz);
end
