function list = compare(varargin)
%COMPARE Run every method on one ECG.
%   afx.compare(X, FS), afx.compare(FILE) and afx.compare(ECG) print the methods side by side.
%   They take the options of afx.extract that all methods share, and 'Methods', the names of
%   those to run.
%
%   LIST = afx.compare(...) gives a struct array of method, verdict, dominant_frequency_hz,
%   spectral_concentration, kurtosis, seconds, error and result. A method that cannot run has
%   its message in error. The warnings of the others are in their results.
%
%   Example:
%     afx.compare(afx.simulate());
%
%   See also afx.extract, afx.methods.
[ecg, options, own, keep] = afx.internal.to_ecg(varargin, {'methods', 'method', 'progress'});
if isfield(own, 'method')
    error('afx:option', 'afx.compare takes ''Methods'', a list, and not ''Method''');
end
known = afx.internal.gateway('list', 'methods');
names = known.name.';
if isfield(own, 'methods') && ~isempty(own.methods)
    names = afx.internal.to_names(own.methods, 'Methods');
end
[rows, failures] = cellfun(@(name) attempt(ecg, name, [keep, options], own), names, ...
    'UniformOutput', false);
rows = vertcat(rows{:});
if ~any(cellfun(@isempty, failures))
    rethrow(failures{1});
end
afx.internal.announce_notes(ecg);
if nargout > 0
    list = rows;
    return
end
fprintf('%-18s %-9s %9s %14s %9s %6s\n', 'method', 'verdict', 'peak, Hz', 'concentration', ...
    'kurtosis', 'ms');
for row = rows.'
    if isempty(row.error)
        fprintf('%-18s %-9s %9.2f %14.2f %9.2f %6.0f\n', row.method, row.verdict, ...
            row.dominant_frequency_hz, row.spectral_concentration, row.kurtosis, 1e3 * row.seconds);
    else
        fprintf('%-18s %s\n', row.method, row.error);
    end
end
end

function [row, failure] = attempt(ecg, method, options, own)
row = struct('method', method, 'verdict', '', 'dominant_frequency_hz', NaN, ...
    'spectral_concentration', NaN, 'kurtosis', NaN, 'seconds', NaN, 'error', '', 'result', []);
failure = [];
start = tic();
try
    r = afx.internal.extract_ecg(ecg, [{'method', method}, options], own);
catch failure
    if ~strcmp(failure.identifier, 'afx:signal')
        rethrow(failure);
    end
    row.error = failure.message;
    return
end
row.seconds = toc(start);
for name = {'method', 'verdict', 'dominant_frequency_hz', 'spectral_concentration', 'kurtosis'}
    row.(name{1}) = r.(name{1});
end
row.result = r;
end
