% How reliable must the two new links be, at the least, for a to reach d nine times in ten?
0.95::link(a,b).  0.8::link(a,c).  0.4::link(b,c).
optimizable [0.3,0.9]::link(b,d).
optimizable [0.3,0.9]::link(c,d).

path(X,Y) :- link(X,Y).
path(X,Y) :- link(X,Z), path(Z,Y).

prob_optimize(path(a,d), [link(b,d) + link(c,d)], [path(a,d) > 0.9], Assignments).
