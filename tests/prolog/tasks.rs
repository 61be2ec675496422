//! Every task works on a program that only Prolog can read.

use pasp::{CompileOptions, Logic, MapOptions};

use super::read;
use crate::support::{Folder, asking, assert_exact, assert_near, with};

#[test]
fn map_ranges_over_the_marked_choices_or_over_all() {
    let rules = "0.4::c(X) :- member(X,[1,2]). 0.3::idle([]). e :- c(1), a. evidence(e).";
    let best = |fact: &str| {
        let states = read(&format!("{fact} {rules}")).map(&MapOptions::default());
        states.unwrap().states.remove(0)
    };

    let marked = best("map_query a:0.2.");
    assert_eq!(marked.true_atoms, ["a"]);
    assert_exact(marked.probability, 0.2 * 0.4, "marked");

    let all = best("a:0.2.");
    assert_eq!(all.false_atoms, ["c(2)", "idle([])"]);
    assert_exact(all.probability, 0.2 * 0.4 * 0.6 * 0.7, "all");
}

#[test]
fn a_predicate_without_instances_of_its_own_has_those_that_are_called() {
    let text = "0.9::step(_). walk([]). walk([S|Ss]) :- step(S), walk(Ss).";
    let options = with(|own: &mut MapOptions| own.evidence.push("walk([a,b])".to_owned()));
    let states = read(text).map(&options).unwrap();

    assert_eq!(states.states[0].true_atoms, ["step(a)", "step(b)"]);
    assert_eq!(states.warnings, []);
}

#[test]
fn the_parameters_of_a_model_do_not_depend_on_its_queries() {
    let program = read("0.5::c(X) :- member(X,[3,1,2]). 0.2::idle.");
    for query in ["c(2)", "c(3)", "idle"] {
        let options = with(|own: &mut CompileOptions| own.queries.push(query.to_owned()));
        let model = program.compile(&options).unwrap();
        assert_eq!(model.parameters(), ["c(1)", "c(2)", "c(3)", "idle"]);
    }
}

#[test]
fn abducibles_are_assumed() {
    let text = "abducible a([1]). abducible a([2]). 0.5::q :- a([1|_]). query(q).";
    let abduced = read(text).abduce(&Default::default()).unwrap();

    assert_eq!(abduced.explanations[0].atoms, ["a([1])"]);
    assert_eq!(read(text).probability("q").unwrap().upper, 0.0);
}

#[test]
fn decisions_may_exclude_each_other() {
    let text = "?::go([a]); ?::go([b]). 0.5::win :- go([b]). go([a]) => 1. win => 4.";
    let decided = read(text).decide(&Default::default()).unwrap();

    assert_eq!(decided.decisions, ["go([b])"]);
    assert_eq!(decided.objective, Some(2.0));
}

#[test]
fn an_intervention_reaches_open_calls_and_lists() {
    let text = "0.5::p([1]). p([2]). q :- findall(X, p(X), [_]).";
    for (intervention, wanted) in [("p([1])", 0.0), ("not p([1])", 1.0), ("not p([2])", 0.5)] {
        let program = read(text).intervene(intervention).unwrap();
        assert_eq!(program.probability("q").unwrap().upper, wanted);
    }
}

#[test]
fn an_atom_may_be_undefined() {
    let mut options = asking(&["undef a([])"]);
    options.settings.logic = Some(Logic::Partial);
    let answers = read("0.3::c. a([]) :- c, \\+ a([]).").query(&options);
    assert_eq!(answers.unwrap().queries[0].lower, 0.3);
}

#[test]
fn a_learned_program_reads_back() {
    let model = "t(_,X)::c(X) :- member(X,[a-1,2.0]), X \\== [], ( fail ; true ).";
    let rows =
        "evidence(c(a-1)). evidence(c(2.0)).\n---\nevidence(c(a-1),false). evidence(c(2.0)).";
    let folder = Folder::with(&[("model.pl", model), ("rows.pl", rows)]);

    let output = folder.run("pasp learn model.pl --interp rows.pl --output learned.pl");
    assert!(output.status.success(), "{output:?}");

    let learned = folder.read("learned.pl");
    for (query, wanted) in [("c(a-1)", 0.5), ("c(2.0)", 1.0)] {
        let answer = read(&learned).probability(query).unwrap();
        assert_near(answer.upper, wanted, 1e-6, &learned);
    }
}

#[test]
fn an_optimized_program_reads_back() {
    let text = "optimizable [0.2,0.9]::up(X) :- member(X,[1-2]), Y is 2/2, Y > 0.
                q :- up(_). prob_optimize(q, [], [q > 0.5], _).";
    let optimum = read(text).optimize(&Default::default()).unwrap();

    let answer = read(&optimum.program).probability("q").unwrap();
    assert!(answer.upper >= 0.5, "{}", optimum.program);
    assert_exact(answer.upper, optimum.parameters[0].probability, text);
}

#[test]
fn an_answer_set_program_is_written_back_as_one() {
    let text = "optimizable [0.2,0.9]::up(1..1). q :- up(3-2). prob_optimize(q, [], [q > 0.5], _).";
    let optimum = read(text).optimize(&Default::default()).unwrap();

    let answer = read(&optimum.program).probability("q").unwrap();
    assert!(answer.upper >= 0.5, "{}", optimum.program);
}
