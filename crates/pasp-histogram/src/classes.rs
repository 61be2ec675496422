//! Merges the worlds that no formula tells apart, without listing them.
//!
//! Atoms are fixed one at a time. Partial worlds that leave the same rest of every formula are merged at once.

use pasp_syntax::annotated::{Annotated, Formula};
use rustc_hash::FxHashMap;

use crate::Error;

const MAX_CLASSES: usize = 100_000;
/// How many kinds of partial world there may be on the way.
const MAX_PARTIAL: usize = 4 * MAX_CLASSES;
/// A class's size must fit a float.
const MAX_ATOMS: usize = 1000;
const FALSE: u32 = 0;
const TRUE: u32 = 1;

pub(crate) struct Classes {
    /// For each class, whether it satisfies each annotated formula, and last the query.
    pub truths: Vec<Vec<bool>>,
    /// How many worlds each has.
    pub sizes: Vec<f64>,
    /// The interval of each annotated formula.
    pub intervals: Vec<[f64; 2]>,
}

/// `formula` with `atom` fixed.
fn restrict(formula: &Formula, atom: usize, value: bool) -> Formula {
    let constant = |value: bool| {
        if value {
            Formula::And(Vec::new())
        } else {
            Formula::Or(Vec::new())
        }
    };
    match formula {
        Formula::Atom(own) => {
            if *own == atom {
                constant(value)
            } else {
                formula.clone()
            }
        }
        Formula::Not(inner) => match restrict(inner, atom, value) {
            rest if rest == constant(true) => constant(false),
            rest if rest == constant(false) => constant(true),
            rest => Formula::Not(Box::new(rest)),
        },
        Formula::And(parts) | Formula::Or(parts) => {
            let neutral = matches!(formula, Formula::And(_));
            let mut rests: Vec<Formula> = parts
                .iter()
                .map(|part| restrict(part, atom, value))
                .filter(|rest| *rest != constant(neutral))
                .collect();
            match rests.len() {
                _ if rests.contains(&constant(!neutral)) => constant(!neutral),
                1 => rests.remove(0),
                _ if neutral => Formula::And(rests),
                _ => Formula::Or(rests),
            }
        }
    }
}

fn atoms_of(formula: &Formula, atoms: &mut Vec<usize>) {
    match formula {
        Formula::Atom(atom) if atoms.contains(atom) => {}
        Formula::Atom(atom) => atoms.push(*atom),
        Formula::Not(inner) => atoms_of(inner, atoms),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().for_each(|part| atoms_of(part, atoms))
        }
    }
}

/// The atoms that occur, always next those of the formula that is nearest to being decided.
fn atom_order(formulas: &[&Formula]) -> Vec<usize> {
    let mut order = Vec::new();
    loop {
        let extended = formulas.iter().map(|formula| {
            let mut atoms = order.clone();
            atoms_of(formula, &mut atoms);
            atoms
        });
        match extended
            .filter(|atoms| atoms.len() > order.len())
            .min_by_key(Vec::len)
        {
            Some(longer) => order = longer,
            None => return order,
        }
    }
}

impl Classes {
    pub fn of(annotated: &[&Annotated], query: &Formula, atoms: usize) -> Result<Self, Error> {
        let too_many = || {
            Error::TooLarge(format!(
                "the formulas split the worlds into more than {MAX_CLASSES} classes; use fewer statements"
            ))
        };
        if atoms > MAX_ATOMS {
            return Err(Error::TooLarge(format!(
                "the program has more than {MAX_ATOMS} atoms"
            )));
        }
        let formulas: Vec<&Formula> = annotated
            .iter()
            .map(|annotated| &annotated.formula)
            .chain([query])
            .collect();
        let order = atom_order(&formulas);
        let constants = [Formula::Or(Vec::new()), Formula::And(Vec::new())];
        let mut rests: Vec<Formula> = constants
            .iter()
            .chain(formulas.iter().copied())
            .cloned()
            .collect();
        let mut partial = vec![(
            (2..rests.len() as u32).collect::<Vec<u32>>(),
            ((atoms - order.len()) as f64).exp2(),
        )];
        for atom in order {
            let mut numbers: FxHashMap<Formula, u32> =
                constants.iter().cloned().zip([FALSE, TRUE]).collect();
            let mut number = |rest: Formula| {
                let next = numbers.len() as u32;
                *numbers.entry(rest).or_insert(next)
            };
            let cases: Vec<[u32; 2]> = rests
                .iter()
                .map(|rest| [false, true].map(|value| number(restrict(rest, atom, value))))
                .collect();
            let mut merged: FxHashMap<Vec<u32>, f64> = FxHashMap::default();
            for (state, size) in &partial {
                (0..2).for_each(|value| {
                    *merged
                        .entry(
                            state
                                .iter()
                                .map(|&rest| cases[rest as usize][value])
                                .collect(),
                        )
                        .or_default() += size
                });
                if merged.len() > MAX_PARTIAL {
                    return Err(too_many());
                }
            }
            partial = merged.into_iter().collect();
            rests.resize(numbers.len(), constants[0].clone());
            numbers
                .into_iter()
                .for_each(|(rest, number)| rests[number as usize] = rest);
        }
        if partial.len() > MAX_CLASSES {
            return Err(too_many());
        }
        partial.sort_by(|a, b| a.0.cmp(&b.0));
        let (truths, sizes) = partial
            .into_iter()
            .map(|(state, size)| (state.iter().map(|&rest| rest == TRUE).collect(), size))
            .unzip();
        Ok(Self {
            truths,
            sizes,
            intervals: annotated
                .iter()
                .map(|annotated| [annotated.low, annotated.high])
                .collect(),
        })
    }
}
