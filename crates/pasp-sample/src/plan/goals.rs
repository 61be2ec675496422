//! The atoms that stand for what is asked of a world.

use std::sync::Arc;

use pasp_program::{Atom, Lit, Program, Rule};
use rustc_hash::FxHashMap;

use crate::Problem;

/// The goal that holds in every answer set.
pub(crate) const CONSISTENT: usize = 0;

/// The goals of all questions.
pub(crate) struct Goals {
    /// The atom of each goal.
    pub atoms: Vec<Atom>,
    pub questions: Vec<QuestionGoals>,
    /// Holds where the body of some constraint does. The constraints themselves are not evaluated.
    pub violation: Atom,
}

/// The goals of one question, of which each answer set has exactly one.
#[derive(Clone, Copy)]
pub(crate) struct QuestionGoals {
    /// The evidence and the query hold.
    pub with: usize,
    /// The evidence holds, and the query does not.
    pub without: usize,
    /// The evidence fails, if there is any.
    pub refuted: Option<usize>,
    /// Whether only the worlds with the evidence in some answer set count.
    pub is_conditional: bool,
}

/// One conjunction of evidence.
#[derive(Clone, Copy)]
struct Observation {
    holds: Lit,
    refuted: Option<usize>,
}

impl Goals {
    /// Defines them in `program`, which is a copy of the problem's.
    pub fn add(program: &mut Program, problem: Problem) -> Self {
        let mut goals = Self {
            atoms: Vec::new(),
            questions: Vec::with_capacity(problem.questions.len()),
            violation: program.add_atom(),
        };
        goals.add_goal(program, &[]);
        let is_constraint = |rule: &Rule| rule.head.is_empty() && !rule.is_choice;
        for rule in problem.program.rules().filter(is_constraint) {
            program.add(Rule {
                is_choice: false,
                head: &[goals.violation],
                ..rule
            });
        }

        let mut observations = FxHashMap::default();
        for question in problem.questions {
            let evidence = &question.evidence;
            let Observation { holds, refuted } = *observations
                .entry(Arc::as_ptr(evidence))
                .or_insert_with(|| {
                    let holds = conjunction(program, evidence);
                    let refuted =
                        (!evidence.is_empty()).then(|| goals.add_goal(program, &[!holds]));
                    Observation { holds, refuted }
                });

            let query = conjunction(program, &question.query);
            let with = goals.add_goal(program, &[holds, query]);
            let without = goals.add_goal(program, &[holds, !query]);
            goals.questions.push(QuestionGoals {
                with,
                without,
                refuted,
                is_conditional: problem.normalizes || refuted.is_some(),
            });
        }
        goals
    }

    fn add_goal(&mut self, program: &mut Program, body: &[Lit]) -> usize {
        let atom = program.add_atom();
        program.add_normal(atom, body);
        self.atoms.push(atom);
        self.atoms.len() - 1
    }
}

/// A literal that holds just when all `literals` do.
fn conjunction(program: &mut Program, literals: &[Lit]) -> Lit {
    match *literals {
        [] => Lit::new(Atom::FALSE, false),
        [lit] => lit,
        _ => {
            let atom = program.add_atom();
            program.add_normal(atom, literals);
            Lit::new(atom, true)
        }
    }
}
