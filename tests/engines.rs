//! Every engine against clingo's enumeration.

use pasp::{Assumption, Engine, Inconsistency, Program, QueryOptions, Semantics};
use pasp_circuit::properties::{is_decomposable, is_deterministic, is_outer_first, is_smooth};
use pasp_compile::{Bound, Compiler, Goal};
use pasp_syntax::{Dialect, Document, OpenMeans, Vocabulary};
use rand::Rng as _;

use crate::generate::{edges, fits_a_cnf, ground_program, probability};
use crate::support::{asking, assert_exact, assert_same, cases, with};

fn compare(text: &str, engines: &[Engine], semantics: Semantics, inconsistent: Inconsistency) {
    let program = Program::parse(text).unwrap();
    let answers = |engine: Engine| {
        program.query(&with(|options: &mut QueryOptions| {
            (
                options.settings.engine,
                options.settings.semantics,
                options.inconsistent,
            ) = (engine, semantics, inconsistent);
        }))
    };
    let wanted = answers(Engine::Enumerate);
    engines.iter().for_each(|&engine| {
        assert_same(&answers(engine), &wanted, &format!("{engine:?} on\n{text}"))
    });
}

#[test]
fn credal_engines_agree_with_enumeration() {
    for mut rng in cases(1000) {
        let policy = if rng.random_bool(0.2) {
            Inconsistency::Normalize
        } else {
            Inconsistency::Warn
        };
        compare(
            &ground_program(&mut rng),
            &[Engine::Diagram, Engine::XFirst],
            Semantics::Credal,
            policy,
        );
    }
}

#[test]
fn maxent_agrees_with_enumeration() {
    cases(400).for_each(|mut rng| {
        compare(
            &ground_program(&mut rng),
            &[Engine::Auto],
            Semantics::MaxEnt,
            Inconsistency::Warn,
        )
    });
}

#[test]
#[ignore = "needs pasp-d4; scripts/install-d4 runs it"]
fn real_d4_agrees_with_enumeration() {
    let programs = cases(250)
        .map(|mut rng| ground_program(&mut rng))
        .filter(|text| fits_a_cnf(text));
    programs.for_each(|text| compare(&text, &[Engine::D4], Semantics::Credal, Inconsistency::Warn));
}

#[test]
fn cyclic_graphs_agree_with_enumeration() {
    let closures = [
        "path(X,Y) :- path(X,Z), link(Z,Y).",
        "path(X,Y) :- link(X,Z), path(Z,Y).",
        "path(X,Y) :- path(X,Z), path(Z,Y).",
    ];
    let links = [
        "link(X,Y) :- edge(X,Y).",
        "link(X,Y) :- edge(X,Y). link(X,Y) :- edge(Y,X).",
        "link(X,Y) ; cut(X,Y) :- edge(X,Y), X < 2. link(X,Y) :- edge(X,Y), X > 1.",
    ];
    for (index, mut rng) in cases(45).enumerate() {
        let facts = edges(&mut rng, 5, 9, |rng| probability(rng).to_string());
        let text = format!(
            "{facts} {} {} path(X,Y) :- link(X,Y). query(path(0,_)). #query(path(0,1), not path(2,3)).",
            closures[index % 3],
            links[index / 3 % 3]
        );
        compare(
            &text,
            &[Engine::Diagram, Engine::XFirst],
            Semantics::Credal,
            Inconsistency::Warn,
        );
    }
}

/// Large enough that the first order does not finish, so that the race and the top-down sweep run.
#[test]
fn raced_diagrams_match_a_dynamic_program_on_any_number_of_threads() {
    const NODES: usize = 12;
    for mut rng in cases(3) {
        let (mut text, mut reached) = (
            "path(X,Y) :- edge(X,Y). path(X,Y) :- edge(X,Z), path(Z,Y).\n".to_owned(),
            vec![0.0; 1 << NODES],
        );
        reached[1] = 1.0;
        for (from, to) in (0..NODES).flat_map(|from| (from + 1..NODES).map(move |to| (from, to))) {
            let chance = probability(&mut rng) / 2.0;
            text += &format!("{chance}::edge({from},{to}).\n");
            for set in (0..1 << NODES).filter(|set| set >> from & 1 == 1 && set >> to & 1 == 0) {
                reached[set | 1 << to] += reached[set] * chance;
                reached[set] *= 1.0 - chance;
            }
        }
        let wanted = [5, NODES - 1].map(|node| {
            (0..1 << NODES)
                .filter(|set| set >> node & 1 == 1)
                .map(|set| reached[set])
                .sum::<f64>()
        });
        let [one, four] = [1, 4].map(|threads| {
            let mut options = asking(&["path(0,5)", "not path(0,11)"]);
            options.settings.threads = Some(threads);
            Program::parse(&text)
                .unwrap()
                .query(&options)
                .unwrap()
                .queries
        });
        assert_exact(one[0].upper, wanted[0], &text);
        assert_exact(one[1].lower, 1.0 - wanted[1], &text);
        assert_eq!(one, four);
    }
}

/// Long enough that the forward simulation wins the race.
#[test]
fn a_hidden_markov_model_matches_the_forward_algorithm() {
    let (moves, shows) = (
        [[0.7, 0.2, 0.1], [0.1, 0.7, 0.2], [0.2, 0.2, 0.6]],
        [0.9, 0.5, 0.1],
    );
    let mut text =
        "t(1..150). s(0,0). evidence(o(T),true) :- t(T), T\\3 = 0. evidence(o(T),false) :- t(T), T\\3 > 0.\n"
            .to_owned();
    for (from, [a, b, c]) in moves.iter().enumerate() {
        text += &format!(
            "{a}::s(T,0); {b}::s(T,1); {c}::s(T,2) :- t(T), s(T-1,{from}). {}::o(T) :- t(T), s(T,{from}).\n",
            shows[from]
        );
    }
    let belief = (1..=150).fold([1.0, 0.0, 0.0], |belief: [f64; 3], time| {
        let seen = |to: usize| {
            if time % 3 == 0 {
                shows[to]
            } else {
                1.0 - shows[to]
            }
        };
        [0, 1, 2].map(|to| {
            seen(to)
                * (0..3)
                    .map(|from| belief[from] * moves[from][to])
                    .sum::<f64>()
        })
    });
    assert_exact(
        Program::parse(&text)
            .unwrap()
            .probability("s(150,1)")
            .unwrap()
            .lower,
        belief[1] / belief.iter().sum::<f64>(),
        "",
    );
}

#[test]
fn circuits_have_their_properties() {
    for mut rng in cases(200) {
        let (text, mut document) = (ground_program(&mut rng), Document::default());
        document.add_text("random", &text, Dialect::Asp).unwrap();
        let core =
            pasp_syntax::lower(&document, &Vocabulary::of(&document), OpenMeans::Decision).unwrap();
        let grounding = pasp_ground::ground(
            core,
            pasp_ground::Scope::Mentioned,
            Default::default(),
            &|| false,
        )
        .unwrap();
        let goals: Vec<Goal> = grounding
            .mentioned
            .iter()
            .flat_map(|query| {
                [Bound::Lower, Bound::Upper].map(|bound| Goal::new(bound, query.literals.clone()))
            })
            .collect();
        let compiler = |engine| {
            Compiler::new(
                &grounding.program,
                pasp_compile::Options {
                    engine,
                    semantics: Semantics::Credal,
                    wants_small: false,
                    stop: &|| false,
                },
            )
            .unwrap()
        };

        let two_level = compiler(Engine::XFirst).two_level(&goals).unwrap();
        let circuit = &two_level.circuit;
        assert!(
            is_outer_first(&two_level)
                && is_smooth(circuit)
                && is_deterministic(circuit)
                && is_decomposable(circuit),
            "{text}"
        );
        let circuit = compiler(Engine::Diagram)
            .compile(&goals)
            .unwrap()
            .circuit
            .smoothed();
        assert!(
            is_smooth(&circuit) && is_deterministic(&circuit) && is_decomposable(&circuit),
            "{text}"
        );
    }
}

#[test]
fn counts_of_answer_sets_do_not_overflow() {
    let program = Program::parse("0.5::on. { pick(1..3000) } :- on. any :- pick(_).").unwrap();
    let mut options = asking(&["pick(1), any", "any"]);
    options.settings.engine = Engine::XFirst;
    assert_eq!(program.query(&options).unwrap().queries[1].lower, 0.0);
    options.settings.semantics = Semantics::MaxEnt;
    assert_exact(program.query(&options).unwrap().queries[0].lower, 0.25, "");
}

#[test]
fn exclusive_cases_that_share_facts_are_exact() {
    let text = "0.3::s. 0.6::t. 0.2::a. 0.7::b. 0.4::c.  q :- s, a, b.  q :- not s, t, b, c.  q :- not s, not t, a.  query(q). query(not q).";
    compare(
        text,
        &[Engine::Diagram],
        Semantics::Credal,
        Inconsistency::Warn,
    );
}

#[test]
fn assumptions_combine_bodies_as_they_say() {
    let program = Program::parse("0.5::a. 0.25::b. q :- a. q :- b.").unwrap();
    for (assumption, wanted) in [
        (Assumption::IndependentBodies, 0.625),
        (Assumption::ExclusiveBodies, 0.75),
    ] {
        let mut options = asking(&["q"]);
        options.assume = Some(assumption);
        let answers = program.query(&options).unwrap();
        assert_eq!(
            (answers.queries[0].upper, answers.assumption.is_some()),
            (wanted, true)
        );
        let refusal = Program::parse("0.5::a. q :- a. q :- r. r :- q.")
            .unwrap()
            .query(&options)
            .unwrap_err();
        assert!(refusal.to_string().contains("a cycle through"), "{refusal}");
    }
}
