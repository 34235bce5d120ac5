function t = batch(paths, varargin)
%BATCH The table of a cohort, with a row for each record.
%   T = afx.batch(FOLDER) measures each recording in a folder and its subfolders. A cell array may
%   name several files and folders. T is a table with the columns of the program's `afx batch`; in
%   Octave, which has no tables, a struct of columns. A record that fails has its cause in T.error,
%   and raises the warning afx:failed.
%
%   T = afx.batch(..., NAME, VALUE) takes the options of afx.read and afx.extract, and
%     'Output'    a .csv file for the table. After Ctrl-C or a crash, the same call then resumes.
%     'Jobs'      the number of records to work on at once; by default all cores
%     'PerLead'   true adds each lead's own figures
%     'Progress'  true or false; by default it shows after 2 s
%
%   Example:
%     file = [tempname(), '.csv'];
%     afx.write(file, afx.simulate());
%     t = afx.batch({file}, 'Method', 'abs');
%     disp(t.verdict);
%     delete(file);
%
%   See also afx.extractfile, afx.extract.
afx.internal.require_inputs(nargin, 1, 'afx.batch(FOLDER)');
paths = afx.internal.to_paths(paths);
if isempty(paths)
    error('afx:argument', 'give a folder, or a cell array of files and folders');
end
names = {'output', 'jobs', 'perlead', 'progress'};
[reading, options, own] = afx.internal.to_reading(varargin, names);
batching = {'jobs', 'all'};
for name = {'jobs', 'perlead'}
    if isfield(own, name{1})
        batching(end + 1:end + 2) = {name{1}, own.(name{1})};
    end
end
batching = afx.internal.to_options(batching);
if isfield(own, 'output')
    file = afx.internal.to_path(own.output);
else
    file = [tempname(), '.csv'];
    tidy = onCleanup(@() delete_any({file, [file, '.partial']}));
end
job = afx.internal.gateway('job_batch', paths, file, reading, options, batching);
columns = afx.internal.follow(job, 'job_table', own);
headings = matlab.lang.makeUniqueStrings(matlab.lang.makeValidName(columns(1, :)));
t = cell2struct(columns(2, :), headings, 2);
failed = sum(~cellfun('isempty', t.error));
if failed > 0
    warning('afx:failed', '%d of %d records failed; the column error says why', ...
        failed, numel(t.error));
end
if ~exist('OCTAVE_VERSION', 'builtin')
    t = struct2table(t);
end
end

function delete_any(files)
for file = files
    if exist(file{1}, 'file')
        delete(file{1});
    end
end
end
