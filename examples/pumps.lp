% Why do pumps fail? Each row of pumps.csv is one pump, inspected after a year of service.
t(_)::water(clean); t(_)::water(sandy); t(_)::water(salty).
t(_)::overloaded.

t(_,W)::leaks :- water(W).
t(_)::overheats :- overloaded.

t(_)::failed :- leaks.
t(_)::failed :- overheats.
t(_)::failed.
