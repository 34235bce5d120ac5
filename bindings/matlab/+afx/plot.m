function panels = plot(r, varargin)
%PLOT Plot a result: the ECG with its beats, the atrial activity under it, and its spectrum.
%   afx.plot(R) draws the best lead into the current figure.
%   afx.plot(R, 'Lead', NAME) draws another; the spectrum stays that of the best.
%   PANELS = afx.plot(...) gives the three axes.
%   A recording longer than 30 s shows its course above them: the episodes of fibrillation (purple)
%   and flutter (teal), unknown rhythm (grey), and the atrial and ventricular rates.
%
%   Example:
%     afx.plot(afx.extract(afx.simulate()));
%
%   See also afx.extract.
afx.internal.require_inputs(nargin, 1, 'afx.plot(R)');
if ~(isstruct(r) && isscalar(r) && all(isfield(r, {'input', 'atrial', 'spectrum'})))
    error('afx:type', 'expected a result of afx.extract or afx.load');
end
[options, own] = afx.internal.to_options(varargin, {'lead'});
afx.internal.refuse_options(options, 'afx.plot');
lead = r.best_lead_index;
if isfield(own, 'lead')
    lead = find(strcmpi(afx.internal.to_text(own.lead, 'Lead'), r.leads), 1);
    if isempty(lead)
        error('afx:option', 'there is no such lead; the leads are %s', strjoin(r.leads, ', '));
    end
end
ecg = r.input.samples(:, lead);
atrial = reshape(r.atrial, numel(ecg), []);
seconds = (0:numel(ecg) - 1).' / r.fs_hz;
% Middle tones, which show on white and in MATLAB's dark theme.
[grey, red, blue] = deal([0.45, 0.45, 0.45], [0.85, 0.2, 0.15], [0.1, 0.45, 0.8]);
heading = sprintf('rhythm: %s; %s: %s', r.rhythm, r.method, r.verdict);

clf();
if isempty(r.windows.start_s)
    % Each reason is a line of the title, for which the panels give up some of their height.
    less = min(0.013 * numel(r.reasons), 0.1);
    [bottoms, height, over_time] = deal([0.70, 0.46, 0.11] - less * [2, 1, 0], 0.2 - less, []);
else
    [bottoms, height] = deal([0.55, 0.36, 0.09], 0.16);
    over_time = panel(0.74, height, '', 'rate (/min)');
    course(r, blue, grey);
    title(sprintf('%s; AF burden %.1f %%', heading, 100 * r.af_burden), 'Interpreter', 'none');
end
top = panel(bottoms(1), height, '', literal([r.leads{lead}, ' (mV)']));
line(seconds, ecg, 'Color', grey);
line(seconds(r.beats), ecg(r.beats), 'Color', red, 'LineStyle', 'none', 'Marker', 'o', ...
    'MarkerSize', 3);
set([over_time, top], 'XTickLabel', []);
if isempty(over_time)
    words = title(literal([{heading}; r.reasons]), 'Interpreter', 'none');
    if ~isempty(r.reasons)
        set(words, 'FontSize', 8, 'FontWeight', 'normal');
    end
end

middle = panel(bottoms(2), height, 'time (s)', 'atrial (uV)');
line(seconds, 1000 * atrial(:, lead), 'Color', blue);
linkaxes([over_time, top, middle], 'x');
set([over_time, top, middle], 'XLim', [0, r.duration_s]);

bottom = panel(bottoms(3), height, 'frequency (Hz)', 'mV^2 / Hz');
shown = r.spectrum.frequency_hz <= 20;
line(r.spectrum.frequency_hz(shown), r.spectrum.density(shown), 'Color', blue);
line(r.dominant_frequency_hz * [1, 1], [0, max(r.spectrum.density(shown))], 'Color', red, ...
    'LineStyle', '--');
peak = sprintf('%s: %.2f Hz, concentration %.2f', r.best_lead, r.dominant_frequency_hz, ...
    r.spectral_concentration);
text(0.98, 0.85, literal(peak), 'Units', 'normalized', 'HorizontalAlignment', 'right', ...
    'Interpreter', 'none');
if nargout > 0
    panels = [top, middle, bottom];
end
end

function lines = literal(lines)
% Octave puts text between the quotes of a gnuplot command as it is, where a new line or a quote
% would end it, and a backquote start a shell command.
if exist('OCTAVE_VERSION', 'builtin') && strcmp(graphics_toolkit(gcf()), 'gnuplot')
    lines = strrep(strrep(strrep(cellstr(lines), '\', '\\'), '"', '\042'), '`', '\140');
    lines = strrep(strjoin(lines(:).', newline()), newline(), '\n');
end
end

function course(r, atrial_colour, ventricular_colour)
[windows, episodes] = deal(r.windows, r.episodes);
highest = 1.15 * max([400; windows.fibrillatory_rate_per_min; windows.heart_rate_per_min]);
shade(episodes, strcmp(episodes.rhythm, 'fibrillation'), highest, [0.84, 0.76, 0.9]);
shade(episodes, strcmp(episodes.rhythm, 'flutter'), highest, [0.7, 0.89, 0.91]);
shade(windows, isnan(windows.af_burden), highest, [0.8, 0.8, 0.8]);
middles = (windows.start_s + windows.end_s) / 2;
line(middles, windows.fibrillatory_rate_per_min, 'Color', atrial_colour, 'LineStyle', 'none', ...
    'Marker', '.', 'MarkerSize', 10);
line(middles, windows.heart_rate_per_min, 'Color', ventricular_colour);
set(gca(), 'YLim', [0, highest], 'Layer', 'top');
end

function shade(spans, chosen, highest, colour)
if any(chosen)
    across = [spans.start_s(chosen), spans.end_s(chosen)].';
    patch(across([1, 2, 2, 1], :), repmat([0; 0; highest; highest], 1, nnz(chosen)), 'w', ...
        'FaceColor', colour, 'EdgeColor', 'none');
end
end

function handle = panel(bottom, height, across, up)
handle = axes('Position', [0.15, bottom, 0.8, height], 'Box', 'on', 'XGrid', 'on', 'YGrid', 'on');
xlabel(across);
ylabel(up, 'Interpreter', 'none');
end
