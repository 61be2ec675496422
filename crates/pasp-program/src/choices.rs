//! Ground choices as independent Boolean variables.
//!
//! A choice among n outcomes is a chain of n variables: an outcome is chosen when its variable is
//! the first true one. Each variable has its outcome's share of what the earlier outcomes leave.
//! So `0.2::a; 0.4::b.` is `a :- x.  b :- not x, y.` with 0.2 for `x` and 0.5 for `y`.

use pasp_syntax::ast::Interval;
use pasp_syntax::core::{Choice, Outcome, Weight, leftover};
use pasp_syntax::{Binding, Fault, Number, Span, Term};
use rustc_hash::FxHashMap;

use crate::{Family, Instance, Learnable, Lit, Name, Probability, Program, Variable};

/// The values in one ground instance of a [`Choice`].
pub struct ChoiceValues<'a> {
    /// Those of [`Choice::key`].
    pub key: &'a [Name],
    /// Those of [`Choice::per`].
    pub per: &'a [Name],
    /// Those of the outcomes' probabilities; 0 where none is given.
    pub probabilities: &'a [Number],
    /// The outcomes' atoms.
    pub atoms: &'a [Name],
}

/// Makes the variables and the learnable families of a program.
#[derive(Default)]
pub struct ChoiceEncoder {
    families: Vec<Family>,
    /// The index of each family, by its statement and its values of [`Choice::per`].
    family_indices: FxHashMap<(usize, Vec<Name>), usize>,
}

/// One variable of a chain.
struct Link {
    outcome: usize,
    probability: Probability,
}

impl ChoiceEncoder {
    /// Adds the variables of one instance of `choice` to `program`. Returns for each outcome the
    /// literals under which it is chosen.
    pub fn add(
        &mut self,
        program: &mut Program,
        choice: &Choice,
        values: &ChoiceValues,
        span: Span,
    ) -> Result<Vec<Vec<Lit>>, Fault> {
        // The given outcomes come first, so that the others divide a known rest.
        let rest = leftover(values.probabilities, span)?;
        let mut chain = given_links(choice, values, rest);
        chain.extend(self.open_links(choice, values, rest));

        let mut conditions = vec![Vec::new(); chain.len()];
        let mut passed_over = Vec::new();
        for (place, link) in chain.into_iter().enumerate() {
            let atom = program.add_atom();
            program.variables.push(Variable {
                atom,
                place,
                probability: link.probability,
                name: values.atoms[link.outcome].clone(),
                span,
                statement: choice.statement,
            });

            let is_true = Lit::new(atom, true);
            conditions[link.outcome] = [&passed_over[..], &[is_true]].concat();
            passed_over.push(!is_true);
        }
        Ok(conditions)
    }

    /// The family of the instances of `choice` with these `per` values. It is made if it is new.
    pub fn family(&mut self, choice: &Choice, per: &[Name], available: f64) -> &Family {
        let next = self.families.len();
        let key = (choice.statement, per.to_vec());
        let index = *self.family_indices.entry(key).or_insert(next);
        if index < next {
            return &self.families[index];
        }

        let mut heads = Vec::new();
        for (head, outcome) in choice.outcomes.iter().enumerate() {
            if let Weight::Learnable(start) = outcome.weight {
                heads.push(Learnable { head, start });
            }
        }
        let last = self.families.last();
        self.families.push(Family {
            instance: Instance {
                statement: choice.statement,
                copy: None,
                binding: binding(&choice.per, per),
            },
            available,
            first: last.map_or(0, |last| last.first + last.heads.len()),
            heads,
        });
        &self.families[index]
    }

    /// Orders the variables of `program` by their statements, and returns the families likewise.
    pub fn finish(mut self, program: &mut Program) -> Vec<Family> {
        program.variables.sort_by_key(|variable| variable.statement);
        self.families
            .sort_by_key(|family| family.instance.statement);
        self.families
    }

    /// The variables of the outcomes whose probability is not given.
    fn open_links(&mut self, choice: &Choice, values: &ChoiceValues, rest: Number) -> Vec<Link> {
        let mut links = Vec::new();
        for (outcome, Outcome { weight, .. }) in choice.outcomes.iter().enumerate() {
            let probability = match *weight {
                Weight::Given(_) => continue,
                Weight::Interval(Interval { low, high }) => Probability::Interval { low, high },
                Weight::Optimizable(Interval { low, high }) => Probability::Optimizable {
                    low,
                    high,
                    instance: Box::new(Instance {
                        statement: choice.statement,
                        copy: Some(choice.copy),
                        binding: binding(&choice.key, values.key),
                    }),
                },
                Weight::Decision => Probability::Decision,
                Weight::Learnable(_) => {
                    let family = self.family(choice, values.per, rest.to_f64());
                    Probability::Learnable {
                        parameter: family.first + links.len(),
                        start: family.start(0.5)[links.len()],
                    }
                }
            };
            links.push(Link {
                outcome,
                probability,
            });
        }
        links
    }
}

/// The variables of the outcomes whose probability is given, where those leave `rest`.
fn given_links(choice: &Choice, values: &ChoiceValues, rest: Number) -> Vec<Link> {
    // Going backwards, the mass of the later outcomes is a sum, and nothing is subtracted.
    let mut later = rest;
    let mut links = Vec::with_capacity(choice.outcomes.len());
    for (outcome, Outcome { weight, .. }) in choice.outcomes.iter().enumerate().rev() {
        if !matches!(weight, Weight::Given(_)) {
            continue;
        }
        let own = values.probabilities[outcome];
        let total = own + later;
        let chances = if total == Number::ZERO {
            [0.0, 1.0]
        } else {
            [(own / total).to_f64(), (later / total).to_f64()]
        };
        links.push(Link {
            outcome,
            probability: Probability::Fixed(chances),
        });
        later = total;
    }

    links.reverse();
    links
}

fn binding(variables: &[Term], values: &[Name]) -> Binding {
    Binding {
        variables: variables.to_vec(),
        values: values.iter().map(Name::term).collect(),
    }
}
