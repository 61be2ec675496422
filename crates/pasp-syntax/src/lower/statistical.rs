//! Statistical statements to a choice rule and one linear constraint for each side.
//!
//! If the atom holds for `chosen` of `all` instances of the condition, then `chosen / all < n / d`
//! is `d * chosen - n * all < 0`, which one `#sum` tests exactly. With no instance, both sides are
//! 0 and the statement holds.
//!
//! ```text
//! (fly(X) | bird(X))[0.6, 1].      becomes      { fly(X) } :- bird(X).
//!                                               :- #sum { 5,X : fly(X), bird(X);
//!                                                        -3,X : bird(X) } < 0.
//! ```

use super::Lowering;
use crate::ast::{
    Aggregate, AggregateFunction, Element, Guard, Head, Literal, Relation, Sign, Statistical,
};
use crate::core::Effect;
use crate::{Fresh, Number, Result, Term, distinct_variables};

/// The instances that one atom of a statistical statement counts.
struct Population {
    atom: Term,
    condition: Vec<Literal>,
    /// The terms whose values tell the instances apart.
    key: Vec<Term>,
}

impl Lowering<'_> {
    /// Lowers `(atom | condition)[low, high].`
    pub(super) fn statistical(&mut self, statement: &Statistical) -> Result<()> {
        let share = self.range(&statement.share)?;

        // The atoms of a pool are counted together, like those of an interval.
        let atoms = statement.atom.alternatives();
        let mut populations = Vec::new();
        for (index, atom) in atoms.iter().enumerate() {
            let mut population = self.population(atom, &statement.condition)?;
            if atoms.len() > 1 {
                population.key.push(Term::Int(index as i32));
            }
            let choice = Box::new(Aggregate::free_choice(population.atom.clone()));
            self.push(
                Effect::Derive(Head::Aggregate(choice)),
                population.condition.clone(),
            )?;
            populations.push(population);
        }

        if share.low != Number::ZERO {
            self.forbid_share(&populations, Relation::Less, share.low)?;
        }
        if share.high != Number::ONE {
            self.forbid_share(&populations, Relation::Greater, share.high)?;
        }
        Ok(())
    }

    fn population(&self, atom: &Term, condition: &[Literal]) -> Result<Population> {
        let mut atom = atom.clone();
        self.core.constants.apply_to_atom(&mut atom);

        let mut condition = condition.to_vec();
        let ranges = Fresh::name_instances([&mut atom], &mut condition);
        condition.extend(ranges);
        for literal in &mut condition {
            *literal = self.plain_literal(literal)?;
        }

        Ok(Population {
            atom,
            key: distinct_variables(condition.iter().flat_map(Literal::global_terms)),
            condition,
        })
    }

    /// Adds the constraint that the share of chosen instances is not in `relation` to `bound`.
    fn forbid_share(
        &mut self,
        populations: &[Population],
        relation: Relation,
        bound: Number,
    ) -> Result<()> {
        let (numerator, denominator) = match bound.fraction() {
            Some((numerator, denominator)) if denominator <= self.limits.share_denominator => {
                (numerator, denominator)
            }
            _ => {
                let fault = self.fault(format!("the share {bound} has too many digits"));
                return Err(fault.help("write a fraction, such as 1/3"));
            }
        };

        let mut elements = Vec::new();
        for population in populations {
            let mut chosen = population.each_instance(denominator);
            let atom = Literal::Atom(Sign::Positive, population.atom.clone());
            chosen.condition.insert(0, atom);
            elements.push(chosen);
            elements.push(population.each_instance(-numerator));
        }

        let sum = Aggregate {
            function: AggregateFunction::Sum,
            left: None,
            elements,
            right: Some(Guard {
                relation,
                bound: Term::Int(0),
            }),
        };
        let body = vec![Literal::Aggregate(Sign::Positive, Box::new(sum))];
        self.push(Effect::Derive(Head::Disjunction(Vec::new())), body)
    }
}

impl Population {
    /// The element of a `#sum` that adds `weight` for each instance.
    fn each_instance(&self, weight: i32) -> Element {
        Element {
            terms: [&[Term::Int(weight)], &self.key[..]].concat(),
            literal: None,
            condition: self.condition.clone(),
        }
    }
}
