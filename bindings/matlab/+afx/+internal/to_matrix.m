function x = to_matrix(x)
%TO_MATRIX Samples as doubles. As in libafx, -32768 in int16 is a missing sample.
if ~isnumeric(x)
    error('afx:type', 'the samples must be double, single or integers, not %s', class(x));
elseif issparse(x)
    error('afx:type', 'the samples are sparse; give full(x)');
elseif ~isreal(x)
    error('afx:type', 'the samples are complex; an ECG is real');
elseif ~ismatrix(x)
    error('afx:type', 'the samples have %d dimensions; give samples by leads', ndims(x));
elseif isa(x, 'int16')
    x = double(x);
    x(x == -32768) = NaN;
elseif ~isa(x, 'double')
    x = double(x);
end
end
