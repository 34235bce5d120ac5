function held = to_held(r)
%TO_HELD What the gateway needs to put a result together again, whichever fields it has.
%   That is its ECG, the names and the values of its fields, and its outline.
is_result = isstruct(r) && isscalar(r) && all(isfield(r, {'method', 'atrial'}));
if is_result && ~isfield(r, 'input')
    error('afx:type', ['this result holds no ECG; use one of afx.extract, or give ' ...
        'afx.extractfile an output that ends in .html or .afx']);
elseif ~(is_result && isstruct(r.input))
    error('afx:type', 'expected a result of afx.extract or afx.load');
end
outline = uint8([]);
if isfield(r, 'outline')
    outline = r.outline;
end
[names, values] = afx.internal.flatten(rmfield(r, 'input'));
held = {r.input, names, values, outline};
end
