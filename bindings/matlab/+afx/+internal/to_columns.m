function x = to_columns(x)
%TO_COLUMNS A matrix of samples by leads. One row is one lead; a wider matrix is refused.
if isrow(x)
    x = x.';
elseif size(x, 2) > size(x, 1) && ~isempty(x)
    error('afx:transposed', ['the matrix seems transposed: it has %d samples of %d leads; ' ...
        'give samples by leads, as x.'''], size(x, 1), size(x, 2));
end
end
