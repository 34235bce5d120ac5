function signal = applyfilter(r, varargin)
%APPLYFILTER Apply the spatial filter of a result to new samples of the same leads.
%   SIGNAL = afx.applyfilter(R, X, FS), afx.applyfilter(R, FILE) and afx.applyfilter(R, ECG)
%   condition the new ECG as that of R was, and give its counterpart of R.signal, in mV.
%   R must have a spatial_filter, as the methods that find one source give it.
%
%   Example:
%     ecg = afx.simulate('Duration', 20);
%     r = afx.extract(ecg.samples(1:5000, :), ecg.fs_hz, 'Method', 'maxvit');
%     later = afx.applyfilter(r, ecg.samples(5001:end, :), ecg.fs_hz);
%
%   See also afx.extract, afx.Stream.
afx.internal.require_inputs(nargin, 2, 'afx.applyfilter(R, X, FS)');
held = afx.internal.to_held(r);
[ecg, options] = afx.internal.to_ecg(varargin);
afx.internal.refuse_options(options, 'afx.applyfilter');
signal = afx.internal.gateway('apply_filter', held{:}, ecg);
if isnumeric(varargin{1}) && isrow(varargin{1})
    signal = signal.';
end
afx.internal.announce_notes(ecg);
end
