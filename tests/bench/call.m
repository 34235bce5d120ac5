function call(method, folder)
%CALL Print the mean over a folder's records of the best of three extractions, in ms.
warning('off', 'all');
files = dir(fullfile(folder, '*.hea'));
best = inf(size(files));
for k = 1:numel(files)
    ecg = afx.read(fullfile(folder, files(k).name));
    for run = 1:3
        start = tic();
        r = afx.extract(ecg.samples, ecg.fs_hz, 'Method', method, 'Leads', ecg.leads);
        best(k) = min(best(k), toc(start));
    end
end
fprintf('%.4f\n', 1e3 * mean(best));
end
