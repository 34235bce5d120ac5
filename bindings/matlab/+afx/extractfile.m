function r = extractfile(file, outputs, varargin)
%EXTRACTFILE Extract from a file of any length to files, in constant memory.
%   R = afx.extractfile(FILE, OUT) writes the atrial activity to OUT, which ends in .csv, .hea or
%   .mat, or the report to an OUT that ends in .html. OUT may be a cell array of several, or {}.
%   They appear at the end, so Ctrl-C leaves none. An .afx file needs the recording in memory.
%   R = afx.extractfile(FILE) gives only the figures.
%   R = afx.extractfile(FILE, OUT, NAME, VALUE) takes the options of afx.read and afx.extract.
%   It uses all cores, unless you give 'Jobs'.
%
%   R is like the result of afx.extract, but has no input; atrial and signal may be empty.
%
%   Example:
%     [ecg, atrial] = deal([tempname(), '.csv'], [tempname(), '.csv']);
%     afx.write(ecg, afx.simulate('Duration', 40));
%     r = afx.extractfile(ecg, atrial, 'Leads', {'II', 'V1'});
%     delete(ecg, atrial);
%
%   See also afx.extract, afx.batch, afx.Stream.
afx.internal.require_inputs(nargin, 1, 'afx.extractfile(FILE, OUT)');
if nargin < 2
    outputs = {};
end
file = afx.internal.to_path(file);
outputs = afx.internal.to_paths(outputs);
[reading, options, own] = afx.internal.to_reading(varargin, {'progress'}, file);
job = afx.internal.gateway('job_extract_file', file, outputs, reading, [{'jobs', 'all'}, options]);
r = rmfield(afx.internal.follow(job, 'job_result', own), 'outline');
afx.internal.announce(r);
end
