% Does the atrial frequency tell which AF will stop by itself?
%
% Download the AF Termination Challenge Database, https://physionet.org/content/aftdb/1.0.0/, and
% set `folder` to its learning-set before you run this. Each record is a minute of AF in two leads.
% In n01 to n10 it goes on for at least an hour; in t01 to t10 it stops within a second.

if ~exist('folder', 'var')
    folder = 'learning-set';
end
files = [dir(fullfile(folder, 'n*.hea')); dir(fullfile(folder, 't*.hea'))];
if isempty(files)
    error('there are no records in %s; set folder to the learning-set of aftdb', folder);
end

%% Measure
% The leads have no names, so none can be fixed with 'MeasureLead'. The frequency pools both.
cohort = afx.batch(fullfile(folder, {files.name}));
hz = cohort.mean_frequency_hz;
[~, names] = cellfun(@fileparts, cohort.file, 'UniformOutput', false);
stops = strncmp(names, 't', 1);
good = strcmp(cohort.verdict, 'good');
doubtful = strcmp(cohort.verdict, 'doubtful') & ~isnan(hz);
fprintf('doubtful: %s\n', strjoin(names(doubtful).', ' '));
fprintf('left out: %s\n', strjoin(names(~good & ~doubtful).', ' '));

%% Compare
% The good records give the result. Adding the doubtful ones shows whether it rests on that choice.
choices = {'good', good; 'good and doubtful', good | doubtful};
study = struct([]);
for k = 1:size(choices, 1)
    going = hz(choices{k, 2} & ~stops);
    stopping = hz(choices{k, 2} & stops);
    if isempty(going) || isempty(stopping)
        error('a group has no %s record', choices{k, 1});
    end

    % The exact Mann-Whitney test, against every way to deal the records into two such groups.
    % There are 184,756 ways for 10 and 10; a larger study needs the normal approximation.
    both = [going; stopping];
    wins = sum(both > both.', 2) + sum(both == both.', 2) / 2 - 1 / 2;
    within = numel(going) * (numel(going) - 1) / 2;
    pairs = numel(going) * numel(stopping);
    observed = sum(wins(1:numel(going))) - within;
    deals = nchoosek(1:numel(both), numel(going));
    dealt = sum(reshape(wins(deals), size(deals)), 2) - within;
    study(k).p = mean(abs(dealt - pairs / 2) >= abs(observed - pairs / 2));
    study(k).auc = observed / pairs;

    % The median difference of all pairs (Hodges-Lehmann), with the interval of the same test.
    dealt = sort(dealt);
    outside = floor(dealt(floor(0.025 * numel(dealt)) + 1));
    differences = [-Inf; sort(reshape(going - stopping.', [], 1)); Inf];
    study(k).difference_hz = median(differences);
    study(k).interval_hz = differences([1 + outside, end - outside]).';

    fprintf('%s: goes on %.1f Hz (n = %d), stops %.1f Hz (n = %d)\n', choices{k, 1}, ...
        median(going), numel(going), median(stopping), numel(stopping));
    fprintf('  difference %.1f Hz (95 %% interval %.1f to %.1f), AUC %.2f, p = %.1g\n', ...
        study(k).difference_hz, study(k).interval_hz, study(k).auc, study(k).p);
end

%% Plot
% Each record has a place of its own within its group, so that no point hides another.
place = zeros(size(hz));
place(~stops) = 1 + linspace(-0.3, 0.3, nnz(~stops));
place(stops) = 2 + linspace(-0.3, 0.3, nnz(stops));
blue = [0.1, 0.45, 0.8];
figure();
points = {'Color', blue, 'LineStyle', 'none', 'Marker', 'o', 'MarkerSize', 7};
line(place(good), hz(good), points{:}, 'MarkerFaceColor', blue);
line(place(doubtful), hz(doubtful), points{:});
line([0.6, 1.4], median(hz(good & ~stops)) * [1, 1], 'Color', [0.45, 0.45, 0.45]);
line([1.6, 2.4], median(hz(good & stops)) * [1, 1], 'Color', [0.45, 0.45, 0.45]);
set(gca(), 'XLim', [0.5, 2.5], 'XTick', [1, 2], 'XTickLabel', {'AF goes on', 'AF stops'}, ...
    'YGrid', 'on', 'Box', 'on');
ylabel('mean atrial frequency (Hz)');
title('filled: good; open: doubtful; line: median of good', 'FontWeight', 'normal');
