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

r.atrial(1) = r.atrial(1) + 0.001;
fails('changed', 'edited', @() afx.save('edited.afx', r));
assert(~exist('edited.afx', 'file'));
end
