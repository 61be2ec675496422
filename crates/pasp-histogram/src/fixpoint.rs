//! Which rules fire: the least fixpoint in which a body holds once its intervals are entailed.
//!
//! The heads that have fired *entail* `F : [l, u]` if the tightest interval that they give `F` lies
//! within `[l, u]`. More heads only narrow that interval. So a rule that has fired stays fired, and
//! the order of the rules does not matter.
//!
//! For example, `a : [0.7, 0.8].` entails the body of `b : [0.9, 1] :- a : [0.6, 0.9].` but not
//! `a : [0.75, 1]`, though some distributions satisfy that too.

use crate::classes::Classes;
use crate::{Config, Error, Formula, Interval, Program, system};

/// The statements that fire, in order.
pub(crate) fn fired(
    program: &Program,
    config: &Config,
    stop: &dyn Fn() -> bool,
) -> Result<Vec<usize>, Error> {
    let fixpoint = Fixpoint {
        program,
        config,
        stop,
    };

    let all = Vec::from_iter(0..program.rules.len());
    if let Some(fired) = fixpoint.of(&all)? {
        return Ok(fired);
    }

    let minimal = fixpoint.minimal_conflict(all)?;
    let smaller = fixpoint.conflict_smaller_than(minimal.len())?;
    Err(Error::Inconsistent(smaller.unwrap_or(minimal)))
}

/// What the heads that have fired say about a rule's body.
enum Body {
    Entailed,
    NotEntailed,
    /// Nothing, since they contradict each other.
    Contradiction,
}

struct Fixpoint<'a> {
    program: &'a Program,
    config: &'a Config,
    stop: &'a dyn Fn() -> bool,
}

impl Fixpoint<'_> {
    /// Those of `statements` that fire, or `None` if their heads contradict each other.
    fn of(&self, statements: &[usize]) -> Result<Option<Vec<usize>>, Error> {
        let is_fact = |&rule: &usize| self.program.rules[rule].body.is_empty();
        let (mut fired, mut waiting): (Vec<usize>, Vec<usize>) =
            statements.iter().copied().partition(is_fact);

        loop {
            let fired_before = fired.len();
            for rule in std::mem::take(&mut waiting) {
                match self.body(rule, &fired)? {
                    Body::Entailed => fired.push(rule),
                    Body::NotEntailed => waiting.push(rule),
                    Body::Contradiction => return Ok(None),
                }
            }
            if fired.len() == fired_before {
                break;
            }
        }

        fired.sort_unstable();
        match self.tightest(&fired, &Formula::Constant(true))? {
            Some(_) => Ok(Some(fired)),
            None => Ok(None),
        }
    }

    fn body(&self, rule: usize, fired: &[usize]) -> Result<Body, Error> {
        for part in &self.program.rules[rule].body {
            match self.tightest(fired, &part.formula)? {
                None => return Ok(Body::Contradiction),
                Some(interval) if interval.is_within(part.interval) => {}
                Some(_) => return Ok(Body::NotEntailed),
            }
        }
        Ok(Body::Entailed)
    }

    /// The tightest interval of `formula`, or `None` if the heads contradict each other.
    fn tightest(&self, fired: &[usize], formula: &Formula) -> Result<Option<Interval>, Error> {
        if (self.stop)() {
            return Err(Error::Stopped);
        }

        let heads = self.program.heads(fired);
        let classes = Classes::of(&heads, formula, self.program.atom_count, self.config)?;
        system::tightest(&classes, self.config)
    }

    fn is_conflict(&self, statements: &[usize]) -> Result<bool, Error> {
        Ok(self.of(statements)?.is_none())
    }

    /// Drops statements from `conflict`, the last first, until none can go.
    fn minimal_conflict(&self, mut conflict: Vec<usize>) -> Result<Vec<usize>, Error> {
        for position in (0..conflict.len()).rev() {
            let statement = conflict.remove(position);
            if !self.is_conflict(&conflict)? {
                conflict.insert(position, statement);
            }
        }
        Ok(conflict)
    }

    /// A smallest conflict, if it has fewer than `size` statements and is found within the trials.
    fn conflict_smaller_than(&self, size: usize) -> Result<Option<Vec<usize>>, Error> {
        let mut trials_left = self.config.conflict_trials;
        let mut sets = vec![Vec::new()];

        for _ in 1..size {
            let mut larger_sets = Vec::new();
            for set in &sets {
                // Each set is made once, in increasing order.
                let first = set.last().map_or(0, |last| last + 1);
                for next in first..self.program.rules.len() {
                    if trials_left == 0 {
                        return Ok(None);
                    }
                    trials_left -= 1;

                    let larger = [&set[..], &[next]].concat();
                    if self.is_conflict(&larger)? {
                        return Ok(Some(larger));
                    }
                    larger_sets.push(larger);
                }
            }
            sets = larger_sets;
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{A, B, C, annotated, both};
    use crate::{Annotated, Rule};

    fn rule(head: Annotated, body: &[Annotated]) -> Rule {
        Rule {
            head,
            body: body.to_vec(),
        }
    }

    fn fire(rules: Vec<Rule>, config: &Config) -> Result<Vec<usize>, Error> {
        let program = Program {
            atom_count: 3,
            rules,
        };
        fired(&program, config, &|| false)
    }

    #[test]
    fn a_rule_fires_on_what_later_rules_entail_but_not_on_an_overlap() {
        let rules = vec![
            rule(annotated(C, 0.1, 0.2), &[annotated(B, 0.9, 1.0)]),
            rule(annotated(B, 0.9, 1.0), &[annotated(A, 0.6, 0.9)]),
            rule(annotated(C, 0.5, 0.5), &[annotated(A, 0.75, 1.0)]),
            rule(annotated(A, 0.7, 0.8), &[]),
        ];

        assert_eq!(fire(rules, &Config::default()), Ok(vec![0, 1, 3]));
    }

    #[test]
    fn without_trials_a_conflict_is_minimal_but_not_smallest() {
        let facts = [
            annotated(A, 0.6, 1.0),
            annotated(B, 0.6, 1.0),
            annotated(both(A, B), 0.0, 0.1),
            annotated(B, 0.0, 0.5),
        ];
        let rules = Vec::from(facts.map(|fact| rule(fact, &[])));
        let hasty = Config {
            conflict_trials: 0,
            ..Config::default()
        };

        let minimal = fire(rules.clone(), &hasty);
        let smallest = fire(rules, &Config::default());

        assert_eq!(minimal, Err(Error::Inconsistent(vec![0, 1, 2])));
        assert_eq!(smallest, Err(Error::Inconsistent(vec![1, 3])));
    }
}
