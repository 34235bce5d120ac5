function test_study()
% The guide's study gives the known answer on simulated records, and the guide's on the public ones.
mkdir('study');
records = {'n01', 6.5; 'n02', 7; 'n03', 7.5; 'n04', 5.5; 't01', 4.5; 't02', 5; 't03', 6; 's01', 9};
for k = 1:size(records, 1)
    ecg = afx.simulate('Frequency', records{k, 2}, 'Fs', 128, 'Amplitude', 0.06);
    afx.write(['study/', records{k, 1}, '.hea'], ecg, 'Leads', {'II', 'V1'});
end
afx.write('study/n05.hea', afx.simulate('Rhythm', 'sinus', 'Fs', 128), 'Leads', {'II', 'V1'});
[printed, study, drawn_hz] = run_study('study');
assert(~isempty(strfind(printed, sprintf('left out: n05\n'))), '%s', printed);
assert(drawn_hz, 4.5:0.5:7.5, 0.2);
% One of the 12 pairs is out of order. Of the 35 deals, two at each end are as extreme.
assert([study(2).auc, study(2).p], [11 / 12, 4 / 35], 1e-12);
assert(study(2).difference_hz, 1.5, 0.2);
assert(study(2).interval_hz, [-Inf, Inf]);

if ~isempty(getenv('AFX_AFTDB'))
    printed = run_study(getenv('AFX_AFTDB'));
    guide = fileread(fullfile(fileparts(mfilename('fullpath')), '..', '..', 'docs', 'guide.md'));
    shown = regexp(guide, '```text\n(doubtful:.*?)```', 'tokens', 'once'){1};
    % A frequency may round the other way on another processor.
    [hz, words] = regexp({shown, printed}, '\d\.\d(?!\d)', 'match', 'split');
    assert(isequal(words{:}) && all(abs(str2double(hz{1}) - str2double(hz{2})) < 0.15), ...
        'docs/guide.md does not show what the study prints:\n%s', printed);
end
end

function [printed, study, drawn_hz] = run_study(folder)
% Without a display there is no real toolkit, but gnuplot's keeps the objects of a figure.
set(0, 'DefaultFigureVisible', 'off');
evalc('close(figure());');
script = fullfile(fileparts(which('afx.extract')), '..', 'example', 'af_termination.m');
printed = evalc('source(script)');
drawn_hz = sort([get(findobj(gca(), 'Marker', 'o'), 'YData'){:}]);
close all
end
