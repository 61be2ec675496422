//! The rows of the data as ground events, with equal ones merged, and their split into training and held-out sets.

use pasp_program::{Atom, Grounding, Lit};
use pasp_syntax::core::Role;
use pasp_syntax::data::{Data, Row};
use pasp_syntax::{Fault, Span, Vocabulary};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::HeldOut;
use crate::Id;
use crate::error::{Failure, require};
use crate::task::Task;

pub(super) struct Examples {
    rows: Vec<Row>,
    /// The distinct conjunctions, in an order that keeps similar ones together.
    pub events: Vec<Vec<Lit>>,
    /// The event of each row.
    event_of: Vec<usize>,
    /// Indices of rows.
    pub train: Vec<usize>,
    pub test: Vec<usize>,
}

impl Examples {
    pub fn new(
        task: &mut Task,
        mut data: Data,
        grounding: &Grounding,
        vocabulary: &Vocabulary,
    ) -> Result<Self, Fault> {
        let (mut atoms, mut evidence) = (vec![Atom::FALSE; data.atoms.len()], Vec::new());
        for mentioned in &grounding.mentioned {
            match mentioned.role {
                Role::Listed(index) => atoms[index] = mentioned.literals[0].atom(),
                _ => evidence.push(mentioned),
            }
        }
        // The program's own evidence holds in every interpretation, and is one by itself if there are no others.
        if let (true, Some(first)) = (data.rows.is_empty(), evidence.first()) {
            data.rows.push(Row {
                id: Id::Number(1),
                literals: Vec::new(),
                weight: 1.0,
                span: first.span,
            });
        }
        if data.rows.is_empty() {
            return Err(Fault::unlocated("there are no interpretations").help(
                "give a file with `--interp`, or write `#positive(1, atom).` in the program",
            ));
        }
        let is_missing = |atom: &pasp_syntax::Term| {
            atom.signature()
                .is_some_and(|predicate| vocabulary.is_defined(predicate))
        };
        for ((atom, span), _) in data
            .atoms
            .iter()
            .zip(&atoms)
            .filter(|&((atom, _), &ground)| ground == Atom::FALSE && is_missing(atom))
        {
            task.warn(
                Fault::new(
                    *span,
                    format!("the program cannot derive `{atom}`, so it is false"),
                )
                .on(atom.to_string()),
            );
        }
        let event = |row: &mut Row| {
            row.literals.sort_unstable();
            if let Some(pair) = row
                .literals
                .windows(2)
                .find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
            {
                task.warn(Fault::new(
                    row.span,
                    format!(
                        "interpretation {} has `{}` both true and false",
                        row.id, data.atoms[pair[0].0 as usize].0
                    ),
                ));
            }
            let own = row
                .literals
                .iter()
                .map(|&(atom, value)| Lit::new(atoms[atom as usize], value));
            let mut literals: Vec<Lit> = own
                .chain(
                    evidence
                        .iter()
                        .flat_map(|mentioned| mentioned.literals.iter().copied()),
                )
                .collect();
            literals.sort_unstable();
            literals.dedup();
            literals
        };
        let of_rows: Vec<Vec<Lit>> = data.rows.iter_mut().map(event).collect();
        let mut events: Vec<Vec<Lit>> = of_rows
            .iter()
            .collect::<FxHashSet<_>>()
            .into_iter()
            .cloned()
            .collect();
        events.sort_unstable();
        let event_of = of_rows
            .iter()
            .map(|own| events.partition_point(|event| event < own))
            .collect();

        let test = listed(task, &data.rows, &data.test);
        let unlisted = || {
            (0..data.rows.len())
                .filter(|row| test.binary_search(row).is_err())
                .collect()
        };
        let train = if data.train.is_empty() {
            unlisted()
        } else {
            listed(task, &data.rows, &data.train)
        };
        if train.is_empty() {
            return Err(Fault::unlocated("no interpretation is left to learn from")
                .help("list some under `#train`"));
        }
        Ok(Self {
            rows: data.rows,
            events,
            event_of,
            train,
            test,
        })
    }

    /// The training rows, shuffled into `count` folds.
    pub fn folds(&self, count: Option<usize>, seed: u64) -> Result<Vec<Vec<usize>>, Failure> {
        let Some(count) = count else {
            return Ok(Vec::new());
        };
        require(
            (2..=self.train.len()).contains(&count),
            format!(
                "`--folds` must be from 2 to the number of interpretations, which is {}",
                self.train.len()
            ),
        )?;
        let (mut rows, mut folds) = (self.train.clone(), vec![Vec::new(); count]);
        rows.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        rows.into_iter()
            .enumerate()
            .for_each(|(at, row)| folds[at % count].push(row));
        folds.iter_mut().for_each(|fold| fold.sort_unstable());
        Ok(folds)
    }

    /// The weight of each event in all the training rows, and then in those outside each fold.
    pub fn weightings(&self, folds: &[Vec<usize>], is_impossible: &[bool]) -> Vec<Vec<f64>> {
        let without = |left_out: &Vec<usize>| {
            let mut weights = vec![0.0; self.events.len()];
            for &row in self.train.iter().filter(|&&row| {
                !is_impossible[self.event_of[row]] && left_out.binary_search(&row).is_err()
            }) {
                weights[self.event_of[row]] += self.rows[row].weight;
            }
            weights
        };
        std::iter::once(&Vec::new())
            .chain(folds)
            .map(without)
            .collect()
    }

    /// The training rows that no parameters explain, with a warning if there are any.
    pub fn impossible(&self, task: &mut Task, is_impossible: &[bool]) -> Vec<Id> {
        let rows: Vec<&Row> = self
            .train
            .iter()
            .filter(|&&row| is_impossible[self.event_of[row]])
            .map(|&row| &self.rows[row])
            .collect();
        if let Some(first) = rows.first() {
            let (count, all) = (rows.len(), self.train.len());
            task.warn(Fault::new(first.span, format!("no parameters can explain {count} of the {all} interpretations, which are left out; the first is {}", first.id)));
        }
        rows.into_iter().map(|row| row.id.clone()).collect()
    }

    /// Scores `rows`, given the logarithm of each event's probability.
    pub fn held_out(&self, rows: &[usize], logarithms: &[f64]) -> HeldOut {
        let (explained, impossible): (Vec<usize>, Vec<usize>) = rows
            .iter()
            .partition(|&&row| logarithms[self.event_of[row]].is_finite());
        HeldOut {
            log_likelihood: explained.iter().fold(0.0, |sum, &row| {
                sum + self.rows[row].weight * logarithms[self.event_of[row]]
            }),
            interpretations: rows.len(),
            impossible: impossible
                .into_iter()
                .map(|row| self.rows[row].id.clone())
                .collect(),
        }
    }
}

/// The indices of the rows with one of `ids`, with a warning for an id that none has.
fn listed(task: &mut Task, rows: &[Row], ids: &[(Id, Span)]) -> Vec<usize> {
    if ids.is_empty() {
        return Vec::new();
    }
    let (known, wanted): (FxHashSet<&Id>, FxHashSet<&Id>) = (
        rows.iter().map(|row| &row.id).collect(),
        ids.iter().map(|(id, _)| id).collect(),
    );
    if let Some((id, span)) = ids.iter().find(|(id, _)| !known.contains(id)) {
        task.warn(Fault::new(*span, format!("there is no interpretation {id}")).on(id.to_string()));
    }
    (0..rows.len())
        .filter(|&row| wanted.contains(&rows[row].id))
        .collect()
}
