//! Every verdict in every lane, against the definition of answer sets.

use pasp_program::{Atom, Lit, Program, Rule, Threshold};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use super::*;
use crate::tally::Count;
use crate::testing::{self, Model, VARIABLES, all_hold, cases};
use crate::{Problem, Question};

const WORLDS: usize = 100;

/// Only clasp, or all but the guesses.
fn without_guesses(search_percent: u64) -> Config {
    Config {
        fruitless_guesses: 0,
        search_percent,
        ..Config::default()
    }
}

/// The last of the blocks that [`draw`] has drawn, and the tally of all.
struct Drawn {
    plan: Plan,
    block: Block,
    tally: Tally,
}

/// Draws worlds in which each variable is a fair coin.
fn draw(program: &Program, questions: &[Question], config: &Config) -> Drawn {
    let plan = Plan::new(Problem {
        program,
        chances: &vec![[0.5; 2]; program.variables.len()],
        questions,
        normalizes: false,
        spreads_evenly: false,
    });
    let context = Context {
        plan: &plan,
        config,
        costs: Costs::new(&plan, config),
        stop: &|| false,
    };

    // The first block must leave nothing behind for the second.
    let mut block = Block::new(&plan);
    let mut tally = Tally::new(questions.len());
    for batch in 0..2 {
        let mut generator = Generator::new(0, batch);
        block
            .draw(context, WORLDS, &mut generator, &mut tally)
            .unwrap();
    }
    Drawn { plan, block, tally }
}

/// Draws a block of a random program, and checks it. Returns how many worlds went to clasp.
fn check_a_block(rng: &mut testing::Rng, config: &Config) -> u64 {
    let program = testing::program(rng);
    let questions = [testing::question(rng), testing::question(rng)];
    check(&program, &questions, config)
}

fn check(program: &Program, questions: &[Question], config: &Config) -> u64 {
    let Drawn { plan, block, tally } = draw(program, questions, config);

    let answer_sets: Vec<Vec<Model>> = (0..1 << VARIABLES)
        .map(|world| testing::answer_sets(program, world))
        .collect();
    for lane in 0..WORLDS {
        // A variable that is not drawn must not matter, so it may as well follow the lane.
        let mut world = lane % (1 << VARIABLES);
        for (variable, value) in block.well_founded.world(&plan, lane) {
            world = world & !(1 << variable) | usize::from(value) << variable;
        }

        let proven: Vec<bool> = block
            .verdicts
            .proven
            .iter()
            .map(|own| own.has(lane))
            .collect();
        let wanted = verdicts(&plan, questions, &answer_sets[world]);
        assert_eq!(
            proven, wanted,
            "world {world:b} of {program:?} for {questions:?}"
        );
    }
    tally.solved
}

/// Whether each goal holds in any of the `answer_sets`.
fn verdicts(plan: &Plan, questions: &[Question], answer_sets: &[Model]) -> Vec<bool> {
    let mut verdicts = vec![false; plan.goals.atoms.len()];
    for &model in answer_sets {
        verdicts[CONSISTENT] = true;
        for (question, goals) in questions.iter().zip(&plan.goals.questions) {
            let goal =
                match [&question.evidence[..], &question.query].map(|own| all_hold(own, model)) {
                    [true, true] => goals.with,
                    [true, false] => goals.without,
                    [false, _] => goals.refuted.unwrap(),
                };
            verdicts[goal] = true;
        }
    }
    verdicts
}

#[test]
fn verdicts_are_right_with_and_without_the_shortcuts() {
    let plain = Config {
        max_alternations: 1,
        conflicts_per_look: 1,
        ..without_guesses(0)
    };
    let guessing = Config {
        search_percent: 0,
        ..Config::default()
    };
    let configs = [plain, guessing, without_guesses(100), Config::default()];

    let mut solved = [0; 4];
    for rng in cases(400) {
        for (solved, config) in solved.iter_mut().zip(&configs) {
            *solved += check_a_block(&mut rng.clone(), config);
        }
    }

    // Each shortcut spares clasp many worlds, and head cycles still need it.
    let [plainly, guessing, searching, with_both] = solved;
    assert!(3 * guessing.max(searching) < 2 * plainly, "{solved:?}");
    assert!(0 < with_both && with_both < guessing, "{solved:?}");
}

#[test]
fn a_sum_on_a_head_cycle_loses_no_answer_set() {
    let mut program = testing::with_variables(&[0; 4]);
    program.reserve(Atom::at(10));
    let mut add = |is_choice, head: &[usize], body: &[isize], sum: Option<(i64, &[i64])>| {
        let literal = |&number: &isize| Lit::new(Atom::at(number.unsigned_abs()), number > 0);
        program.add(Rule {
            is_choice,
            head: &head.iter().copied().map(Atom::at).collect::<Vec<_>>(),
            body: &body.iter().map(literal).collect::<Vec<_>>(),
            threshold: sum.map(|(bound, weights)| Threshold { bound, weights }),
        });
    };
    add(false, &[6, 7], &[5, 9], None);
    add(false, &[10], &[1, -8], None);
    add(false, &[9, 10], &[3], None);
    add(true, &[5], &[9, 2, 4, 2], Some((3, &[6, 1, 1, 4])));
    add(
        false,
        &[9],
        &[9, 10, -10, 1, 6],
        Some((6, &[1, 6, 3, 4, 6])),
    );
    add(false, &[], &[6], None);
    add(true, &[10, 8], &[7, 2], None);
    add(false, &[6, 8, 5], &[1, -2], None);

    // Where just the variables 1 and 3 are true, clasp by itself misses the answer set with 8 and 9.
    check(&program, &[asking(Atom::at(8))], &without_guesses(0));
}

fn add_choice(program: &mut Program) -> Atom {
    let atom = program.add_atom();
    program.add(Rule {
        is_choice: true,
        head: &[atom],
        body: &[],
        threshold: None,
    });
    atom
}

fn forbid(program: &mut Program, body: &[Lit]) {
    program.add(Rule {
        is_choice: false,
        head: &[],
        body,
        threshold: None,
    });
}

fn asking(atom: Atom) -> Question {
    Question {
        query: vec![Lit::new(atom, true)],
        evidence: [].into(),
    }
}

#[test]
fn a_search_of_many_levels_agrees_with_clasp() {
    const CLAUSES: usize = 130;

    let mut failures = Count::default();
    for mut rng in cases(6) {
        // Uncertain clauses over free atoms, and over loops that those support.
        let mut program = testing::with_variables(&[0; CLAUSES]);
        let mut atoms: Vec<Atom> = (0..14).map(|_| add_choice(&mut program)).collect();
        let derived: Vec<Atom> = (0..5).map(|_| program.add_atom()).collect();
        atoms.extend(&derived);
        let mut literal = || Lit::new(*atoms.choose(&mut rng).unwrap(), rng.random());
        for (&head, &next) in derived.iter().zip(derived.iter().cycle().skip(1)) {
            program.add_normal(head, &[Lit::new(next, true), literal()]);
            program.add_normal(head, &[literal(), literal()]);
        }
        for variable in 1..=CLAUSES {
            let is_present = Lit::new(Atom::at(variable), true);
            forbid(&mut program, &[is_present, literal(), literal(), literal()]);
        }
        let questions = [asking(atoms[0]), asking(derived[0])];

        let [solving, searching] =
            [0, 1000].map(|percent| draw(&program, &questions, &without_guesses(percent)).tally);

        assert!(10 * searching.solved < solving.solved);
        assert_eq!(searching.bounds, solving.bounds);
        assert_eq!(searching.inconsistent, solving.inconsistent);
        failures.add(solving.inconsistent.hits, solving.inconsistent.trials);
    }
    assert!((0.05..0.95).contains(&failures.share()), "{failures:?}");
}

#[test]
fn a_search_that_runs_out_of_levels_refutes_nothing() {
    for free in [60, 62, 63, 64, 66] {
        // The free atoms are read most, so they are decided first. The trap then fails.
        let mut program = Program::default();
        let any = program.add_atom();
        for _ in 0..free {
            let chosen = Lit::new(add_choice(&mut program), true);
            program.add_normal(any, &[chosen; 3]);
        }
        let [trap, other] = [(); 2].map(|()| Lit::new(add_choice(&mut program), true));
        forbid(&mut program, &[trap, other]);
        forbid(&mut program, &[trap, !other]);

        let tally = draw(&program, &[asking(any)], &without_guesses(100)).tally;

        let [lower, upper] = tally.bounds[0].map(|count| count.share());
        assert_eq!([lower, upper, tally.inconsistent.share()], [0.0, 1.0, 0.0]);
        assert_eq!(tally.solved > 0, free >= 63, "{free} free atoms");
    }
}
