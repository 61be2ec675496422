//! Clingo's answer sets for one world at a time.

use pasp_program::{Lit, Program, Threshold};

use crate::Error;
use crate::clingo::Control;

/// A solver loaded with a ground program.
pub struct Solver {
    control: Control<()>,
    /// Clingo's number for each atom.
    atoms: Vec<i32>,
    variables: Vec<i32>,
}

fn literal(atoms: &[i32], lit: Lit) -> i32 {
    if lit.is_positive() {
        atoms[lit.atom().index()]
    } else {
        -atoms[lit.atom().index()]
    }
}

impl Solver {
    /// Loads `program`. With a `seed`, answer sets come in a random order.
    pub fn new(program: &Program, seed: Option<u64>) -> Result<Self, Error> {
        let seeded = seed.map(|seed| format!("--seed={}", seed % (1 << 31)));
        let mut options = vec!["--models=0", "--eq=0"];
        options.extend(
            seeded
                .iter()
                .flat_map(|seed| ["--sign-def=rnd", "--rand-freq=1", seed]),
        );
        let mut control = Control::new(&options, ())?;
        let atoms = control.with_backend(|backend| {
            let atoms = (0..program.atom_count())
                .map(|_| backend.add_atom(None).map(|atom| atom as i32))
                .collect::<Result<Vec<_>, _>>()?;
            for variable in &program.variables {
                backend.rule(true, &[atoms[variable.atom.index()] as u32], &[])?;
            }
            for rule in program.rules() {
                let head: Vec<u32> = rule
                    .head
                    .iter()
                    .map(|atom| atoms[atom.index()] as u32)
                    .collect();
                let body = rule.body.iter().map(|&lit| literal(&atoms, lit));
                match rule.threshold {
                    None => backend.rule(rule.is_choice, &head, &body.collect::<Vec<_>>()),
                    Some(Threshold { bound, weights }) => {
                        let body: Vec<(i32, i32)> = body
                            .zip(weights.iter().map(|&weight| weight as i32))
                            .collect();
                        backend.weight_rule(
                            rule.is_choice,
                            &head,
                            bound.clamp(0, i32::MAX.into()) as i32,
                            &body,
                        )
                    }
                }?;
            }
            Ok(atoms)
        })?;
        let variables = program
            .variables
            .iter()
            .map(|variable| atoms[variable.atom.index()])
            .collect();
        Ok(Self {
            control,
            atoms,
            variables,
        })
    }

    /// Shows `visit` each answer set of `world`, as a test of literals, until it returns false.
    pub fn answer_sets(
        &mut self,
        world: &[bool],
        mut visit: impl FnMut(&dyn Fn(Lit) -> bool) -> bool,
    ) -> Result<(), Error> {
        let assumptions: Vec<i32> = self
            .variables
            .iter()
            .zip(world)
            .map(|(&atom, &value)| if value { atom } else { -atom })
            .collect();
        self.control.solve(&assumptions, |model| {
            visit(&|lit| model.holds(literal(&self.atoms, lit)))
        })
    }
}
