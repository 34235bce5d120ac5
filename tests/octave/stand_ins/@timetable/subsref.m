function value = subsref(t, index)
value = subsref(t.content, index);
end
