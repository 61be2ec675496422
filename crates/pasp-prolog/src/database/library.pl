% The predicates that every program has, unless it defines its own. A name with a `$` is private.
% These clauses are not tabled. Where a goal of the caller may be uncertain, they negate it and do
% not commit to it.

% Control

once(Goal) :- call(Goal), !.
ignore(Goal) :- ( call(Goal) -> true ; true ).
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).
db(Goal) :- call(Goal).
_^Goal :- call(Goal).
apply(Goal, Extra) :- Call =.. [call, Goal|Extra], call(Call).

% ProbLog's soft cut: of the clauses of Goal with a label before its arguments, the first that holds.
cut(Goal) :- cut(Goal, _).
cut(Goal, Label) :-
    Goal =.. [Name|Arguments],
    Labelled =.. [Name, Label|Arguments],
    '$labels'(Labelled, Labels),
    '$first_label'(Labels, Label, Labelled).

'$first_label'([Label|_], Label, Goal) :- call(Goal).
'$first_label'([First|Labels], Label, Goal) :-
    \+ ( Label = First, call(Goal) ),
    '$first_label'(Labels, Label, Goal).

% All solutions

findall(Template, Goal, List, Tail) :- findall(Template, call(Goal), Found), append(Found, Tail, List).
all(Template, Goal, [First|Rest]) :- all_or_none(Template, call(Goal), [First|Rest]).

bagof(Template, Goal, List) :-
    '$witness'(Template, Goal, Witness, Inner),
    findall(Witness-Template, call(Inner), Pairs),
    '$group_of'(Pairs, Witness, List).

setof(Template, Goal, Set) :-
    '$witness'(Template, Goal, Witness, Inner),
    all_or_none(Witness-Template, call(Inner), Pairs),
    '$group_of'(Pairs, Witness, List),
    sort(List, Set).

% The variables of Goal that neither Template nor a `^` binds.
'$witness'(Template, Goal, Witness, Inner) :- nonvar(Goal), Goal = Bound^Rest, !,
    '$witness'(Template-Bound, Rest, Witness, Inner).
'$witness'(Template, Goal, Witness, Goal) :-
    term_variables(Template, Bound),
    term_variables(Bound-Goal, All),
    append(Bound, Witness, All).

'$group_of'(Pairs, Witness, List) :-
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    member(Witness-List, Groups).

aggregate_all(count, Goal, Count) :- !, findall(x, call(Goal), Marks), length(Marks, Count).
aggregate_all(sum(Term), Goal, Sum) :- !, findall(Term, call(Goal), Terms), sum_list(Terms, Sum).
aggregate_all(max(Term), Goal, Max) :- !, all(Term, call(Goal), Terms), max_list(Terms, Max).
aggregate_all(min(Term), Goal, Min) :- !, all(Term, call(Goal), Terms), min_list(Terms, Min).
aggregate_all(bag(Term), Goal, Bag) :- !, findall(Term, call(Goal), Bag).
aggregate_all(set(Term), Goal, Set) :- !, all_or_none(Term, call(Goal), Terms), sort(Terms, Set).
aggregate_all(_, _, _) :- '$refuse'("`aggregate_all/3` takes count, sum, max, min, bag or set").

% Lists

member(Item, [First|Rest]) :- '$member_of'(Rest, First, Item).
'$member_of'(_, Item, Item).
'$member_of'([Next|Rest], _, Item) :- '$member_of'(Rest, Next, Item).

memberchk(Item, List) :- member(Item, List), !.

length(List, Length) :- '$skip_list'(List, Known, Tail), '$length_from'(Tail, Known, Length).
'$length_from'(Tail, Known, Length) :- nonvar(Tail), !, Tail = [], Length = Known.
'$length_from'(Tail, Known, Length) :- integer(Length), !,
    Missing is Length - Known,
    '$variables'(Missing, Tail).
'$length_from'(Tail, Known, Length) :- between(Known, inf, Length), '$length_from'(Tail, Known, Length).

proper_length(List, Length) :- '$is_whole_list'(List), length(List, Length).

same_length([], []).
same_length([_|Left], [_|Right]) :- same_length(Left, Right).

append([], List, List).
append([Item|Front], Back, [Item|Whole]) :- append(Front, Back, Whole).

append([], []).
append([List|Lists], Whole) :- append(List, Rest, Whole), append(Lists, Rest).

prefix(Front, Whole) :- append(Front, _, Whole).

select(Item, [Item|Rest], Rest).
select(Item, [Other|List], [Other|Rest]) :- select(Item, List, Rest).

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Other|Before], New, [Other|After]) :- select(Old, Before, New, After).

selectchk(Item, List, Rest) :- select(Item, List, Found), !, Rest = Found.

nth0(Index, List, Item) :- '$nth'(0, Index, List, Item).
nth1(Index, List, Item) :- '$nth'(1, Index, List, Item).
'$nth'(First, Index, List, Item) :- nonvar(Index), !,
    Skipped is Index - First,
    '$drop'(Skipped, List, [Item|_]).
'$nth'(First, Index, List, Item) :- '$numbered'(List, First, Index, Item).

'$drop'(0, List, Rest) :- !, Rest = List.
'$drop'(Count, [_|List], Rest) :- Count > 0, Fewer is Count - 1, '$drop'(Fewer, List, Rest).

'$numbered'([Item|_], Index, Index, Item).
'$numbered'([_|List], Here, Index, Item) :- Next is Here + 1, '$numbered'(List, Next, Index, Item).

nth0(Index, List, Item, Rest) :- '$take'(0, Index, List, Item, Rest).
nth1(Index, List, Item, Rest) :- '$take'(1, Index, List, Item, Rest).
'$take'(Index, Index, [Item|Rest], Item, Rest).
'$take'(Here, Index, [Other|List], Item, [Other|Rest]) :-
    ( var(Index) -> true ; Here < Index ),
    Next is Here + 1,
    '$take'(Next, Index, List, Item, Rest).

last([Item], Item).
last([_, Next|Rest], Item) :- last([Next|Rest], Item).

nextto(Left, Right, List) :- append(_, [Left, Right|_], List).

reverse(List, Reversed) :- '$reverse_onto'(List, [], Reversed).
'$reverse_onto'([], Reversed, Reversed).
'$reverse_onto'([Item|List], Seen, Reversed) :- '$reverse_onto'(List, [Item|Seen], Reversed).

permutation(List, Permuted) :- '$is_whole_list'(Permuted), !, same_length(Permuted, List), '$permute'(List, Permuted).
permutation(List, Permuted) :- same_length(List, Permuted), '$permute'(List, Permuted).
'$permute'([], []).
'$permute'(List, [Item|Permuted]) :- select(Item, List, Rest), '$permute'(Rest, Permuted).

flatten(Nested, Flat) :- '$flatten_onto'(Nested, [], Found), Flat = Found.
'$flatten_onto'(Item, Tail, [Item|Tail]) :- var(Item), !.
'$flatten_onto'([], Tail, Tail) :- !.
'$flatten_onto'([First|Rest], Tail, Flat) :- !,
    '$flatten_onto'(Rest, Tail, Later),
    '$flatten_onto'(First, Later, Flat).
'$flatten_onto'(Item, Tail, [Item|Tail]).

delete([], _, []).
delete([Item|List], Unwanted, Kept) :-
    ( Item \= Unwanted -> Kept = [Item|Rest] ; Kept = Rest ),
    delete(List, Unwanted, Rest).

sum_list(List, Sum) :- '$fold'(List, +, 0, Sum).
sumlist(List, Sum) :- sum_list(List, Sum).
max_list([First|Rest], Max) :- Start is First, '$fold'(Rest, max, Start, Max).
min_list([First|Rest], Min) :- Start is First, '$fold'(Rest, min, Start, Min).
'$fold'([], _, Value, Value).
'$fold'([Item|List], Name, Before, Value) :-
    Step =.. [Name, Before, Item],
    After is Step,
    '$fold'(List, Name, After, Value).

% ProbLog has the list first, and SWI-Prolog has it second.
max_member(Left, Right) :- '$list_and_item'(Left, Right, List, Max), sort(0, @>=, List, [Max|_]).
min_member(Left, Right) :- '$list_and_item'(Left, Right, List, Min), msort(List, [Min|_]).
'$list_and_item'(Item, List, List, Item) :- '$is_whole_list'(List), !.
'$list_and_item'(List, Item, List, Item).

make_list(Length, Item, List) :- length(List, Length), maplist(=(Item), List).

% Sets

is_set(List) :- '$is_whole_list'(List), sort(List, Set), same_length(List, Set).

list_to_set([], []).
list_to_set([Item|List], [Item|Set]) :- exclude(==(Item), List, Others), list_to_set(Others, Set).

subset([], _).
subset([Item|Part], Whole) :- memberchk(Item, Whole), subset(Part, Whole).

subtract([], _, []).
subtract([Item|Left], Right, Only) :-
    ( memberchk(Item, Right) -> Only = Rest ; Only = [Item|Rest] ),
    subtract(Left, Right, Rest).

intersection([], _, []).
intersection([Item|Left], Right, Both) :-
    ( memberchk(Item, Right) -> Both = [Item|Rest] ; Both = Rest ),
    intersection(Left, Right, Rest).

union(Left, Right, Either) :- subtract(Left, Right, Only), append(Only, Right, Either).

list_to_ord_set(List, Set) :- sort(List, Set).
ord_union(Left, Right, Either) :- append(Left, Right, Both), sort(Both, Either).
ord_subtract(Left, Right, Only) :- subtract(Left, Right, Only).
ord_memberchk(Item, Set) :- memberchk(Item, Set).

% Pairs

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Others),
    group_pairs_by_key(Others, Groups).
'$same_key'([Own-Value|Pairs], Key, [Value|Values], Others) :- Own == Key, !,
    '$same_key'(Pairs, Key, Values, Others).
'$same_key'(Others, _, [], Others).

unzip([], [], []).
unzip([(Left, Right)|Pairs], [Left|Lefts], [Right|Rights]) :- unzip(Pairs, Lefts, Rights).
zip(Lefts, Rights, Pairs) :- unzip(Pairs, Lefts, Rights).

% Goals over lists

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).
maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).
maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).
maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

foldl(_, [], Value, Value).
foldl(Goal, [A|As], Before, Value) :- call(Goal, A, Before, After), foldl(Goal, As, After, Value).
foldl(_, [], [], Value, Value).
foldl(Goal, [A|As], [B|Bs], Before, Value) :- call(Goal, A, B, Before, After), foldl(Goal, As, Bs, After, Value).

include(Test, List, Passed) :- partition(Test, List, Passed, _).
exclude(Test, List, Failed) :- partition(Test, List, _, Failed).

partition(_, [], [], []).
partition(Test, [Item|List], [Item|Passed], Failed) :- \+ \+ call(Test, Item), partition(Test, List, Passed, Failed).
partition(Test, [Item|List], Passed, [Item|Failed]) :- \+ call(Test, Item), partition(Test, List, Passed, Failed).

% Terms and atoms

arg(Position, Term, Argument) :- Term =.. [_|Arguments], nth1(Position, Arguments, Argument).

atom_concat(Front, Back, Whole) :- nonvar(Front), nonvar(Back), !, atomic_list_concat([Front, Back], Whole).
atom_concat(Front, Back, Whole) :-
    atom_codes(Whole, Codes),
    append(FrontCodes, BackCodes, Codes),
    atom_codes(Front, FrontCodes),
    atom_codes(Back, BackCodes).

sub_atom(Whole, Before, Length, After, Part) :-
    atom_codes(Whole, Codes),
    append(Front, Rest, Codes),
    length(Front, Before),
    append(Middle, Back, Rest),
    length(Middle, Length),
    length(Back, After),
    atom_codes(Part, Middle).

% Random choices

% The atoms and weights of cplint's `Head : Distribution`.
'$outcomes'(uniform(Value, Values), Head, Atoms, Weights) :-
    '$require_list'(Values),
    length(Values, Count),
    make_list(Count, 1/Count, Weights),
    '$atoms'(Values, Value-Head, Atoms).
'$outcomes'(discrete(Value, Pairs), Head, Atoms, Weights) :-
    '$require_list'(Pairs),
    '$weighted'(Pairs, Values, Weights),
    '$atoms'(Values, Value-Head, Atoms).
'$outcomes'(finite(Value, Pairs), Head, Atoms, Weights) :- '$outcomes'(discrete(Value, Pairs), Head, Atoms, Weights).

'$require_list'(List) :- '$is_whole_list'(List), !.
'$require_list'(_) :- '$refuse'("this distribution needs a list").

'$weighted'([], [], []).
'$weighted'([Value:Weight|Pairs], [Value|Values], [Weight|Weights]) :- !, '$weighted'(Pairs, Values, Weights).
'$weighted'([_|_], _, _) :- '$refuse'("each item of this distribution is written `value:probability`").

'$atoms'([], _, []).
'$atoms'([Value|Values], Pattern, [Atom|Atoms]) :- copy_term(Pattern, Value-Atom), '$atoms'(Values, Pattern, Atoms).

% ProbLog's draws from a list. Each item but the last has a coin, which is known by Id and by the
% items from there on. The first item whose coin comes up is drawn.
select_uniform(Id, Values, Value, Rest) :-
    length(Values, Count),
    make_list(Count, 1, Weights),
    select_weighted(Id, Weights, Values, Value, Rest).

select_weighted(Id, Pairs, Value, Rest) :- unzip(Pairs, Weights, Values), select_weighted(Id, Weights, Values, Value, Rest).
select_weighted(Id, Weights, Values, Value, Rest) :-
    '$totals'(Weights, Totals),
    '$draw'(Values, Weights, Totals, Id, Value, Rest).

% The sum of the weights from each place on, and then 0.
'$totals'([], [0]).
'$totals'([Weight|Weights], [Total, Later|Totals]) :- '$totals'(Weights, [Later|Totals]), Total is Weight + Later.

'$draw'([Value|Rest], _, [Total, Later|_], _, Value, Rest) :- Total > 0, Later =:= 0.
'$draw'([First|Values], [Weight|Weights], [Total, Later|Totals], Id, Value, Rest) :-
    Later > 0,
    Key = select_weighted(Id, [Weight|Weights], [First|Values]),
    Coin = '$choose'(0, 0, Key, '$instance'([Key], [Weight/Total], [], [])),
    (   call(Coin), Value = First, Rest = Values
    ;   \+ call(Coin), Rest = [First|Others], '$draw'(Values, Weights, [Later|Totals], Id, Value, Others)
    ).
