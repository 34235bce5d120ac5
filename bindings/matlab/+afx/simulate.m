function ecg = simulate(varargin)
%SIMULATE Simulate a 12-lead ECG whose atrial activity is known.
%   ECG = afx.simulate() gives a struct like that of afx.read, and in it the truth: atrial
%   (samples by leads, in mV), frequency_hz, beats, ectopic and episodes.
%
%   ECG = afx.simulate(NAME, VALUE) sets options:
%     'Rhythm'           'af', 'flutter', 'sinus' or 'paroxysmal'
%     'Duration', 'Fs'   in seconds and Hz
%     'Seed'             picks the patient, the beats and the noise
%     'Frequency'        of the f-waves, in Hz
%     'Amplitude'        their RMS in V1, in mV
%     'Sources'          the number of atrial sources
%     'HeartRate'        in beats per minute
%     'Ectopic'          the share of wide, early beats
%     'Premature'        in sinus rhythm, the share of premature atrial beats
%     'Paced'            true paces the ventricles
%     'Noise', 'Wander'  the RMS of white noise and of baseline wander, in mV
%     'Mains'            adds hum of this frequency
%     'Conduction'       in flutter, the waves for each beat
%     'Episode'          in a paroxysmal rhythm, the mean seconds of a stretch
%
%   Example:
%     ecg = afx.simulate('Frequency', 7, 'Seed', 2);
%     r = afx.extract(ecg);
%     fprintf('true %.2f Hz, found %.2f Hz\n', ecg.frequency_hz, r.mean_frequency_hz);
%
%   See also afx.extract.
ecg = afx.internal.gateway('simulate', afx.internal.to_options(varargin));
end
