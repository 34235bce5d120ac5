function release = version()
%VERSION The release of afx, such as '0.1.0'.
%
%   Example:
%     disp(afx.version());
release = afx.internal.gateway('version');
end
