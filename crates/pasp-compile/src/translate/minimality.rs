//! Layers with a head cycle, where the definition of an answer set is encoded as it stands.
//!
//! The whole layer is guessed. The check is that the guess is a model, and that no proper subset of
//! it is a model of the reduct. For `a ; b.  a :- b.  b :- a.` only `{a, b}` passes, which shifting
//! would lose.

use pasp_program::{Atom, Lit, Rule};

use super::layer::{Derivation, Layer};
use super::{Translator, body};
use crate::algebra::Edge;
use crate::formula::Sort;

/// One rule of a layer's reduct.
struct Reduced<'a> {
    rule: Rule<'a>,
    layer: &'a Layer,
    side_conditions: Vec<Edge>,
    /// The positions of the heads of which it derives one.
    heads: Vec<usize>,
}

impl Translator<'_> {
    /// A guess for each atom of `layer`, with the checks that it is a minimal model.
    pub(super) fn minimal_model(
        &mut self,
        layer: &Layer,
        derivation: &mut Derivation,
    ) -> Vec<Edge> {
        let atoms = &layer.members.atoms;
        let guess = |&atom: &Atom| self.assumed(Lit::new(atom, true), derivation);
        let model: Vec<Edge> = atoms.iter().map(guess).collect();

        let mut subset = Vec::with_capacity(model.len());
        for &member in &model {
            let is_kept = self.formula.fresh(Sort::Subset);
            subset.push(self.formula.and(vec![member, is_kept]));
        }
        let mut dropped = Vec::with_capacity(model.len());
        for (&member, &kept) in model.iter().zip(&subset) {
            dropped.push(self.formula.and(vec![member, !kept]));
        }

        // What it takes for the subset to show that the guess is not minimal.
        let mut counterexample = vec![self.formula.or(dropped)];
        for (at, &atom) in atoms.iter().enumerate() {
            for rule in self.dependencies.rules(atom) {
                let heads = if rule.is_choice {
                    vec![at]
                } else {
                    rule.head
                        .iter()
                        .filter_map(|&head| layer.members.position(head))
                        .collect()
                };
                let reduced = Reduced {
                    rule,
                    layer,
                    side_conditions: self.side_conditions(rule, atom, layer, derivation),
                    heads,
                };

                let in_model = self.satisfies(&model, &reduced, derivation);
                derivation.checks.push(in_model);
                counterexample.push(self.satisfies(&subset, &reduced, derivation));
            }
        }

        derivation
            .checks
            .push(!self.formula.exists(Sort::Subset, counterexample));
        model
    }

    /// Whether `set`, which has a formula for each atom of the layer, satisfies a rule.
    fn satisfies(&mut self, set: &[Edge], reduced: &Reduced, derivation: &mut Derivation) -> Edge {
        let mut literals = Vec::with_capacity(reduced.rule.body.len());
        for &lit in reduced.rule.body {
            literals.push(match reduced.layer.supporter(lit) {
                Some(member) => set[member],
                None => self.assumed(lit, derivation),
            });
        }

        let mut violation = reduced.side_conditions.clone();
        violation.push(body(&mut self.formula, reduced.rule, literals));
        violation.extend(reduced.heads.iter().map(|&head| !set[head]));
        !self.formula.and(violation)
    }
}
