function fails(id, word, action)
%FAILS Requires the error afx:ID, with WORD in its message.
try
    action();
catch failure
    is_named = isempty(word) || ~isempty(strfind(failure.message, word));
    assert(strcmp(failure.identifier, ['afx:', id]) && is_named, '%s gave %s: %s', ...
        func2str(action), failure.identifier, failure.message);
    return
end
error('%s did not fail', func2str(action));
end
