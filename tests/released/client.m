function client()
%CLIENT A program written against the released toolbox. It prints what it finds there.
%   Add calls to it, and change none.
show_names();
ecg = afx.simulate('Seed', 3, 'Sources', 1, 'Duration', 10, 'Fs', 500);
show('simulate', ecg);
afx.simulate('Frequency', 6, 'Amplitude', 0.05, 'HeartRate', 80, 'Ectopic', 0.1, 'Noise', 0.01);
afx.simulate('Rhythm', 'flutter', 'Conduction', 4, 'Mains', 50);
afx.simulate('Rhythm', 'paroxysmal', 'Episode', 30);
show_files(ecg);
show_extractions(ecg);
show_stream(ecg);
show_tools(ecg);
end

function show_names()
for file = dir(fullfile(getenv('AFX_TOOLBOX'), '+afx', '*.m')).'
    fprintf('name afx.%s\n', file.name(1:end - 2));
end
end

function show(path, value)
fprintf('field %s: %s\n', path, class(value));
if isstruct(value) && ~isempty(value)
    for name = fieldnames(value).'
        show([path, '.', name{1}], value(1).(name{1}));
    end
end
end

function show_files(ecg)
afx.write('ecg.hea', ecg);
afx.write('ecg.mat', ecg.samples, ecg.fs_hz, 'Leads', ecg.leads);
show('read', afx.read('ecg.hea', 'Leads', {'II', 'V1'}, 'From', 1, 'To', 9));
afx.read('ecg.mat', 'Fs', 500, 'Unit', 'mV', 'Variable', 'signal');
end

function show_extractions(ecg)
[x, fs] = deal(ecg.samples, ecg.fs_hz);
r = afx.extract(x, fs, 'Method', 'fastica', 'Leads', ecg.leads, 'Unit', 'mV', 'MaxIterations', 50);
show('extract', r);
afx.extract(int16(1000 * x), fs, 'Gain', 0.001, 'Mains', 'off', 'Beats', ecg.beats);
afx.extract('ecg.hea', 'Leads', {'V1'}, 'To', 8);
show('extract-long', afx.extract(afx.simulate('Duration', 45, 'Fs', 250), 'Method', 'abs'));
show('applyfilter', afx.applyfilter(r, x, fs));
afx.save('ecg.afx', r);
show('load', afx.load('ecg.afx'));
show('compare', afx.compare(ecg, 'Methods', {'abs', 'maxvit'}));
show('metrics', afx.metrics(ecg.atrial, fs, 'Leads', ecg.leads));
figure('Visible', 'off');
fprintf('afx.plot gives %d axes\n', numel(afx.plot(r, 'Lead', 'V1')));
end

function show_stream(ecg)
s = afx.Stream(ecg.leads, ecg.fs_hz, 'Delay', 5, 'Method', 'abs', 'Gain', 1);
show('Stream.delay_s', s.delay_s);
[out.atrial, out.windows, out.beats] = s.push(ecg.samples);
show('Stream.push', out);
[out.atrial, out.windows, out.beats] = s.flush();
show('Stream.flush', out);
show('Stream.summary', s.summary());
s.close();
afx.Stream(2, 500, 'Unit', 'uV');
end

function show_tools(ecg)
x = ecg.samples(:, [1, 2, 7]);
show('clean', afx.clean(afx.simulate('Wander', 2)));
show('ica', afx.ica(x, 'Method', 'fastica', 'Sources', 2, 'Approach', 'deflation', ...
    'Nonlinearity', 'cube', 'MaxIterations', 9, 'Tolerance', 1e-3));
net = afx.OnlineIca(3, 500, 'Rule', 'sub-gaussian', 'Step', 'auto', 'Block', 10, ...
    'HighpassHz', 1, 'FirstLayer', 'whitening', 'FirstLayerSamples', 500);
show('OnlineIca.process', net.process(x));
show('OnlineIca.state', net.state());
net.close();
show('methods', afx.methods());
show('methods-one', afx.methods('fastica'));
show('measures', afx.measures());
show('version', afx.version());
end
