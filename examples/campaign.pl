% Which two people should get a sample, so that the most people buy?
person(a). person(b). person(c). person(d). person(e).
0.7::trusts(b,a).  0.5::trusts(c,a).  0.4::trusts(c,b).  0.2::trusts(d,c).  0.8::trusts(e,d).  0.3::trusts(a,e).

?::sample(P) :- person(P).
0.6::buys(P) :- sample(P).
buys(P) :- trusts(P,Q), buys(Q).

{ sample(P) => 1 :- person(P). } 2.
#maximize { buys(P) => 1 :- person(P). }.
