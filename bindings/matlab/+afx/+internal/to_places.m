function places = to_places(value, count)
%TO_PLACES A row of leads that were chosen by number, out of so many.
places = full(double(value(:).'));
if ~(isvector(value) && isreal(value) && all(ismember(places, 1:count)))
    error('afx:option', 'Leads by number must be whole numbers from 1 to %d', count);
end
end
