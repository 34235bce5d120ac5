function run = to_run(r)
%TO_RUN What the gateway needs to repeat a result: its input, its options and its atrial signal.
if ~(isstruct(r) && isscalar(r) && all(isfield(r, {'input', 'method', 'options', 'atrial'})) ...
        && isstruct(r.options) && isscalar(r.options))
    error('afx:type', 'expected a result of afx.extract or afx.load');
end
pairs = [fieldnames(r.options), struct2cell(r.options)].';
options = afx.internal.to_options([{'method', r.method}, pairs(:).']);
run = {afx.internal.to_ecg({r.input}), options, afx.internal.to_matrix(r.atrial)};
end
