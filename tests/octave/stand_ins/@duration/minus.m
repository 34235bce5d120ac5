function d = minus(a, b)
d = duration(a.values - b.values);
end
