function run_tests()
%RUN_TESTS Runs each test_*.m, in the folder of files that `cargo xtask test` prepares.
failed = 0;
files = dir(fullfile(fileparts(mfilename('fullpath')), 'test_*.m'));
for file = files.'
    try
        feval(file.name(1:end - 2));
    catch failure
        failed = failed + 1;
        fprintf('%s: %s\n', file.name, failure.message);
        arrayfun(@(frame) fprintf('  %s:%d\n', frame.name, frame.line), failure.stack);
    end
end
fprintf('octave: %d passed, %d failed\n', numel(files) - failed, failed);
exit(failed > 0 || isempty(files));
end
