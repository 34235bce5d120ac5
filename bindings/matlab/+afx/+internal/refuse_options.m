function refuse_options(options, caller)
%REFUSE_OPTIONS Fails if options are left over.
if ~isempty(options)
    error('afx:option', '%s has no option ''%s'' here; see help %s', caller, options{1}, caller);
end
end
