function require_inputs(count, least, usage)
%REQUIRE_INPUTS Fails, with an identifier of ours, if a call has too few inputs.
if count < least
    error('afx:argument', 'too few inputs; call %s', usage);
end
end
