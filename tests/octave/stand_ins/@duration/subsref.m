function part = subsref(d, index)
part = duration(subsref(d.values, index));
end
