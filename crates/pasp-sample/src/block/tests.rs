//! Every verdict in every lane, against the definition of answer sets.

use super::*;
use crate::testing::{self, Model, VARIABLES, all_hold, cases};
use crate::{Problem, Question};

const WORLDS: usize = 100;

/// Draws a block of a random program, and checks it. Returns how many worlds went to clasp.
fn check_a_block(rng: &mut testing::Rng, config: &Config) -> u64 {
    let program = testing::program(rng);
    let questions = [testing::question(rng), testing::question(rng)];
    let plan = Plan::new(Problem {
        program: &program,
        chances: &[[0.5; 2]; VARIABLES],
        questions: &questions,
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
    let mut generator = Generator::new(0, 0);
    for _ in 0..2 {
        block
            .draw(context, WORLDS, &mut generator, &mut tally)
            .unwrap();
    }

    let answer_sets: Vec<Vec<Model>> = (0..1 << VARIABLES)
        .map(|world| testing::answer_sets(&program, world))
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
        let wanted = verdicts(&plan, &questions, &answer_sets[world]);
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
        fruitless_guesses: 0,
        conflicts_per_look: 1,
        ..Config::default()
    };

    let mut solved_plainly = 0;
    let mut solved = 0;
    for rng in cases(400) {
        solved_plainly += check_a_block(&mut rng.clone(), &plain);
        solved += check_a_block(&mut rng.clone(), &Config::default());
    }

    assert!(solved > 1000, "clasp got only {solved} worlds");
    assert!(
        3 * solved < 2 * solved_plainly,
        "{solved} of {solved_plainly}"
    );
}
