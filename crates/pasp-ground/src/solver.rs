//! Clingo's answer sets for one world at a time.

use pasp_program::dependencies::{Dependencies, is_disjunction};
use pasp_program::{Atom, Lit, Program, Rule, Threshold};

use crate::Error;
use crate::clingo::{Backend, Control, Sealed, WeightedLiteral};

/// Turns weight rules into normal ones. Otherwise clasp can lose an answer set where one is on a head
/// cycle.
const UNFOLD_SUMS: &str = "--trans-ext=weight";

/// A solver loaded with a ground program.
pub struct Solver {
    control: Control<()>,
    numbers: Numbers,
    /// The atom of each random variable.
    variables: Vec<Atom>,
}

/// Clingo's number for each atom.
struct Numbers(Vec<u32>);

impl Numbers {
    fn atom(&self, atom: Atom) -> u32 {
        self.0[atom.index()]
    }

    fn literal(&self, lit: Lit) -> i32 {
        let number = self.atom(lit.atom()) as i32;
        if lit.is_positive() { number } else { -number }
    }

    fn add_rule(&self, backend: &mut Backend, rule: Rule) -> Result<(), Error> {
        let head: Vec<u32> = rule.head.iter().map(|&atom| self.atom(atom)).collect();
        let body: Vec<i32> = rule.body.iter().map(|&lit| self.literal(lit)).collect();
        let Some(Threshold { bound, weights }) = rule.threshold else {
            return backend.rule(rule.is_choice, &head, &body);
        };

        // Grounding refuses weights whose sum passes 32 bits.
        let weighted = |(literal, &weight): (i32, &i64)| WeightedLiteral {
            literal,
            weight: weight as i32,
        };
        let body: Vec<WeightedLiteral> = body.into_iter().zip(weights).map(weighted).collect();
        let bound = bound.clamp(0, i32::MAX.into()) as i32;
        backend.weight_rule(rule.is_choice, &head, bound, &body)
    }
}

/// Whether a weight rule and a disjunction depend on each other.
fn may_have_sum_on_head_cycle(program: &Program) -> bool {
    let dependencies = Dependencies::of(program);
    dependencies.components().iter().any(|component| {
        let mut rules = component.iter().flat_map(|&atom| dependencies.rules(atom));
        rules.clone().any(is_disjunction) && rules.any(|rule| rule.threshold.is_some())
    })
}

impl Solver {
    /// Loads `program`. With a `seed`, answer sets come in a random order.
    pub fn new(program: &Program, seed: Option<u64>) -> Result<Self, Error> {
        let seed = seed.map(|seed| format!("--seed={}", seed % (1 << 31)));
        let mut options = vec!["--models=0", "--eq=0"];
        if let Some(seed) = &seed {
            options.extend(["--sign-def=rnd", "--rand-freq=1", seed]);
        }
        if may_have_sum_on_head_cycle(program) {
            options.push(UNFOLD_SUMS);
        }
        let variables: Vec<Atom> = program
            .variables
            .iter()
            .map(|variable| variable.atom)
            .collect();

        let mut control = Control::new(&options, ())?;
        let numbers = control.with_backend(|backend| {
            let numbers = program.atoms().map(|_| backend.add_atom(None));
            let numbers = Numbers(numbers.collect::<Result<_, _>>()?);
            // Each variable is a free choice, which a world then fixes by an assumption.
            for &variable in &variables {
                backend.rule(true, &[numbers.atom(variable)], &[])?;
            }
            for rule in program.rules() {
                numbers.add_rule(backend, rule)?;
            }
            Ok(numbers)
        })?;
        Ok(Self {
            control,
            numbers,
            variables,
        })
    }

    /// Shows `visit` each answer set of `world`, as a test of literals, until it returns false.
    pub fn answer_sets(
        &mut self,
        world: &[bool],
        mut visit: impl FnMut(&dyn Fn(Lit) -> bool) -> bool,
    ) -> Result<(), Error> {
        debug_assert_eq!(world.len(), self.variables.len());
        let assumption =
            |(&atom, &value): (&Atom, &bool)| self.numbers.literal(Lit::new(atom, value));
        let assumptions: Vec<i32> = self.variables.iter().zip(world).map(assumption).collect();

        self.control.solve(&assumptions, |model| {
            visit(&|lit| model.holds(self.numbers.literal(lit)))
        })
    }
}

/// A solver for many short searches under assumptions. Those of several threads run side by side.
pub struct Searcher {
    control: Sealed,
    /// A free atom that nothing reads. Assuming it is always a decision, so no search leaves anything
    /// behind that does not follow from the rules.
    anchor: i32,
    numbers: Numbers,
}

/// How a [`Searcher`] goes about its work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// A search gives up after this many conflicts.
    pub conflicts: Option<u32>,
    /// At most about this many learned clauses are kept.
    pub lemmas: Option<u32>,
    /// Turns weight rules into normal ones, which those on a head cycle need.
    pub unfolds_sums: bool,
}

impl Searcher {
    /// Loads the rules of `program`, with a free choice for each of the `inputs`. Only atoms that
    /// occur in those can be assumed or tested.
    pub fn new(program: &Program, inputs: &[Atom], effort: Effort) -> Result<Self, Error> {
        let conflicts = effort.conflicts.map(|most| format!("--solve-limit={most}"));
        let lemmas = effort.lemmas.map(|most| format!("--del-max={most}"));
        let mut options = vec!["--models=0", "--eq=0"];
        options.extend(conflicts.as_deref());
        options.extend(lemmas.as_deref());
        options.extend(effort.unfolds_sums.then_some(UNFOLD_SUMS));

        let mut occurring = inputs.to_vec();
        for rule in program.rules() {
            occurring.extend(rule.head);
            occurring.extend(rule.body.iter().map(|lit| lit.atom()));
        }
        occurring.sort_unstable();
        occurring.dedup();

        let mut control = Control::new(&options, ())?;
        let (numbers, anchor) = control.with_backend(|backend| {
            let anchor = backend.add_atom(None)?;
            backend.rule(true, &[anchor], &[])?;

            let count = occurring.last().map_or(0, |atom| atom.index() + 1);
            let mut numbers = Numbers(vec![0; count]);
            for atom in occurring {
                numbers.0[atom.index()] = backend.add_atom(None)?;
            }
            for &input in inputs {
                backend.rule(true, &[numbers.atom(input)], &[])?;
            }
            for rule in program.rules() {
                numbers.add_rule(backend, rule)?;
            }
            Ok((numbers, anchor as i32))
        })?;

        let mut control = Sealed::new(control);
        control.drop_step_assumption()?;
        Ok(Self {
            control,
            anchor,
            numbers,
        })
    }

    /// Shows `visit` each answer set with the `assumptions`, as a test of atoms, until it returns
    /// false or the search gives up. Tells whether no answer set is left. What a search has learned
    /// serves the next.
    pub fn search(
        &mut self,
        assumptions: &[Lit],
        mut visit: impl FnMut(&dyn Fn(Atom) -> bool) -> bool,
    ) -> Result<bool, Error> {
        let numbers = &self.numbers;
        let mut literals = vec![self.anchor];
        literals.extend(assumptions.iter().map(|&lit| numbers.literal(lit)));

        self.control.search(&literals, |model| {
            visit(&|atom| model.holds(numbers.atom(atom) as i32))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_on_a_head_cycle_loses_no_answer_set() {
        let mut program = Program::default();
        program.reserve(Atom::at(10));
        let mut add = |is_choice, head: &[usize], body: &[isize], sum: Option<(i64, &[i64])>| {
            let literal = |&number: &isize| Lit::new(Atom::at(number.unsigned_abs()), number > 0);
            program.add(Rule {
                is_choice,
                head: &Vec::from_iter(head.iter().copied().map(Atom::at)),
                body: &Vec::from_iter(body.iter().map(literal)),
                threshold: sum.map(|(bound, weights)| Threshold { bound, weights }),
            });
        };
        add(true, &[1, 2, 3, 4], &[], None);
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

        let mut solver = Solver::new(&program, None).unwrap();
        solver.variables = Vec::from_iter((1..=4).map(Atom::at));
        let mut found = Vec::new();
        let visit = |holds: &dyn Fn(Lit) -> bool| {
            found.push(Vec::from_iter(
                (5..=10).filter(|&at| holds(Lit::new(Atom::at(at), true))),
            ));
            true
        };
        solver
            .answer_sets(&[true, false, true, false], visit)
            .unwrap();

        found.sort();
        assert_eq!(found, [vec![5, 7, 9, 10], vec![8, 9]]);
    }
}
