function d = duration(values)
%DURATION Stands in for MATLAB's, which Octave lacks: so many seconds.
d = class(struct('values', values), 'duration');
end
