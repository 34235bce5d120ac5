function t = timetable(times, variables)
%TIMETABLE Stands in for MATLAB's, which Octave lacks.
variables.Properties = struct('VariableNames', {fieldnames(variables).'}, 'VariableUnits', {{}}, ...
    'RowTimes', times);
t = class(struct('content', variables), 'timetable');
end
