function yes = ispc()
% Only afx.build is misled: Octave's own file functions must still work.
callers = dbstack(1);
yes = strcmp(computer(), 'PCWIN64') && endsWith(callers(1).file, 'build.m');
end
