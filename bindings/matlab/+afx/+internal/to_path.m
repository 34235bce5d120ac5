function file = to_path(value)
%TO_PATH A file name for libafx, which does not know that ~ is the home folder.
file = afx.internal.to_text(value, 'the file name');
if strncmp(file, '~/', 2) && ~isempty(getenv('HOME'))
    file = [getenv('HOME'), file(2:end)];
end
end
