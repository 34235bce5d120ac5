function panels = plot(r, varargin)
%PLOT Plot a result: the ECG with its beats, the atrial activity under it, and its spectrum.
%   afx.plot(R) draws the best lead into the current figure.
%   afx.plot(R, 'Lead', NAME) draws another; the spectrum stays that of the best.
%   PANELS = afx.plot(...) gives the three axes.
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

clf();
top = panel(0.70, '', [r.leads{lead}, ' (mV)']);
line(seconds, ecg, 'Color', grey);
line(seconds(r.beats), ecg(r.beats), 'Color', red, 'LineStyle', 'none', 'Marker', 'o', ...
    'MarkerSize', 3);
set(top, 'XTickLabel', []);
title([{sprintf('%s: %s', r.method, r.verdict)}; r.reasons], 'Interpreter', 'none');

middle = panel(0.46, 'time (s)', 'atrial (uV)');
line(seconds, 1000 * atrial(:, lead), 'Color', blue);
linkaxes([top, middle], 'x');
set([top, middle], 'XLim', [0, r.duration_s]);

bottom = panel(0.11, 'frequency (Hz)', 'mV^2 / Hz');
shown = r.spectrum.frequency_hz <= 20;
line(r.spectrum.frequency_hz(shown), r.spectrum.density(shown), 'Color', blue);
line(r.dominant_frequency_hz * [1, 1], [0, max(r.spectrum.density(shown))], 'Color', red, ...
    'LineStyle', '--');
text(0.98, 0.85, sprintf('%s: %.2f Hz, concentration %.2f', r.best_lead, r.dominant_frequency_hz, ...
    r.spectral_concentration), 'Units', 'normalized', 'HorizontalAlignment', 'right', ...
    'Interpreter', 'none');
if nargout > 0
    panels = [top, middle, bottom];
end
end

function handle = panel(bottom, across, up)
handle = axes('Position', [0.15, bottom, 0.8, 0.2], 'Box', 'on', 'XGrid', 'on', 'YGrid', 'on');
xlabel(across);
ylabel(up, 'Interpreter', 'none');
end
