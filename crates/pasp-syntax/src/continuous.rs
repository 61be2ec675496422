//! Continuous variables as PASTA writes them: `x : gaussian(0,1).` declares one, and atoms such as
//! `below(x,0.5)` test it.

use crate::ast::{Alternative, Annotation, Head, Kind, Literal, Sign};
use crate::{Signature, Term};

/// The predicates that test a continuous variable.
pub const TESTS: [Signature; 4] = [
    test("below", 2),
    test("above", 2),
    test("between", 3),
    test("outside", 3),
];

const fn test(name: &'static str, arity: usize) -> Signature<'static> {
    Signature {
        name,
        arity,
        negated: false,
    }
}

/// A distribution over the real numbers, with valid parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the fields have their usual names")]
pub enum Distribution {
    Gaussian { mean: f64, deviation: f64 },
    Exponential { rate: f64 },
    Gamma { shape: f64, rate: f64 },
    Uniform { start: f64, width: f64 },
}

impl Distribution {
    /// The name of each, and those of its parameters.
    const FORMS: [(&str, &[&str]); 4] = [
        ("gaussian", &["Mean", "Deviation"]),
        ("exponential", &["Rate"]),
        ("gamma", &["Shape", "Rate"]),
        ("uniform", &["Start", "Width"]),
    ];

    /// The names of the parameters, if `name` is that of a distribution.
    fn parameter_names(name: &str) -> Option<&'static [&'static str]> {
        let mut forms = Self::FORMS.into_iter();
        forms.find_map(|(own, parameters)| (own == name).then_some(parameters))
    }

    /// The distribution `name(parameters)`, or what is wrong with them.
    pub(crate) fn new(name: &str, parameters: &[f64]) -> Result<Self, String> {
        let names = Self::parameter_names(name).expect("a declaration names a distribution");
        let form = format!("{name}({})", names.join(","));
        let distribution = match (name, parameters) {
            ("gaussian", &[mean, deviation]) => Self::Gaussian { mean, deviation },
            ("exponential", &[rate]) => Self::Exponential { rate },
            ("gamma", &[shape, rate]) => Self::Gamma { shape, rate },
            ("uniform", &[start, width]) => Self::Uniform { start, width },
            _ => return Err(format!("this distribution is written `{form}`")),
        };

        for (&parameter, &value) in names.iter().zip(parameters) {
            let is_location = matches!(parameter, "Mean" | "Start");
            if !is_location && value <= 0.0 {
                return Err(format!(
                    "in `{form}`, the {parameter} must be positive, and {value} is not"
                ));
            }
        }
        Ok(distribution)
    }
}

/// A statement of the form `variable : distribution :- body.`
#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    pub variable: &'a Term,
    pub distribution: &'a Term,
    pub body: &'a [Literal],
}

impl<'a> Declaration<'a> {
    /// The parts of a statement that has this form. To clingo it is a head with a condition, so it
    /// is a declaration only if the program does not define the distribution as a predicate.
    pub fn of(kind: &'a Kind) -> Option<Self> {
        let (variable, distribution, body) = match kind {
            Kind::Rule {
                head: Head::Disjunction(literals),
                body,
            } => {
                let [Literal::Conditional(literal, condition)] = literals.as_slice() else {
                    return None;
                };
                let (
                    Literal::Atom(Sign::Positive, variable),
                    [Literal::Atom(Sign::Positive, distribution)],
                ) = (&**literal, condition.as_slice())
                else {
                    return None;
                };
                (variable, distribution, body)
            }
            Kind::Annotated { heads, body, .. } => match heads.as_slice() {
                [
                    Alternative {
                        annotation: Annotation::Probability(distribution),
                        atom,
                        ..
                    },
                ] => (atom, distribution, body),
                _ => return None,
            },
            _ => return None,
        };

        // In cplint's `x(X) : gaussian(X,0,1)`, the variable stands for a sampled value.
        let Term::Func(name, parameters) = distribution else {
            return None;
        };
        let is_declaration = Distribution::parameter_names(name).is_some()
            && !parameters.is_empty()
            && distribution.is_ground();
        is_declaration.then_some(Self {
            variable,
            distribution,
            body,
        })
    }
}
