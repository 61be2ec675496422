% Links are up at random. A link that is up may carry traffic or not, and the model does not say which.
0.9::link(a,b).  0.8::link(a,c).  0.6::link(b,c).  0.7::link(b,d).  0.5::link(c,d).

% The links out of a, and the one from b to d, are always used.
used(a,Y) :- link(a,Y).
used(b,d) :- link(b,d).
{ used(X,Y) } :- link(X,Y).

path(X,Y) :- used(X,Y).
path(X,Y) :- used(X,Z), path(Z,Y).

query(path(a,d)).
