function try_archive(folder)
%TRY_ARCHIVE Unpacks the archive in FOLDER, builds its toolbox, and compares that with its program.
%   It runs in MATLAB and in Octave, on any system.
work = tempname();
mkdir(work);
before = cd(folder);
folder = pwd();
cd(before);
if ispc()
    archive = dir(fullfile(folder, 'afx-*.zip'));
    unzip(fullfile(folder, archive.name), work);
else
    assert(system(sprintf('tar -xzf "%s"/afx-*.tar.gz -C "%s"', folder, work)) == 0);
end
prefix = dir(fullfile(work, 'afx-*'));
if numel(prefix) > 1
    % Octave lists the content of a single match.
    prefix = prefix(1).folder;
else
    prefix = fullfile(work, prefix.name);
end
addpath(fullfile(prefix, 'share', 'afx', 'matlab'));
afx.build();

file = fullfile(work, 'an ecg.edf');
afx.write(file, afx.simulate());
r = afx.extract(file);
[status, text] = system(sprintf('%s extract "%s" --json', fullfile(prefix, 'bin', 'afx'), file));
assert(status == 0, '%s', text);
summary = jsondecode(text);
assert(strcmp(r.verdict, 'good') && strcmp(summary.verdict, 'good'));
assert(abs(r.dominant_frequency_hz - summary.dominant_frequency_hz) < 1e-4);

% The MEX file is loaded by now.
afx.build();
afx.save(fullfile(work, 'r.afx'), r);
loaded = afx.load(fullfile(work, 'r.afx'));
assert(isequaln(loaded.atrial, r.atrial));
figure('Visible', 'off');
afx.plot(r);
disp('the toolbox agrees with the program');
end
