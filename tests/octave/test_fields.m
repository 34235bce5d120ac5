function test_fields()
% docs/matlab.md lists the fields of a result, and the columns of those that are structs.
page = fileread(fullfile(fileparts(mfilename('fullpath')), '..', '..', 'docs', 'matlab.md'));
section = regexp(page, '## The fields of a result.*?\n## ', 'match', 'once');
r = afx.extract(afx.simulate());
measures = afx.measures();
unlisted = struct('per_lead', {{measures([measures.per_lead]).name}}, 'windows', {{measures.name}});

listed = {};
for row = regexp(section, '(?<=\n\| )`[^\n]*(?= \|\n)', 'match')
    cells = strsplit(row{1}, ' | ');
    listed = [listed, names_in(cells{1})];
    if numel(cells) == 3
        columns = names_in(cells{3});
        if isfield(unlisted, listed{end})
            columns = [columns, unlisted.(listed{end})];
        end
        require_same(columns, r.(listed{end}));
    end
end
require_same(listed, r);
end

function names = names_in(text)
names = [regexp(text, '`(\w+)`', 'tokens'){:}];
end

function require_same(listed, value)
odd = setxor(listed, fieldnames(value));
assert(isempty(odd), 'docs/matlab.md and the result differ in %s', strjoin(odd(:).', ', '));
end
