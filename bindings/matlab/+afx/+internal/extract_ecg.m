function r = extract_ecg(ecg, options, own)
%EXTRACT_ECG The result of an ECG in memory, with that as its input.
% Up to this length the work is over before anyone could stop it, and steps would only slow it.
at_once_s = 30;
if size(ecg.samples, 1) <= at_once_s * ecg.fs_hz
    r = afx.internal.gateway('extract', ecg, options);
else
    job = afx.internal.gateway('job_extract', ecg, [{'jobs', 'all'}, options]);
    r = afx.internal.follow(job, 'job_result', own);
end
ecg.leads = r.leads;
r.input = ecg;
end
