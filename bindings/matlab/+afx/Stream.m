classdef Stream < handle
    %STREAM Extract the atrial activity of an ECG as its samples arrive.
    %   S = afx.Stream(LEADS, FS, NAME, VALUE) starts a stream. LEADS is their names or their
    %   number. The options are those of afx.extract, and 'Delay': the most seconds by which the
    %   output may lag, 3 or more. S.delay_s is the delay in force.
    %
    %   [ATRIAL, WINDOWS, BEATS] = S.push(X) takes any number of samples by leads, and gives what
    %   is ready: the next atrial samples in mV, the verdict and the measures of each finished
    %   window as a struct of columns, and their beats, counted from the stream's first sample.
    %   [ATRIAL, WINDOWS, BEATS] = S.flush() ends the input, and gives the rest.
    %   R = S.summary() sums up the stream so far, like afx.extract but without samples.
    %   S.close() frees it, as does clearing S.
    %
    %   Each sample in gives one sample out, however the input is cut. Memory is constant. A stream
    %   of one lead takes a row too, and gives columns.
    %
    %   Example:
    %     ecg = afx.simulate('Duration', 20);
    %     s = afx.Stream(ecg.leads, ecg.fs_hz, 'Delay', 5);
    %     for first = 1:500:size(ecg.samples, 1)
    %         [atrial, windows] = s.push(ecg.samples(first:first + 499, :));
    %     end
    %     rest = s.flush();
    %     r = s.summary();
    %
    %   See also afx.extract.

    properties (SetAccess = private)
        delay_s
    end

    properties (Access = private, Transient)
        id = 0;
        scale = struct();
        lead_count = 0;
    end

    methods
        function self = Stream(leads, fs, varargin)
            afx.internal.require_inputs(nargin, 2, 'afx.Stream(LEADS, FS)');
            if isnumeric(leads)
                count = afx.internal.to_number(leads, 'the number of leads');
                names = {};
            else
                names = afx.internal.to_names(leads, 'the leads');
                count = numel(names);
            end
            fs = afx.internal.to_number(fs, 'the sampling rate');
            [options, own] = afx.internal.to_options(varargin, {'delay', 'gain', 'unit'});
            delay = 0;
            if isfield(own, 'delay')
                delay = afx.internal.to_number(own.delay, 'Delay');
                if delay == 0
                    error('afx:option', 'a stream cannot work without a delay');
                end
            end
            afx.internal.to_gain(own, false);
            self.scale = own;
            self.lead_count = count;
            self.id = afx.internal.gateway('stream_new', count, fs, names, delay, options);
            self.delay_s = afx.internal.gateway('stream_delay', self.id) / fs;
        end

        function [atrial, windows, beats] = push(self, x)
            [gain, notes] = afx.internal.to_gain(self.scale, isinteger(x));
            if ~isempty(notes)
                error('afx:option', 'a stream of integers needs Gain, the mV in one unit');
            end
            x = afx.internal.to_matrix(x);
            if self.lead_count == 1 && isrow(x)
                x = x.';
            end
            afx.internal.gateway('stream_push', self.id, gain * x);
            [atrial, windows, beats] = pull(self);
        end

        function [atrial, windows, beats] = flush(self)
            afx.internal.gateway('stream_flush', self.id);
            [atrial, windows, beats] = pull(self);
        end

        function r = summary(self)
            r = afx.internal.gateway('stream_summary', self.id);
            afx.internal.announce(r);
        end

        function close(self)
            afx.internal.gateway('close', self.id);
        end

        function delete(self)
            afx.internal.gateway('close', self.id);
        end
    end

    methods (Access = private)
        function [atrial, windows, beats] = pull(self)
            atrial = afx.internal.gateway('stream_pull', self.id);
            finished = afx.internal.gateway('stream_windows', self.id);
            windows = finished.windows;
            beats = finished.beats;
        end
    end
end
