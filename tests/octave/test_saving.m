function test_saving()
ecg = afx.simulate();
ecg.notes = {'mind this'};
ecg.samples(7, 2) = NaN;
evalc('r = afx.extract(ecg, ''Method'', ''fastica'', ''Tolerance'', 1e-3, ''Beats'', ecg.beats);');
afx.save('octave.afx', r);
evalc('loaded = afx.load(''octave.afx'');');
assert(isequaln(loaded, r) && any(strcmp(loaded.warnings, 'mind this')));
afx.save('twice.afx', loaded);
assert(fileread('twice.afx'), fileread('octave.afx'));

afx.save('octave.mat', r);
variables = load('octave.mat');
evalc('loaded = afx.load(''octave.mat'');');
assert(isequaln(variables.r, r) && isequaln(loaded, r));
fails('argument', 'afx.write', @() afx.save('octave-result.csv', r));

% Whatever fields a strip, a flutter or a long recording has, each comes back.
for made = {afx.simulate('Rhythm', 'flutter'), afx.simulate('Rhythm', 'paroxysmal', 'Duration', 70, 'Episode', 30)}
    evalc('other = afx.extract(made{1}, ''MeasureLead'', ''V1'');');
    [again, id] = saved_again(other);
    assert(isequaln(again, other) && ~strcmp(id, 'afx:changed'));
end

% What this release would not compute is saved all the same, also without an outline.
earlier = rmfield(other, {'outline', 'rhythm', 'episodes'});
earlier.version = '0.0.9';
[earlier.atrial, earlier.signal] = deal(2 * other.atrial, 2 * other.signal);
earlier.dominant_frequency_hz = 4.25;
earlier.windows.kurtosis(2) = 9;
earlier.mine = {1, @sin};
again = saved_again(earlier);
for name = {'version', 'atrial', 'dominant_frequency_hz', 'per_lead', 'beats', 'tq', 'spectrum', 'options'}
    assert(isequaln(again.(name{1}), earlier.(name{1})), name{1});
end
assert({again.windows.kurtosis, again.windows.verdict}, {earlier.windows.kurtosis, earlier.windows.verdict});

fixtures = fullfile(fileparts(mfilename('fullpath')), '..', '..', 'crates', 'af-extract', 'tests', 'fixtures');
files = dir(fullfile(fixtures, '*.afx'));
assert(~isempty(files));
for file = files.'
    evalc('old = afx.load(fullfile(fixtures, file.name));');
    assert(isequaln(saved_again(old), old), file.name);
end

r.atrial(:) = 0;
[again, id] = saved_again(r);
assert(~any(again.signal) && strcmp(id, 'afx:changed'));
r.beats(end) = [];
fails('argument', 'qrs_onsets', @() afx.save('edited.afx', r));
assert(~exist('edited.afx', 'file'));
end

function [again, id] = saved_again(r) %#ok<INUSD>
lastwarn('', '');
evalc('afx.save(''again.afx'', r);');
[~, id] = lastwarn();
evalc('again = afx.load(''again.afx'');');
end
