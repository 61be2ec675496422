//! The part of an intervention that comes after grounding.

use pasp_syntax::Fault;
use pasp_syntax::core::Role;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Atom, Grounding, Rule};

impl Grounding {
    /// Carries out the mentions of interventions, and drops them. The atom of each leaves the heads
    /// of all rules, and is then a fact if it is to be true.
    ///
    /// The grounder must have taken an atom that is made true as possible, and must not have taken
    /// one that is made false as a fact. What is left of a disjunction is what shifting it would
    /// leave: without `a`, the rule `a ; b.` derives `b`.
    pub fn intervene(&mut self) -> Result<(), Fault> {
        let interventions = self
            .mentioned
            .extract_if(.., |own| own.role == Role::Intervention);
        let mut values = FxHashMap::default();
        let mut facts = Vec::new();
        let mut removed = FxHashSet::default();
        for intervention in interventions {
            let lit = intervention.literals[0];
            let name = &intervention.names[0];
            if values.insert(name.clone(), lit.is_positive()) == Some(!lit.is_positive()) {
                let message = format!("`{name}` cannot be made both true and false");
                return Err(Fault::new(intervention.span, message));
            }

            if lit.is_positive() {
                facts.push(lit.atom());
            } else {
                removed.insert(lit.atom());
            }
        }
        if values.is_empty() {
            return Ok(());
        }

        let mut program = self.program.without_rules();
        for &atom in &facts {
            program.add_normal(atom, &[]);
        }
        for rule in self.program.rules() {
            let is_fact = |atom: &Atom| facts.contains(atom);
            if !rule.is_choice && rule.head.iter().any(is_fact) {
                continue;
            }

            let mut head = rule.head.to_vec();
            head.retain(|atom| !removed.contains(atom) && !is_fact(atom));
            if !head.is_empty() || rule.head.is_empty() {
                program.add(Rule {
                    head: &head,
                    ..rule
                });
            }
        }
        self.program = program;
        Ok(())
    }
}
