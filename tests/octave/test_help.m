function test_help()
% Every public function is listed, and the example in its help runs.
package = fileparts(which('afx.extract'));
contents = fileread(fullfile(package, 'Contents.m'));
assert(~isempty(strfind(help('afx.Contents'), 'extractfile')));
% Without a display there is no real toolkit, but gnuplot's keeps the objects of a figure.
evalc('figure(''Visible'', ''off'');');
for file = dir(fullfile(package, '*.m')).'
    name = file.name(1:end - 2);
    if ~strcmp(name, 'Contents')
        assert(~isempty(regexp(contents, ['\<', name, '\>'], 'once')), '%s is not listed', name);
        example = regexp(get_help_text(['afx.', name]), 'Example:\n(.*?)(\n\s*\n|$)', 'tokens', 'once');
        assert(~isempty(example), '%s has no example', name);
        if ~strcmp(name, 'build')
            run_example(example{1});
        end
    end
end
r = afx.extract(afx.simulate());
panels = afx.plot(r, 'Lead', 'ii');
assert(get(findobj(panels(2), 'Type', 'line'), 'YData'), 1000 * r.atrial(:, 2).');
close all
end

function run_example(code)
evalc(code);
end
