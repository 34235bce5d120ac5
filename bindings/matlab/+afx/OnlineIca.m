classdef OnlineIca < handle
    %ONLINEICA An ICA that learns as the samples arrive.
    %   NET = afx.OnlineIca(CHANNELS, FS, NAME, VALUE) starts one for independent channels. Its
    %   options are 'Rule' ('super-gaussian', 'sub-gaussian'), 'Step' (a number, 'auto'), 'Block',
    %   'HighpassHz', 'FirstLayer' ('ica', 'whitening', 'none') and 'FirstLayerSamples'.
    %
    %   S = NET.process(X) learns from samples by channels, and gives their sources.
    %   NET.state() gives unmixing, such that S = X * unmixing, and converged.
    %   NET.close() frees it, as does clearing NET.
    %
    %   Example:
    %     x = randn(5000, 2) .^ 3 * [1, 0.5; 0.3, 1];
    %     net = afx.OnlineIca(2, 500);
    %     sources = net.process(x);
    %     learnt = net.state();
    %
    %   See also afx.ica, afx.clean.

    properties (Access = private, Transient)
        id = 0;
    end

    methods
        function self = OnlineIca(channels, fs, varargin)
            afx.internal.require_inputs(nargin, 2, 'afx.OnlineIca(CHANNELS, FS)');
            channels = afx.internal.to_number(channels, 'the number of channels');
            fs = afx.internal.to_number(fs, 'the sampling rate');
            options = afx.internal.to_options(varargin);
            self.id = afx.internal.gateway('ica_new', channels, fs, options);
        end

        function sources = process(self, x)
            sources = afx.internal.gateway('ica_process', self.id, afx.internal.to_matrix(x));
        end

        function learnt = state(self)
            learnt = afx.internal.gateway('ica_state', self.id);
        end

        function close(self)
            afx.internal.gateway('close', self.id);
        end

        function delete(self)
            afx.internal.gateway('close', self.id);
        end
    end
end
