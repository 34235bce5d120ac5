function r = load(file)
%LOAD Load a result from an .afx file of this or an earlier release.
%   R = afx.load(FILE) gives a struct like that of afx.extract. R.input is its ECG, and
%   R.version the release that computed it. A .mat file of afx.save is read too.
%
%   Example:
%     file = [tempname(), '.afx'];
%     afx.save(file, afx.extract(afx.simulate()));
%     r = afx.load(file);
%     other = afx.extract(r.input, 'Method', 'fastica');
%     delete(file);
%
%   See also afx.save.
afx.internal.require_inputs(nargin, 1, 'afx.load(FILE)');
file = afx.internal.to_path(file);
try
    r = afx.internal.gateway('load', file);
catch failure
    [~, ~, extension] = fileparts(file);
    if ~(strcmp(failure.identifier, 'afx:format') && strcmpi(extension, '.mat'))
        rethrow(failure);
    end
    r = from_mat(file, failure);
end
afx.internal.announce(r);
end

function r = from_mat(file, failure)
try
    variables = builtin('load', file, '-mat');
    r = variables.r;
    afx.internal.to_held(r);
catch
    rethrow(failure);
end
end
