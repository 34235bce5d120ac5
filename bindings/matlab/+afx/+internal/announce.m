function announce(r)
%ANNOUNCE Raises the warnings of a result, each with the identifier afx:CODE.
for k = 1:numel(r.warnings)
    warning(['afx:', r.warning_codes{k}], '%s', r.warnings{k});
end
if isfield(r, 'verdict') && strcmp(r.verdict, 'unusable')
    warning('afx:unusable', 'the atrial measures must not be used: %s', strjoin(r.reasons.', '; '));
end
end
