function [gain, notes] = to_gain(own, is_integer)
%TO_GAIN The millivolts in one unit of a matrix, from the options Gain or Unit.
notes = {};
gain = 1;
if isfield(own, 'gain') && isfield(own, 'unit')
    error('afx:option', 'give Gain or Unit, not both');
elseif isfield(own, 'gain')
    gain = afx.internal.to_number(own.gain, 'Gain');
    if ~isfinite(gain) || gain == 0
        error('afx:option', 'Gain cannot be %g; it is the millivolts in one unit', gain);
    end
elseif isfield(own, 'unit')
    gain = afx.internal.gateway('unit_gain', afx.internal.to_text(own.unit, 'Unit'));
elseif is_integer
    gain = 1e-3;
    notes = {'the integers were taken as microvolts; if that is wrong, give Gain in mV per unit'};
end
end
