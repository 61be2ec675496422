//! Ground choices as independent Boolean variables.
//!
//! A choice among n outcomes is a chain of n variables: an outcome is chosen when its variable is
//! the first true one. Each variable has its outcome's share of what the earlier outcomes leave.
//! So `0.2::a; 0.4::b.` is `a :- x.  b :- not x, y.` with 0.2 for `x` and 0.5 for `y`.

use pasp_syntax::ast::Interval;
use pasp_syntax::core::{Choice, Outcome, Weight, leftover};
use pasp_syntax::{Binding, Fault, Number, Span, Term};
use rustc_hash::FxHashMap;

use crate::{Atom, Family, Instance, Learnable, Lit, Name, Probability, Program, Variable};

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

/// The variables of one instance of a choice, whose atoms are consecutive.
pub struct Chain {
    first: Atom,
    /// The place of each outcome's variable.
    places: Vec<usize>,
}

impl Chain {
    /// The literals under which `outcome` is chosen.
    pub fn condition(&self, outcome: usize) -> impl Iterator<Item = Lit> {
        let own = self.places[outcome];
        (0..=own).map(move |place| Lit::new(Atom::at(self.first.index() + place), place == own))
    }
}

/// One variable of a chain.
struct Link {
    outcome: usize,
    probability: Probability,
}

impl ChoiceEncoder {
    /// Adds the variables of one instance of `choice` to `program`.
    pub fn add(
        &mut self,
        program: &mut Program,
        choice: &Choice,
        values: &ChoiceValues,
        span: Span,
    ) -> Result<Chain, Fault> {
        // The given outcomes come first, so that the others divide a known rest.
        let rest = leftover(values.probabilities, span)?;
        let mut links = given_links(choice, values, rest);
        links.extend(self.open_links(choice, values, rest));

        let mut chain = Chain {
            first: Atom::at(program.atom_count()),
            places: vec![0; links.len()],
        };
        for (place, link) in links.into_iter().enumerate() {
            let atom = program.add_atom();
            program.variables.push(Variable {
                atom,
                place,
                probability: link.probability,
                name: values.atoms[link.outcome].clone(),
                span,
                statement: choice.statement,
                mark: choice.mark,
            });
            chain.places[link.outcome] = place;
        }
        Ok(chain)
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
            [own.share_of(total), later.share_of(total)]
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
