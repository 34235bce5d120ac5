% afx: extract and measure the atrial f-waves of ECGs. Run afx.build once.
%
%   extract      - The atrial activity of an ECG, with its measures and a verdict
%   extractfile  - The same from file to file, in constant memory
%   batch        - A table with a row for each record of a cohort
%   plot         - Plot a result
%   report       - Write a result as an HTML page
%   compare      - Every method on one ECG
%   Stream       - Extract as the samples arrive
%   metrics      - The measures of an atrial signal of your own
%   applyfilter  - Apply the spatial filter of a result to new samples
%   clean        - Remove artefacts from an ECG
%   ica          - Independent component analysis of any matrix
%   OnlineIca    - An ICA that learns as the samples arrive
%   simulate     - An ECG whose atrial activity is known
%   read, write  - ECG files
%   save, load   - Results, as .afx or .mat files
%   methods      - List the methods and their options
%   measures     - List the measures
%   version      - The release
%   build        - Compile the MEX file
