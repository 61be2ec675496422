//! What the unit tests share.

use crate::classes::Classes;
use crate::polytope::Polytope;
use crate::{Annotated, Config, Formula, Interval, Measure};

pub const A: Formula = Formula::Atom(0);
pub const B: Formula = Formula::Atom(1);
pub const C: Formula = Formula::Atom(2);

pub fn both(left: Formula, right: Formula) -> Formula {
    Formula::And(vec![left, right])
}

pub fn annotated(formula: Formula, low: f64, high: f64) -> Annotated {
    Annotated {
        formula,
        interval: Interval { low, high },
    }
}

/// The classes of the worlds over `atoms` atoms.
pub fn classes(facts: &[Annotated], query: &Formula, atoms: usize) -> Classes {
    let facts: Vec<&Annotated> = facts.iter().collect();
    Classes::of(&facts, query, atoms, &Config::default()).unwrap()
}

/// The polytope of the distributions over those worlds.
pub fn polytope(facts: &[Annotated], query: &Formula, atoms: usize) -> Polytope {
    let classes = classes(facts, query, atoms);
    Polytope::of(&classes, Measure::Worlds, &Config::default()).unwrap()
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() <= tolerance, "{got} is not {wanted}");
}
