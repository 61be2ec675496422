//! Which rules fire: the least fixpoint in which a body holds once its intervals are entailed.

use pasp_syntax::annotated::{Annotated, Formula, Program};

use crate::classes::Classes;
use crate::{Error, linear};

/// An interval is entailed if the tightest one passes it by no more than this.
const TOLERANCE: f64 = 1e-9;
/// How many sets of statements are tried in search of a smaller conflict.
const CONFLICT_TRIALS: usize = 3000;

struct Fixpoint<'a> {
    program: &'a Program,
    stop: &'a dyn Fn() -> bool,
}

/// The statements that fire, in order.
pub(crate) fn fired(program: &Program, stop: &dyn Fn() -> bool) -> Result<Vec<usize>, Error> {
    let (fixpoint, all) = (
        Fixpoint { program, stop },
        Vec::from_iter(0..program.rules.len()),
    );
    match fixpoint.of(&all)? {
        Some(fired) => Ok(fired),
        None => Err(Error::Inconsistent(fixpoint.conflict(all)?)),
    }
}

impl Fixpoint<'_> {
    fn tightest(&self, fired: &[usize], formula: &Formula) -> Result<Option<[f64; 2]>, Error> {
        if (self.stop)() {
            return Err(Error::Stopped);
        }
        let heads: Vec<&Annotated> = fired
            .iter()
            .map(|&rule| &self.program.rules[rule].head)
            .collect();
        linear::tightest(&Classes::of(&heads, formula, self.program.atoms.len())?)
    }

    /// Those of `statements` that fire, or `None` if their heads contradict each other.
    fn of(&self, statements: &[usize]) -> Result<Option<Vec<usize>>, Error> {
        let (mut fired, mut waiting): (Vec<usize>, Vec<usize>) = statements
            .iter()
            .partition(|&&rule| self.program.rules[rule].body.is_empty());
        loop {
            let before = fired.len();
            'rules: for rule in std::mem::take(&mut waiting) {
                for part in &self.program.rules[rule].body {
                    let Some([low, high]) = self.tightest(&fired, &part.formula)? else {
                        return Ok(None);
                    };
                    if low < part.low - TOLERANCE || high > part.high + TOLERANCE {
                        waiting.push(rule);
                        continue 'rules;
                    }
                }
                fired.push(rule);
            }
            if fired.len() == before {
                fired.sort_unstable();
                return Ok(self
                    .tightest(&fired, &Formula::And(Vec::new()))?
                    .map(|_| fired));
            }
        }
    }

    /// An inconsistent subset of `all` from which no statement can go. It is a smallest one too, unless there are
    /// too many smaller sets to try.
    fn conflict(&self, all: Vec<usize>) -> Result<Vec<usize>, Error> {
        let mut needed = all.clone();
        for statement in all.iter().rev() {
            let others: Vec<usize> = needed
                .iter()
                .copied()
                .filter(|other| other != statement)
                .collect();
            if self.of(&others)?.is_none() {
                needed = others;
            }
        }
        let (mut sets, mut trials) = (vec![Vec::new()], 0);
        for _ in 1..needed.len() {
            let extend = |set: &Vec<usize>| {
                (set.last().map_or(0, |last| last + 1)..all.len())
                    .map(|next| [&set[..], &[next]].concat())
                    .collect::<Vec<_>>()
            };
            sets = sets
                .iter()
                .flat_map(extend)
                .take(CONFLICT_TRIALS - trials)
                .collect();
            trials += sets.len();
            for set in &sets {
                if self.of(set)?.is_none() {
                    return Ok(set.clone());
                }
            }
        }
        Ok(needed)
    }
}
