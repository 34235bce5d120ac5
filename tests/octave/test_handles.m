function test_handles()
s = afx.Stream(2, 500);
s.close();
other = afx.Stream(2, 500);
fails('stale', 'closed', @() s.push(zeros(5, 2)));
s.close();
net = afx.OnlineIca(2, 500);
delete(net);
fails('stale', 'closed', @() net.process(zeros(5, 2)));

% An id is checked for its kind, lives through `clear all`, and is never given again.
setenv('AFX_TEST_ID', num2str(afx.internal.gateway('stream_new', 2, 500, {}, 0, {})));
other.push(zeros(5, 2));
clear all
id = str2double(getenv('AFX_TEST_ID'));
fails('stale', 'closed', @() afx.internal.gateway('ica_state', id));
fails('stale', 'closed', @() afx.internal.gateway('stream_delay', id - 2));
assert(afx.internal.gateway('stream_delay', id) > 0);
assert(afx.internal.gateway('ica_new', 2, 500, {}) > id);
r = afx.extract(afx.simulate());
assert(r.verdict, 'good');
end
