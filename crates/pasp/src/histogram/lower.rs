//! From the parsed program to the plain one that histograms are computed on.

use pasp_histogram::{Annotated, Formula, Interval, Program, Rule};
use pasp_syntax::annotated as parsed;

/// The statements keep their indices.
pub(super) fn program(program: &parsed::Program) -> Program {
    let rules = program.rules.iter().map(|rule| Rule {
        head: annotated(&rule.head),
        body: rule.body.iter().map(annotated).collect(),
    });

    Program {
        atom_count: program.atoms.len(),
        rules: rules.collect(),
    }
}

fn annotated(annotated: &parsed::Annotated) -> Annotated {
    Annotated {
        formula: formula(&annotated.formula),
        interval: Interval {
            low: annotated.low,
            high: annotated.high,
        },
    }
}

pub(super) fn formula(whole: &parsed::Formula) -> Formula {
    match whole {
        parsed::Formula::Atom(atom) => Formula::Atom(*atom),
        parsed::Formula::Not(inner) => Formula::Not(Box::new(formula(inner))),
        parsed::Formula::And(parts) => Formula::And(parts.iter().map(formula).collect()),
        parsed::Formula::Or(parts) => Formula::Or(parts.iter().map(formula).collect()),
    }
}
