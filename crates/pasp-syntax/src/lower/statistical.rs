//! Statistical statements to a choice rule and one linear constraint for each side.

use super::{Fresh, Lowering, distinct_variables};
use crate::ast::{Aggregate, Element, Head, Literal, Relation, Sign};
use crate::core::Effect;
use crate::{Fault, Number, Result, Term};

impl Lowering<'_> {
    /// Lowers `(atom | condition)[low, high].`
    pub(super) fn statistical(
        &mut self,
        atom: &Term,
        condition: &[Literal],
        ends: &[Term; 2],
    ) -> Result<()> {
        let [low, high] = self.range(ends)?;
        let (mut atom, mut condition) = (atom.clone(), condition.to_vec());
        let ranges = Fresh::name_instances([&mut atom], &mut condition);
        condition.extend(ranges);
        let condition = condition
            .iter()
            .map(|literal| self.plain_literal(literal))
            .collect::<Result<Vec<_>>>()?;
        let key = distinct_variables(condition.iter().flat_map(Literal::global_terms));
        let chosen = Literal::Atom(Sign::Positive, atom);

        let element = Element {
            terms: Vec::new(),
            literal: Some(chosen.clone()),
            condition: Vec::new(),
        };
        let choice = Aggregate {
            function: "",
            left: None,
            elements: vec![element],
            right: None,
        };
        self.push(
            Effect::Derive(Head::Aggregate(Box::new(choice))),
            condition.clone(),
        )?;

        // chosen / all < n / d  is  d * chosen - n * all < 0.
        for (share, trivial, violation) in [
            (low, Number::ZERO, Relation::Less),
            (high, Number::ONE, Relation::Greater),
        ] {
            if share == trivial {
                continue;
            }
            let too_fine = || {
                Fault::new(self.span, format!("the share {share} has too many digits"))
                    .help("write a fraction, such as 1/3")
            };
            let (numerator, denominator) = share
                .fraction()
                .filter(|&(_, d)| d <= 1_000_000)
                .ok_or_else(too_fine)?;
            let element = |weight: i32, extra: &[Literal]| Element {
                terms: [&[Term::Int(weight)], &key[..]].concat(),
                literal: None,
                condition: [extra, &condition].concat(),
            };
            let elements = vec![
                element(denominator, std::slice::from_ref(&chosen)),
                element(-numerator, &[]),
            ];
            let sum = Aggregate {
                function: "#sum",
                left: None,
                elements,
                right: Some((violation, Term::Int(0))),
            };
            self.push(
                Effect::Derive(Head::Disjunction(Vec::new())),
                vec![Literal::Aggregate(Sign::Positive, Box::new(sum))],
            )?;
        }
        Ok(())
    }
}
