//! Goals as tests of single variables, in groups that share their evidence.

use pasp_program::{Atom, Lit};
use rustc_hash::FxHashMap;

use super::model::Model;
use super::network::Test;
use crate::goal::{Event, events_by_evidence, mentioned_atoms};
use crate::{Bound, Error, Goal, Semantics};

/// A bound of a test.
pub(super) struct Question {
    pub test: Test,
    pub bound: Bound,
    /// The positions of the goals that it answers.
    pub goals: Vec<usize>,
}

/// What one pass over a network answers.
pub(super) struct Questions {
    /// The network follows only the answer sets that pass these tests.
    pub evidence: Vec<Test>,
    /// Those about one variable are neighbours.
    pub questions: Vec<Question>,
}

/// Adds to `model` a variable for each conjunction that is asked about.
pub(super) fn group(
    goals: &[Goal],
    model: &mut Model,
    semantics: Semantics,
) -> Result<Vec<Questions>, Error> {
    let groups: Vec<Vec<(usize, &Event)>> = events_by_evidence(goals);
    if semantics == Semantics::MaxEnt {
        // Where all answer sets of a world agree on an event, their number does not matter.
        let is_open = |atom: &Atom| model.is_open(model.test(Lit::new(*atom, true)));
        if mentioned_atoms(goals).iter().any(is_open) {
            let message = "the tree engine does not count answer sets, which the maxent semantics \
                           needs for this query; the x-first engine does";
            return Err(Error::Unsupported(message.to_owned()));
        }
    }
    Ok(groups
        .iter()
        .map(|events| questions(events, model))
        .collect())
}

fn questions(events: &[(usize, &Event)], model: &mut Model) -> Questions {
    let first = events[0].1;
    let is_one_conjunction = events
        .iter()
        .all(|(_, event)| !event.is_negated && event.query == first.query);
    let shared_query: &[Lit] = if is_one_conjunction {
        &first.query
    } else {
        &[]
    };
    let shared = first
        .evidence
        .iter()
        .chain(shared_query)
        .map(|&lit| model.test(lit));

    // A lower bound must also see the answer sets that fail the evidence, in worlds where others pass.
    let has_lower = events.iter().any(|(_, event)| event.bound == Bound::Lower);
    let (watched, evidence): (Vec<Test>, Vec<Test>) =
        shared.partition(|&test| has_lower && model.is_open(test));
    let watched = model.conjunction(watched);

    let mut conjunctions: FxHashMap<Vec<Test>, Test> = FxHashMap::default();
    let mut conjunction = |model: &mut Model, tests: Vec<Test>| match tests[..] {
        [only] | [only, Test::Constant(true)] => only,
        _ => *conjunctions
            .entry(tests)
            .or_insert_with_key(|tests| model.conjunction(tests.clone())),
    };

    let mut questions: Vec<Question> = Vec::new();
    let mut positions = FxHashMap::default();
    for &(goal, event) in events {
        let own = event.query[shared_query.len()..]
            .iter()
            .map(|&lit| model.test(lit))
            .collect();
        let query = conjunction(model, own).negated_if(event.is_negated);
        let test = conjunction(model, vec![query, watched]);
        let bound = if model.is_open(test) {
            event.bound
        } else {
            Bound::Upper
        };

        let position = *positions.entry((test, bound)).or_insert(questions.len());
        if position == questions.len() {
            questions.push(Question {
                test,
                bound,
                goals: Vec::new(),
            });
        }
        questions[position].goals.push(goal);
    }

    questions.sort_by_key(|question| question.test.variable());
    Questions {
        evidence,
        questions,
    }
}
