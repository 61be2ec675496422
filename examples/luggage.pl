% A traveller packs each item with a chance that falls with its weight.
% How likely is the bag to be too heavy?
P::packed(Item) :- weight(Item,Weight), P is 1/(1+Weight).
weight(Item,Weight) :- between(1,14,Item), Weight is 1 + Item*7 mod 9.

heavier([Item|Items],Room) :-
    packed(Item), weight(Item,Weight), Left is Room - Weight, heavier(Items,Left).
heavier([Item|Items],Room) :- Room >= 0, \+ packed(Item), heavier(Items,Room).
heavier(_,Room) :- Room < 0.

too_heavy :- findall(Item, weight(Item,_), Items), heavier(Items,15).
query(too_heavy).
