function values = seconds(d)
values = d.values;
end
