function output = follow(job, last, own)
%FOLLOW Takes a job through its steps, shows its progress, and gives the output of the command LAST.
%   Ctrl-C takes effect between two steps, and the job is then freed.
tidy = onCleanup(@() afx.internal.gateway('close', job));
quiet_s = 2;
if isfield(own, 'progress')
    quiet_s = Inf;
    if afx.internal.to_number(own.progress, 'Progress')
        quiet_s = 0;
    end
end
% Octave keeps it out of a script's output; MATLAB would show the same stream in red.
stream = 1 + (exist('OCTAVE_VERSION', 'builtin') > 0);
start = tic();
shown = '';
counts = [0, 1];
while counts(1) < counts(2)
    counts = afx.internal.gateway('job_step', job);
    text = sprintf('afx: %3d %%', floor(100 * counts(1) / counts(2)));
    if toc(start) >= quiet_s && ~strcmp(text, shown)
        fprintf(stream, '%s%s', repmat(char(8), size(shown)), text);
        shown = text;
    end
end
if ~isempty(shown)
    fprintf(stream, '\n');
end
output = afx.internal.gateway(last, job);
end
