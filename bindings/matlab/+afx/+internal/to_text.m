function text = to_text(value, what)
%TO_TEXT One row of characters, from that or from a string.
if isa(value, 'string') && isscalar(value)
    value = char(value);
end
if ~(ischar(value) && (isrow(value) || isempty(value)))
    error('afx:type', '%s must be text', what);
end
text = value;
end
