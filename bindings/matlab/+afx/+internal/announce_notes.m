function announce_notes(ecg)
%ANNOUNCE_NOTES Raises the notes of an ECG, such as a guessed unit, as the warning afx:note.
for k = 1:numel(ecg.notes)
    warning('afx:note', '%s', ecg.notes{k});
end
end
