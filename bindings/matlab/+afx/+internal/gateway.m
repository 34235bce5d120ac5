function varargout = gateway(varargin) %#ok<STOUT>
%GATEWAY Stands in for the MEX file of the same name until that is built.
error('afx:notBuilt', 'the MEX file of afx is not built yet; run afx.build once');
end
