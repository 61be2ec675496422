//! Partial stable models as answer sets (Janhunen, Niemelä, Seipel, Simons and You, *Unfolding
//! Partiality and Disjunctions in Stable Model Semantics*, 2006).
//!
//! Each atom `a` gets a twin `a*` for "true or undefined". Each rule comes twice: what is true
//! follows from what is true or false, and what is possible from what is possible or not true.
//!
//! ```text
//! p :- a, not p.      becomes      p :- a, not p*.      p* :- a*, not p.      p* :- p.
//! ```
//!
//! Only a cycle through negation leaves an atom undefined, so an atom that depends on none is its
//! own twin. A constraint forbids that its body is true, and lets it be undefined. A choice rule
//! takes an atom or leaves it; one that it takes has the value of the body at least.

use pasp_program::{Atom, Lit, Program, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Valuation, name_body};
use crate::dependencies::Dependencies;

/// Unfolds `program`, and returns the valuations of `atoms`. With `is_least_undefined`, only the
/// L-stable models count: those whose undefined atoms are minimal by inclusion.
pub(super) fn unfold(
    program: &mut Program,
    atoms: impl Iterator<Item = Atom>,
    is_least_undefined: bool,
) -> FxHashMap<Atom, Valuation> {
    let mut unfolding = Unfolding {
        program: program.without_rules(),
        valuations: program.atoms().map(Valuation::two_valued).collect(),
    };
    for atom in three_valued_atoms(program) {
        let is_undefined = unfolding.add_twin(atom);
        // Atoms without names are the grounder's, and must not tell models apart.
        if is_least_undefined && program.name(atom).is_some() {
            unfolding.program.minimized.push(is_undefined);
        }
    }
    for rule in program.rules() {
        unfolding.add_rule(rule);
    }

    *program = unfolding.program;
    let valuation = |atom: Atom| (atom, unfolding.valuations[atom.index()]);
    atoms.map(valuation).collect()
}

/// The atoms that depend on a cycle through negation.
fn three_valued_atoms(program: &Program) -> Vec<Atom> {
    let dependencies = Dependencies::of(program);
    let mut is_found = vec![false; program.atom_count()];
    let mut found = Vec::new();
    for component in dependencies.components() {
        let members: FxHashSet<Atom> = component.iter().copied().collect();
        let can_be_undefined = |lit: Lit| {
            is_found[lit.atom().index()] || !lit.is_positive() && members.contains(&lit.atom())
        };
        let mut literals = component
            .iter()
            .flat_map(|&atom| dependencies.body_literals(atom));
        if literals.any(can_be_undefined) {
            for &atom in &component {
                is_found[atom.index()] = true;
            }
            found.extend(&component);
        }
    }
    found
}

struct Unfolding {
    program: Program,
    valuations: Vec<Valuation>,
}

impl Unfolding {
    /// Returns the atom for `atom` being undefined.
    fn add_twin(&mut self, atom: Atom) -> Atom {
        let is_possible = self.program.add_atom();
        let is_undefined = self.program.add_atom();
        self.program
            .add_normal(is_possible, &[Lit::new(atom, true)]);
        let only_possible = [Lit::new(is_possible, true), Lit::new(atom, false)];
        self.program.add_normal(is_undefined, &only_possible);

        self.valuations[atom.index()] = Valuation {
            is_true: atom,
            is_possible,
            is_undefined,
        };
        is_undefined
    }

    fn twin(&self, atom: Atom) -> Atom {
        self.valuations[atom.index()].is_possible
    }

    /// `body` with twins in the place of the atoms that have the given sign.
    fn with_twins(&self, body: &[Lit], is_positive: bool) -> Vec<Lit> {
        let replace = |&lit: &Lit| {
            if lit.is_positive() == is_positive {
                Lit::new(self.twin(lit.atom()), is_positive)
            } else {
                lit
            }
        };
        body.iter().map(replace).collect()
    }

    fn add_rule(&mut self, rule: Rule) {
        let twins: Vec<Atom> = rule.head.iter().map(|&atom| self.twin(atom)).collect();
        let if_true = Rule {
            body: &self.with_twins(rule.body, false),
            ..rule
        };
        let if_possible = Rule {
            head: &twins,
            body: &self.with_twins(rule.body, true),
            ..rule
        };

        if twins == rule.head {
            self.program.add(if_true);
        } else if rule.is_choice {
            let is_true = name_body(&mut self.program, if_true);
            let is_possible = name_body(&mut self.program, if_possible);
            for &atom in rule.head {
                self.add_choice(atom, is_true, is_possible);
            }
        } else {
            self.program.add(if_true);
            self.program.add(if_possible);
        }
    }

    /// Adds `{ atom } :- body.`, given the literals for the body being true and being possible.
    fn add_choice(&mut self, atom: Atom, is_true: Lit, is_possible: Lit) {
        let twin = self.twin(atom);
        let pick = self.program.add_atom();
        let is_picked = Lit::new(pick, true);
        self.program.add(Rule {
            is_choice: true,
            head: &[pick],
            body: &[is_possible],
            threshold: None,
        });
        self.program.add_normal(atom, &[is_picked, is_true]);
        self.program.add_normal(twin, &[is_picked, is_possible]);

        // Where the atom has the body's value anyway, the pick makes no difference. It is then
        // made, so that the model is not counted twice.
        for body in [
            &[!is_picked, is_possible, Lit::new(atom, true)][..],
            &[!is_picked, is_possible, !is_true, Lit::new(twin, true)],
        ] {
            self.program.add(Rule {
                is_choice: false,
                head: &[],
                body,
                threshold: None,
            });
        }
    }
}
