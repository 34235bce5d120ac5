function rows = to_rows(columns)
%TO_ROWS A struct array, from a struct of columns.
values = struct2cell(columns);
for k = find(~cellfun(@iscell, values)).'
    values{k} = num2cell(values{k});
end
rows = cell2struct([values{:}], fieldnames(columns), 2);
end
