function [names, values] = flatten(r)
%FLATTEN The fields of a result as libafx names them, each a column of doubles or of texts.
%   What libafx has no kind for is left out: the outline, and what a user may have added.
[names, values] = deal({});
for field = fieldnames(r).'
    value = r.(field{1});
    if isstruct(value) && isscalar(value)
        [members, contents] = afx.internal.flatten(value);
        names = [names, strcat([field{1}, '.'], members)]; %#ok<AGROW>
        values = [values, contents]; %#ok<AGROW>
        continue
    elseif ischar(value) || isa(value, 'string')
        value = cellstr(value);
    elseif (isfloat(value) || islogical(value)) && isreal(value)
        value = full(double(value));
    end
    is_text = iscellstr(value) && all(cellfun('size', value(:), 1) <= 1); %#ok<ISCLSTR>
    if is_text || (isa(value, 'double') && isreal(value))
        names{end + 1} = field{1}; %#ok<AGROW>
        values{end + 1} = value(:); %#ok<AGROW>
    end
end
end
