//! Merges the worlds that no formula tells apart, without listing them.
//!
//! Atoms are fixed one at a time. What a partial world leaves of a formula is its *residual*.
//! Partial worlds with the same residuals have the same future, so they are merged at once and only
//! counted, as on one level of a decision diagram. The counts always sum to the number of
//! assignments to the atoms so far. In the end every residual is a constant.
//!
//! For example, take `a & b` and `a | b`. Fixing `a` leaves `(false, b)` and `(b, true)`. Fixing
//! `b` leaves `(false, false)` once, `(false, true)` twice, and `(true, true)` once.

use rustc_hash::FxHashMap;

use crate::{Annotated, Config, Error, Formula, Interval};

/// A class's size must fit a float.
const MAX_ATOMS: usize = 1000;

/// Worlds that agree on every annotated formula and on the query.
pub(crate) struct Class {
    /// Whether they satisfy each annotated formula.
    pub truths: Vec<bool>,
    pub satisfies_query: bool,
    /// How many they are.
    pub size: f64,
}

/// All the classes, and what the program says of them.
pub(crate) struct Classes {
    pub classes: Vec<Class>,
    /// The interval of each annotated formula.
    pub intervals: Vec<Interval>,
}

impl Classes {
    /// Splits the worlds over `atom_count` atoms.
    pub fn of(
        annotated: &[&Annotated],
        query: &Formula,
        atom_count: usize,
        config: &Config,
    ) -> Result<Self, Error> {
        if atom_count > MAX_ATOMS {
            return Err(Error::TooManyAtoms(MAX_ATOMS));
        }

        let mut formulas: Vec<&Formula> = annotated.iter().map(|own| &own.formula).collect();
        formulas.push(query);
        let order = atom_order(&formulas);

        let mut level = Level::first(&formulas, atom_count - order.len());
        for atom in order {
            level = level.fix(atom, config)?;
        }
        if level.worlds.len() > config.max_classes {
            return Err(Error::TooManyClasses(config.max_classes));
        }

        Ok(Self {
            classes: level.into_classes(),
            intervals: annotated.iter().map(|own| own.interval).collect(),
        })
    }
}

/// The atoms that occur, always next those of the formula that is nearest to being decided. A
/// decided formula has only two residuals, so this keeps the levels narrow.
fn atom_order(formulas: &[&Formula]) -> Vec<usize> {
    let mut order = Vec::new();
    loop {
        let extensions = formulas.iter().map(|formula| {
            let mut atoms = order.clone();
            formula.add_atoms(&mut atoms);
            atoms
        });
        let shortest = extensions
            .filter(|atoms| atoms.len() > order.len())
            .min_by_key(Vec::len);

        match shortest {
            Some(longer) => order = longer,
            None => return order,
        }
    }
}

/// The index of a residual in its level.
type Residual = u32;

/// Numbers the distinct residuals of a level, with false and true first.
struct Numbering(FxHashMap<Formula, Residual>);

impl Numbering {
    fn new() -> Self {
        let mut numbering = Self(FxHashMap::default());
        numbering.number(Formula::Constant(false));
        numbering.number(Formula::Constant(true));
        numbering
    }

    fn number(&mut self, residual: Formula) -> Residual {
        let next = self.0.len() as Residual;
        *self.0.entry(residual).or_insert(next)
    }

    fn into_residuals(self) -> Vec<Formula> {
        let mut numbered = Vec::from_iter(self.0);
        numbered.sort_unstable_by_key(|&(_, number)| number);
        numbered.into_iter().map(|(residual, _)| residual).collect()
    }
}

/// The partial worlds, once some atoms are fixed.
struct Level {
    residuals: Vec<Formula>,
    /// The residual of each formula, and how many partial worlds leave just these.
    worlds: FxHashMap<Vec<Residual>, f64>,
}

impl Level {
    /// The level at which only the `idle_atoms` are fixed, which occur in no formula.
    fn first(formulas: &[&Formula], idle_atoms: usize) -> Self {
        let mut numbering = Numbering::new();
        let whole = formulas.iter().map(|&own| numbering.number(own.clone()));
        let worlds = FxHashMap::from_iter([(whole.collect(), (idle_atoms as f64).exp2())]);

        Self {
            residuals: numbering.into_residuals(),
            worlds,
        }
    }

    /// The next level, at which `atom` is fixed too.
    fn fix(self, atom: usize, config: &Config) -> Result<Self, Error> {
        // Many worlds share each residual, so each is restricted once.
        let mut numbering = Numbering::new();
        let mut if_false = Vec::with_capacity(self.residuals.len());
        let mut if_true = Vec::with_capacity(self.residuals.len());
        for residual in &self.residuals {
            if_false.push(numbering.number(residual.restrict(atom, false)));
            if_true.push(numbering.number(residual.restrict(atom, true)));
        }

        let mut worlds: FxHashMap<Vec<Residual>, f64> = FxHashMap::default();
        for (residuals, count) in &self.worlds {
            for successors in [&if_false, &if_true] {
                let next = residuals.iter().map(|&own| successors[own as usize]);
                *worlds.entry(next.collect()).or_default() += count;
            }
            if worlds.len() > config.max_partial_worlds {
                return Err(Error::TooManyClasses(config.max_classes));
            }
        }

        Ok(Self {
            residuals: numbering.into_residuals(),
            worlds,
        })
    }

    /// The classes of the last level, in the order of a truth table.
    fn into_classes(self) -> Vec<Class> {
        let truth = |&residual: &Residual| match self.residuals[residual as usize] {
            Formula::Constant(truth) => truth,
            _ => unreachable!("every atom of the formulas is fixed"),
        };

        let mut worlds = Vec::from_iter(&self.worlds);
        worlds.sort_unstable_by_key(|&(residuals, _)| residuals);

        let mut classes = Vec::with_capacity(worlds.len());
        for (residuals, &size) in worlds {
            let (query, annotated) = residuals.split_last().expect("the query is a formula");
            classes.push(Class {
                truths: annotated.iter().map(truth).collect(),
                satisfies_query: truth(query),
                size,
            });
        }
        classes
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::testing::{annotated, classes};

    const ATOMS: usize = 6;

    fn random_formula(rng: &mut impl Rng, depth: usize) -> Formula {
        if depth == 0 {
            return Formula::Atom(rng.random_range(0..ATOMS));
        }

        let mut parts: Vec<Formula> = (0..2).map(|_| random_formula(rng, depth - 1)).collect();
        match rng.random_range(0..3) {
            0 => Formula::Not(Box::new(parts.remove(0))),
            1 => Formula::And(parts),
            _ => Formula::Or(parts),
        }
    }

    fn holds(formula: &Formula, world: usize) -> bool {
        match formula {
            Formula::Constant(truth) => *truth,
            Formula::Atom(atom) => world >> atom & 1 == 1,
            Formula::Not(inner) => !holds(inner, world),
            Formula::And(parts) => parts.iter().all(|part| holds(part, world)),
            Formula::Or(parts) => parts.iter().any(|part| holds(part, world)),
        }
    }

    #[test]
    fn classes_are_the_distinct_rows_of_the_truth_table() {
        for seed in 0..100 {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            let facts = [1, 2, 3].map(|depth| annotated(random_formula(&mut rng, depth), 0.0, 1.0));
            let query = random_formula(&mut rng, 2);

            let mut table = BTreeMap::new();
            for world in 0..1 << ATOMS {
                let truths = Vec::from_iter(facts.iter().map(|fact| holds(&fact.formula, world)));
                *table.entry((truths, holds(&query, world))).or_insert(0.0) += 1.0;
            }

            let found = classes(&facts, &query, ATOMS).classes.into_iter();
            let rows = found.map(|class| ((class.truths, class.satisfies_query), class.size));
            assert_eq!(Vec::from_iter(rows), Vec::from_iter(table), "seed {seed}");
        }
    }
}
