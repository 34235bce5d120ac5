function r = ica(x, varargin)
%ICA Independent component analysis of any matrix, without filtering.
%   R = afx.ica(X) takes samples by channels, and gives
%     sources    samples by sources, of unit variance, the lowest kurtosis first
%     mixing     such that X - mean(X) = R.sources * R.mixing
%     unmixing   such that R.sources = (X - mean(X)) * R.unmixing
%     kurtosis, converged, iterations
%
%   R = afx.ica(X, NAME, VALUE) sets options:
%     'Method'        'fastica' or 'com2'
%     'Sources'       the most sources to find; twelve ECG leads hold eight
%     'Approach'      of fastica: 'symmetric' or 'deflation'
%     'Nonlinearity'  of fastica: 'tanh', 'cube' or 'gauss'
%     'MaxIterations', 'Tolerance'
%
%   Example:
%     t = (1:5000)' / 500;
%     x = [sin(2 * pi * 6 * t), mod(t, 0.8) < 0.03] * [1, 0.5; 2, -3];
%     r = afx.ica(x);
%
%   See also afx.OnlineIca, afx.extract.
afx.internal.require_inputs(nargin, 1, 'afx.ica(X)');
x = afx.internal.to_columns(afx.internal.to_matrix(x));
r = afx.internal.gateway('ica', x, afx.internal.to_options(varargin));
if ~r.converged
    warning('afx:not_converged', 'the ICA had not converged after %d iterations', r.iterations);
end
end
