function number = to_number(value, what)
%TO_NUMBER One real double.
if ~((isnumeric(value) || islogical(value)) && isscalar(value) && isreal(value))
    error('afx:type', '%s must be one real number', what);
end
number = full(double(value));
end
