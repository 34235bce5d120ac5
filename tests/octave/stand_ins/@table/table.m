function t = table(variables, units)
%TABLE Stands in for MATLAB's, which Octave lacks: a struct of variables, with their units.
variables.Properties = struct('VariableNames', {fieldnames(variables).'}, 'VariableUnits', {units});
t = class(struct('content', variables), 'table');
end
