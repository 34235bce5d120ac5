function save(file, r)
%SAVE Save a result, with its input and options, replacing any file of that name.
%   afx.save('NAME.afx', R) writes a file that afx opens in any language. It saves what R holds and
%   computes nothing, so R may come from an earlier release. Your own fields are not kept. If you
%   have edited R so that its fields disagree, as atrial may with signal, the warning afx:changed
%   names those that the file has otherwise.
%
%   afx.save('NAME.mat', R) writes a MAT file with the variable r, for load and afx.load.
%
%   Example:
%     file = [tempname(), '.afx'];
%     afx.save(file, afx.extract(afx.simulate()));
%     delete(file);
%
%   See also afx.load, afx.write, afx.report.
afx.internal.require_inputs(nargin, 2, 'afx.save(FILE, R)');
file = afx.internal.to_path(file);
held = afx.internal.to_held(r);
[~, ~, extension] = fileparts(file);
switch lower(extension)
    case '.mat'
        save_mat(file, r);
    case {'.csv', '.hea', '.html'}
        error('afx:argument', ['afx.save writes .afx and .mat files; afx.write writes ' ...
            'the signals, and afx.report a page']);
    otherwise
        warn_of_changes(held{2:3}, afx.internal.gateway('save', held{:}, file));
end
end

function save_mat(file, r) %#ok<INUSD>
% Version 7 holds no variable of 2 GB, and Octave writes no later one.
variable = whos('r');
layout = '-v7';
if variable.bytes >= 2^31 && ~exist('OCTAVE_VERSION', 'builtin')
    layout = '-v7.3';
end
try
    builtin('save', file, 'r', layout);
catch failure
    error('afx:file', '%s', failure.message);
end
end

function warn_of_changes(names, values, saved)
[saved_names, saved_values] = afx.internal.flatten(saved);
[is_known, place] = ismember(names, saved_names);
same = @(a, b) isequaln(a, b) || (isempty(a) && isempty(b));
names = names(is_known);
changed = names(~cellfun(same, values(is_known), saved_values(place(is_known))));
if ~isempty(changed)
    warning('afx:changed', ['the result was edited, and these were saved as they were ' ...
        'computed, or as they follow from the rest: %s'], strjoin(changed, ', '));
end
end
