//! Annotated statements to random choices, one for each ground instance.

use super::{Lowering, OpenMeans};
use crate::ast::{Alternative, Annotation, Literal, Relation, Sign};
use crate::core::{Choice, Effect, Weight, leftover};
use crate::{BinaryOp, Fault, Number, Result, Term};

/// The range of `optimizable::a.`
const DEFAULT_RANGE: (f64, f64) = (0.001, 0.999);

/// A supply of variables whose names no program can spell.
#[derive(Default)]
pub struct Fresh(usize);

impl Fresh {
    /// A new variable.
    pub fn variable(&mut self) -> Term {
        self.0 += 1;
        Term::Var(format!("_#{}", self.0))
    }

    /// Gives a variable to each `_`, interval and pool that makes instances of a statement. Returns the literals
    /// that bind the intervals and pools.
    pub fn name_instances<'a>(
        heads: impl IntoIterator<Item = &'a mut Term>,
        body: &mut [Literal],
    ) -> Vec<Literal> {
        let (mut fresh, mut ranges) = (Self::default(), Vec::new());
        fresh.name_in_body(body);
        for atom in heads {
            fresh.name_anonymous(atom);
            fresh.name_ranges(atom, &mut ranges);
        }
        ranges
    }

    /// Gives each `_` a name of its own.
    pub fn name_anonymous(&mut self, term: &mut Term) {
        term.rewrite(&mut |term| {
            if matches!(term, Term::Var(name) if name == "_") {
                *term = self.variable();
            }
        });
    }

    /// Names the `_` of positive atoms, so that each of their values makes an instance.
    fn name_in_body(&mut self, body: &mut [Literal]) {
        for literal in body {
            match literal {
                Literal::Atom(Sign::Positive, atom) => self.name_anonymous(atom),
                Literal::Group(Sign::Positive, branches) => branches
                    .iter_mut()
                    .for_each(|branch| self.name_in_body(branch)),
                _ => {}
            }
        }
    }

    /// Replaces the intervals and pools in `atom` by variables, and binds those in `body`.
    fn name_ranges(&mut self, atom: &mut Term, body: &mut Vec<Literal>) {
        atom.for_arguments(&mut |argument| {
            argument.rewrite(&mut |term| {
                if matches!(term, Term::Binary(BinaryOp::Range, ..) | Term::Pool(_)) {
                    let variable = self.variable();
                    let range = std::mem::replace(term, variable.clone());
                    body.push(Literal::Compare(
                        Sign::Positive,
                        variable,
                        vec![(Relation::Equal, range)],
                    ));
                }
            });
        });
    }
}

/// The named variables of `terms`, each once.
pub fn distinct_variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let mut names: Vec<&str> = terms
        .into_iter()
        .flat_map(Term::variables)
        .filter(|&name| name != "_")
        .collect();
    names.sort_unstable();
    names.dedup();
    names
        .into_iter()
        .map(|name| Term::Var(name.to_owned()))
        .collect()
}

impl Lowering<'_> {
    pub(super) fn annotated(
        &mut self,
        statement: usize,
        heads: &[Alternative],
        body: &[Literal],
    ) -> Result<()> {
        let weights = heads
            .iter()
            .map(|head| self.weight(head))
            .collect::<Result<Vec<_>>>()?;
        self.check_heads(heads, &weights)?;
        let per = |head: &Alternative| {
            if let Annotation::Learnable(_, per) = &head.annotation {
                per.clone()
            } else {
                Vec::new()
            }
        };
        let per = distinct_variables(&heads.iter().flat_map(per).collect::<Vec<_>>());
        for (copy, first) in heads[0].atom.alternatives().iter().enumerate() {
            let atoms = std::iter::once(first)
                .chain(heads[1..].iter().map(|head| &head.atom))
                .cloned();
            let outcomes = atoms.zip(weights.iter().cloned()).collect();
            self.instances(
                Choice {
                    statement,
                    copy,
                    key: Vec::new(),
                    per: per.clone(),
                    outcomes,
                },
                body,
            )?;
        }
        Ok(())
    }

    /// Adds `choice`, keyed by all the global variables of its statement.
    fn instances(&mut self, mut choice: Choice, body: &[Literal]) -> Result<()> {
        let mut body = body.to_vec();
        let ranges =
            Fresh::name_instances(choice.outcomes.iter_mut().map(|(atom, _)| atom), &mut body);
        body.extend(ranges);
        let bodies = self.bodies(&body)?;
        let of_body = |body: &[Literal]| {
            // A decision is about its atom, however many ways the body holds.
            let body = if matches!(choice.outcomes[0].1, Weight::Decision) {
                &[]
            } else {
                body
            };
            distinct_variables(
                choice
                    .outcomes
                    .iter()
                    .map(|(atom, _)| atom)
                    .chain(body.iter().flat_map(Literal::global_terms)),
            )
        };
        let variables: Vec<Vec<Term>> = bodies.iter().map(|body| of_body(body)).collect();
        let all = distinct_variables(variables.iter().flatten());
        for (body, own) in bodies.into_iter().zip(&variables) {
            // The branches of a disjunction share the choice; a variable of another branch has no value here.
            let key = all
                .iter()
                .map(|name| {
                    if own.contains(name) {
                        name.clone()
                    } else {
                        Term::tuple(Vec::new())
                    }
                })
                .collect();
            self.push(
                Effect::Choose(Choice {
                    key,
                    ..choice.clone()
                }),
                body,
            )?;
        }
        Ok(())
    }

    fn weight(&self, head: &Alternative) -> Result<Weight> {
        Ok(match &head.annotation {
            Annotation::Probability(term) => {
                let probability = self.evaluated(term);
                if matches!(probability, Term::Func(..) | Term::Str(_)) {
                    let fault = Fault::new(head.span, format!("`{term}` is not a probability"));
                    return Err(fault.help(
                        "write a number from 0 to 1; continuous distributions are not supported",
                    ));
                }
                if probability.contains(&|term| {
                    matches!(term, Term::Pool(_) | Term::Binary(BinaryOp::Range, ..))
                }) {
                    return Err(Fault::new(head.span, "a probability is one number")
                        .help("for a range, write `[0.2, 0.7]::`"));
                }
                Weight::Given(probability)
            }
            Annotation::Interval(ends) => {
                let [low, high] = self.range(ends)?;
                if low == high {
                    Weight::Given(Term::number(low))
                } else {
                    Weight::Interval(low.to_f64(), high.to_f64())
                }
            }
            Annotation::Optimizable(None) => Weight::Optimizable(DEFAULT_RANGE.0, DEFAULT_RANGE.1),
            Annotation::Optimizable(Some(ends)) => {
                let [low, high] = self.range(ends)?;
                Weight::Optimizable(low.to_f64(), high.to_f64())
            }
            Annotation::Learnable(start, _) => Weight::Learnable(
                start
                    .as_ref()
                    .map(|start| self.number(start, "a start value").map(Number::to_f64))
                    .transpose()?,
            ),
            Annotation::Open if self.open == OpenMeans::Learnable => Weight::Learnable(None),
            Annotation::Open | Annotation::Decision => Weight::Decision,
        })
    }

    /// The two ends of a range of probabilities.
    pub(super) fn range(&self, [low, high]: &[Term; 2]) -> Result<[Number; 2]> {
        let ends = [
            self.number(low, "an end of a range")?,
            self.number(high, "an end of a range")?,
        ];
        crate::core::check_range(ends, self.span)
    }

    fn check_heads(&self, heads: &[Alternative], weights: &[Weight]) -> Result<()> {
        let known = |weight: &Weight| match weight {
            Weight::Given(term) => term.constant(),
            Weight::Learnable(start) => start.map(Number::float),
            _ => None,
        };
        leftover(
            &weights.iter().filter_map(known).collect::<Vec<_>>(),
            heads[0].span.to(heads[heads.len() - 1].span),
        )?;
        for (head, weight) in heads.iter().zip(weights).filter(|_| heads.len() > 1) {
            if !matches!(weight, Weight::Given(_) | Weight::Learnable(_)) {
                return Err(Fault::new(
                    head.span,
                    "the heads of a disjunction must have fixed or learnable probabilities",
                ));
            }
            if matches!(head.atom, Term::Pool(_)) {
                return Err(Fault::new(
                    head.atom_span,
                    "a pool cannot be one head of an annotated disjunction",
                ));
            }
        }
        Ok(())
    }
}
