function save(file, r)
%SAVE Save a result, with its input and options, as an .afx file that every afx host opens.
%   afx.save(FILE, R) replaces any file of that name. It computes R again from R.input and
%   R.options, and saves that: your own fields are not kept, and if R.atrial no longer follows
%   from the input, the error is afx:changed.
%
%   Example:
%     file = [tempname(), '.afx'];
%     afx.save(file, afx.extract(afx.simulate()));
%     delete(file);
%
%   See also afx.load, afx.write.
afx.internal.require_inputs(nargin, 2, 'afx.save(FILE, R)');
file = afx.internal.to_path(file);
run = afx.internal.to_run(r);
afx.internal.gateway('save', run{:}, file);
end
