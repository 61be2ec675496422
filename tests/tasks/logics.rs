use pasp::{Bound, Engine, Interpretations, LearnOptions, Logic, Program, Semantics};
use rand::Rng as _;

use super::oracle::{Case, Literal, Value, World, bound_of};
use super::{ENGINES, is_beyond_the_tree};
use crate::support::{asking, assert_exact, assert_near, cases};

fn even_share(worlds: &[World], query: &[Literal]) -> f64 {
    let share = |world: &World| {
        let models = world.models.iter();
        let count = models
            .filter(|model| query.iter().all(|literal| literal.holds(model)))
            .count();
        world.mass * count as f64 / world.models.len().max(1) as f64
    };
    worlds.iter().map(share).sum()
}

#[test]
fn every_logic_has_the_models_of_its_definition() {
    for mut rng in cases(60) {
        let case = Case::random(&mut rng, 3);
        let program = Program::parse(&case.text()).unwrap();
        let undefined = Literal(rng.random_range(0..5), Value::Undefined);
        let [first, second] = [(); 2].map(|()| case.literal(&mut rng));
        let queries = [
            vec![first],
            vec![undefined],
            vec![second, undefined],
            vec![first, second],
        ];
        let texts = queries.each_ref().map(|query| {
            let literals: Vec<String> = query.iter().map(|literal| literal.text()).collect();
            literals.join(", ")
        });

        for &logic in Logic::ALL {
            let worlds = case.worlds(logic);
            let credal = ENGINES.map(|engine| (engine, Semantics::Credal));
            let maxent =
                [Engine::Auto, Engine::Enumerate].map(|engine| (engine, Semantics::MaxEnt));
            for (engine, semantics) in credal.into_iter().chain(maxent) {
                let mut options = asking(&texts.each_ref().map(String::as_str));
                options.settings.logic = Some(logic);
                options.settings.engine = engine;
                options.settings.semantics = semantics;
                let result = program.query(&options);
                if is_beyond_the_tree(&result) {
                    continue;
                }

                let answers = result.unwrap();
                let context = format!(
                    "{logic:?} {engine:?} {semantics:?} {texts:?}\n{}",
                    case.text()
                );
                let modelless = worlds.iter().filter(|world| world.models.is_empty());
                assert_exact(
                    answers.inconsistent,
                    modelless.map(|world| world.mass).sum(),
                    &context,
                );
                for (answer, query) in answers.queries.iter().zip(&queries) {
                    let wanted = |bound: Bound| match semantics {
                        Semantics::Credal => bound_of(&worlds, bound, query),
                        _ => even_share(&worlds, query),
                    };
                    assert_exact(answer.lower, wanted(Bound::Lower), &context);
                    assert_exact(answer.upper, wanted(Bound::Upper), &context);
                }
            }
        }
    }
}

#[test]
fn an_undefined_atom_is_not_observed_as_false() {
    // `p` is false without `a`, and undefined with it.
    let text = "t(_)::a.  p :- a, not p.  #semantics lstable.";
    let data = r#"[{"false": ["p"], "weight": 3}, {"true": ["a"]}]"#;
    let mut options = LearnOptions::default();
    options.data = Some(Interpretations::parse(data));

    let learned = Program::parse(text).unwrap().learn(&options).unwrap();

    assert_near(learned.parameters[0].probability, 0.25, 1e-6, text);
}

#[test]
fn an_aggregate_is_undefined_while_its_elements_leave_it_open() {
    let text = "0.4::a.  p :- a, not p.  q.  two :- #count { 1 : p; 2 : q } >= 2.
                one :- #count { 1 : p; 2 : q } >= 1.  #semantics partial.";
    let program = Program::parse(text).unwrap();

    for (query, wanted) in [("undef two", 0.4), ("not two", 0.6), ("one", 1.0)] {
        assert_exact(program.probability(query).unwrap().lower, wanted, query);
    }
}
