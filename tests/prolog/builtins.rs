//! The built-ins and the library, on goals that are certain.

use super::check;

#[track_caller]
fn all_hold(goals: &str) {
    for goal in goals.lines() {
        check(&[(&format!("q :- {goal}."), 1.0)]);
    }
}

#[test]
fn arithmetic_is_that_of_problog() {
    all_hold(
        r"X is 4/2, X == 2.0, 1 =:= 1.0, 1 \= 1.0
        -4 is -7//2, 1 is -7 mod 2, 0.3 is 0.1+0.2, 8 is 2**3, 6 is gcd(12,18)
        3 is max(1,3), 2 is floor(2.7), 3 is ceiling(2.1), 5 is abs(-5), 1 is 5 /\ 3
        succ(3,4), succ(X,1), X == 0, \+ succ(_,0), plus(2,Y,5), Y == 3
        findall(X, between(1,3,X), [1,2,3]), \+ between(3,1,_), between(1,inf,7)",
    );
}

#[test]
fn terms_are_tested_compared_and_built() {
    all_hold(
        r#"var(_), nonvar(f(_)), atom(a), \+ atom(1), atomic("s"), number(1.5), \+ integer(1.0)
        compound([a]), callable(a), ground(f(a)), \+ ground(f(_)), is_list([]), float(1.0)
        msort([f(a), b, 2, "s", 1.0], [1.0, 2, b, "s", f(a)]), compare(<, a, b), g(b) @< f(a,a)
        f(a,b) =.. [f,a,b], T =.. [g,1], T == g(1), functor(U,h,2), U = h(1,2), arg(2,U,2)
        copy_term(f(X,X,_), f(1,Y,2)), Y == 1, var(X), f(A,B) =@= f(B,A), dif(a,b)
        term_variables(f(X,g(Y),X), Vs), Vs == [X,Y], subsumes_term(f(_), f(a))"#,
    );
}

#[test]
fn atoms_and_numbers_are_spelled() {
    all_hold(
        "atom_codes(ab, [97,98]), atom_chars(X, [a,b]), X == ab, atom_length(été, 3)
        atom_number('12', 12), \\+ atom_number(a, _), number_codes(N, [52,50]), N == 42
        atom_concat(a, 1, a1), findall(A+B, atom_concat(A,B,ab), [''+ab, a+b, ab+''])
        atomic_list_concat([a,1], '-', 'a-1'), atomic_list_concat(L, ',', 'a,b'), L == [a,b]
        sub_atom(hello, 1, 3, _, ell), upcase_atom(a, 'A'), char_code(a, 97)",
    );
}

#[test]
fn the_list_library_is_there() {
    all_hold(
        r"findall(X-Y, append(X,Y,[1]), [[]-[1], [1]-[]]), append([[1],[2]], [1,2])
        length([a,b], 2), length(L, 2), L = [_,_], length(M, N), N >= 1, !, M = [_]
        nth0(1,[a,b],b), nth1(I,[a,b],b), I == 2, last([a,b],b), reverse([1,2],[2,1])
        select(b,[a,b,c],[a,c]), delete([a,b,a],a,[b]), flatten([a,[b,[]],c],[a,b,c])
        findall(P, permutation([1,2,3],P), Ps), length(Ps, 6), memberchk(b,[a,b])
        sum_list([1,2.5],3.5), max_list([1,3,2],3), min_list([2,1],1), numlist(1,3,[1,2,3])
        sort([b,a,b],[a,b]), sort(0,@>=,[1,2,2],[2,2,1]), keysort([b-1,a-2,b-0],[a-2,b-1,b-0])
        subtract([1,2],[2],[1]), union([1,2],[2,3],[1,2,3]), intersection([1,2],[2],[2])
        list_to_set([b,a,b],[b,a]), pairs_keys_values([a-1],[a],[1]), subset([1],[2,1])
        maplist(succ,[1,2],[2,3]), foldl(plus,[1,2],0,3), include(<(1),[1,2],[2])",
    );
}

#[test]
fn goals_are_called_and_collected() {
    all_hold(
        r"G = member(X), call(G,[1]), X == 1, once(member(Y,[1,2])), Y == 1, ignore(fail)
        findall(K-L, bagof(V, member(K-V,[b-1,a-2,b-3]), L), [a-[2], b-[1,3]])
        setof(V, K^member(K-V,[b-2,a-1,c-2]), [1,2]), \+ bagof(_, fail, _)
        aggregate_all(sum(X), member(X,[1,1]), 2), aggregate_all(max(X), member(X,[1,4]), 4)
        write(a), nl, writeln(b), format('~w', [c]), debugprint(d, e)",
    );
}
