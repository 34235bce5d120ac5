function [text, status] = mkoctfile(varargin)
% Gives the files and libraries to the command in PRETEND_COMPILER.
inputs = strjoin(setdiff(varargin, {'--mex', '-R2018a'}, 'stable'), ' ');
[status, text] = system([getenv('PRETEND_COMPILER'), ' ', inputs, ' -o gateway.mex 2>&1']);
end
