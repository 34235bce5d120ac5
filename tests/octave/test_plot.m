function test_plot()
% What gnuplot draws, which the objects of a figure do not show.
evalc('figure(''Visible'', ''off'');');
ecg = afx.simulate('Rhythm', 'sinus', 'Noise', 0.1);
ecg.leads{1} = 'a "b" `c` \d';
evalc('r = afx.extract(ecg, ''MeasureLead'', ecg.leads{1});');
assert(~isempty(r.reasons));
r.reasons{end + 1, 1} = 'one more';
afx.plot(r);
evalc('print(''-dsvg'', ''plot.svg'');');
close all
drawn = fileread('plot.svg');
for shown = [r.reasons.', {r.verdict, [ecg.leads{1}, ' (mV)'], [ecg.leads{1}, ': ']}]
    assert(~isempty(strfind(drawn, shown{1})), 'the plot lacks: %s', shown{1});
end
end
