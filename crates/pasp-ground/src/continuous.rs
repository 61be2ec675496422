//! Continuous variables, cut into pieces at the constants that the program compares them with.
//!
//! No test tells two values of one piece apart, so one choice among the pieces is exact. With
//! `x : gaussian(0,1).` and the tests `below(x,0)` and `below(x,1)`, this adds
//!
//! ```text
//! 0.5::below(x,0); 0.3413::between(x,0,1); 0.1587::above(x,1).
//! below(x,1) :- below(x,0).
//! below(x,1) :- between(x,0,1).
//! ```
//!
//! The tests themselves stay where they are, as ordinary atoms. A single value has probability 0,
//! so it does not matter to which piece a cut belongs.

use pasp_syntax::ast::{Head, Literal, Sign};
use pasp_syntax::continuous::TESTS;
use pasp_syntax::core::{Choice, Continuous, Core, Effect, Mark, Outcome, Rule, Weight};
use pasp_syntax::{Fault, Number, Place, Span, Term, distinct_variables};

use crate::distribution::mass;

/// The masses are scaled to a little more than 1 in all, so that rounding leaves no chance for
/// "none of the pieces". A choice takes each as a share of their sum.
const SURPLUS: f64 = 1.0 + 1e-12;

/// A predicate of [`TESTS`] with its constants.
#[derive(Clone, PartialEq)]
struct Test {
    name: String,
    constants: Vec<Number>,
}

impl Test {
    fn new(name: &str, constants: &[Number]) -> Self {
        Self {
            name: name.to_owned(),
            constants: constants.to_vec(),
        }
    }

    fn atom(&self, variable: &Term) -> Term {
        let mut arguments = vec![variable.clone()];
        arguments.extend(self.constants.iter().copied().map(Term::number));
        Term::func(&self.name, arguments)
    }

    /// The least and the greatest value that pass; for `outside`, those that fail.
    fn ends(&self) -> [f64; 2] {
        let first = self.constants[0].to_f64();
        match self.name.as_str() {
            "below" => [f64::NEG_INFINITY, first],
            "above" => [first, f64::INFINITY],
            _ => [first, self.constants[1].to_f64()],
        }
    }

    /// Whether the values of `piece` pass. No constant of this test may lie within it.
    fn accepts(&self, piece: &Self) -> bool {
        let [low, high] = self.ends();
        let [from, to] = piece.ends();
        (low <= from && to <= high) != (self.name == "outside")
    }
}

/// Replaces the continuous variables of `core` by choices and rules.
pub(crate) fn cut(core: &mut Core) -> Result<(), Fault> {
    let mut variables = std::mem::take(&mut core.continuous);
    if variables.is_empty() {
        return Ok(());
    }

    let mut tests = Tests {
        of_variable: vec![Vec::new(); variables.len()],
        variables: variables.clone(),
    };
    for rule in &mut core.rules {
        let mut atoms = Vec::new();
        let span = rule.span;
        rule.terms_mut(&mut |place, term| atoms.extend((place != Place::Value).then_some(term)));
        tests.add_all(atoms, span)?;
    }
    for variable in &mut variables {
        let mut atoms = Vec::new();
        for literal in variable.bodies.iter_mut().flatten() {
            literal.terms_mut(&mut |place, term| {
                atoms.extend((place != Place::Value).then_some(term));
            });
        }
        tests.add_all(atoms, variable.span)?;
    }

    for (copy, (variable, tests)) in variables.iter().zip(&tests.of_variable).enumerate() {
        if !tests.is_empty() {
            add_rules(&mut core.rules, variable, copy, tests);
        }
    }
    Ok(())
}

/// The distinct tests that may apply to each variable.
struct Tests {
    variables: Vec<Continuous>,
    of_variable: Vec<Vec<Test>>,
}

impl Tests {
    /// Records the tests among `atoms`, and spells their constants as plain numbers.
    fn add_all(&mut self, mut atoms: Vec<&mut Term>, span: Span) -> Result<(), Fault> {
        while let Some(atom) = atoms.pop() {
            if let Term::Pool(alternatives) = atom {
                atoms.extend(alternatives);
            } else if atom.signature().is_some_and(|own| TESTS.contains(&own)) {
                self.add(atom, span)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, atom: &mut Term, span: Span) -> Result<(), Fault> {
        let name = atom.signature().expect("a test is an atom").name;
        let refuse = |message: String| Fault::new(span, message).on(name);
        let (subject, bounds) = atom
            .arguments()
            .split_first()
            .expect("a test has a subject");

        let mut constants = Vec::new();
        for bound in bounds {
            constants.push(bound.constant().ok_or_else(|| {
                refuse(format!(
                    "a continuous variable is compared with numbers, and `{bound}` is not one"
                ))
            })?);
        }
        if matches!(constants[..], [low, high] if low > high) {
            return Err(refuse(format!("the range of `{atom}` is reversed")));
        }

        let test = Test::new(name, &constants);
        let mut is_declared = false;
        for (variable, tests) in self.variables.iter().zip(&mut self.of_variable) {
            if subject
                .alternatives()
                .iter()
                .any(|own| variable.may_be(own))
            {
                is_declared = true;
                if !tests.contains(&test) {
                    tests.push(test.clone());
                }
            }
        }
        if !is_declared {
            let fault = refuse(format!("`{subject}` is not a continuous variable"));
            return Err(fault.help(format!("declare it, as in `{subject}:gaussian(0,1).`")));
        }

        *atom = test.atom(subject);
        Ok(())
    }
}

/// The pieces between the constants of `tests`, from left to right.
fn pieces(tests: &[Test]) -> Vec<Test> {
    let mut cuts: Vec<Number> = tests
        .iter()
        .flat_map(|test| test.constants.clone())
        .collect();
    cuts.sort_by(|left, right| left.to_f64().total_cmp(&right.to_f64()));
    cuts.dedup_by_key(|cut| cut.to_f64());

    let mut pieces = vec![Test::new("below", &cuts[..1])];
    pieces.extend(cuts.windows(2).map(|ends| Test::new("between", ends)));
    pieces.push(Test::new("above", &cuts[cuts.len() - 1..]));
    pieces
}

fn add_rules(rules: &mut Vec<Rule>, continuous: &Continuous, copy: usize, tests: &[Test]) {
    let variable = &continuous.variable;
    let mut add = |effect: Effect, body: Vec<Literal>| {
        rules.push(Rule {
            effect,
            body,
            span: continuous.span,
            strict: false,
        });
    };

    let pieces = pieces(tests);
    let outcome = |piece: &Test| {
        let mass = (SURPLUS * mass(continuous.distribution, piece.ends())).min(1.0);
        Outcome {
            atom: piece.atom(variable),
            weight: Weight::Given(Term::number(Number::float(mass))),
        }
    };
    let choice = Choice {
        statement: continuous.statement,
        copy,
        key: distinct_variables([variable]),
        per: Vec::new(),
        outcomes: pieces.iter().map(outcome).collect(),
        mark: Mark::None,
    };
    for body in &continuous.bodies {
        add(Effect::Choose(choice.clone()), body.clone());
    }

    for test in tests {
        for piece in pieces.iter().filter(|&piece| piece != test) {
            if test.accepts(piece) {
                let body = vec![Literal::Atom(Sign::Positive, piece.atom(variable))];
                add(Effect::Derive(Head::atom(test.atom(variable))), body);
            }
        }
    }
}
