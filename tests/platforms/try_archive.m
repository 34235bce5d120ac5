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

file = fullfile(work, 'an ecg.mat');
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
% Each line has a contrast of 3 with white, and with the near-black of the dark theme.
for drawn = findobj(afx.plot(r), 'Type', 'line').'
    luminance = ((get(drawn, 'Color') + 0.055) / 1.055) .^ 2.4 * [0.2126; 0.7152; 0.0722];
    assert(1.05 / (luminance + 0.05) > 3 && (luminance + 0.05) / 0.06 > 3);
end
disp('the toolbox agrees with the program');
end
