//! What MAP inference ranges over, as chains of the program's variables.
//!
//! A choice is its own chain, and so is an atom that just stands for a probabilistic fact. Any other
//! atom gets an *indicator*: a new variable with both weights 1, and the evidence that it agrees with
//! the atom. With the indicators set to a state, the bound of all evidence is then that of the state.

use pasp_optimize::map::Chain;
use pasp_program::{Atom, Grounding, Lit, Name, Probability, Program, Variable};
use pasp_syntax::core::{Mark, Role};
use pasp_syntax::{Fault, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::variables::{Variables, aliases, distinct_names};

/// Which unknowns a program asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Range {
    MarkedChoices,
    QueryAtoms,
    AllChoices,
}

#[derive(Default)]
pub(super) struct Unknowns {
    /// The weights of each.
    pub chains: Vec<Chain>,
    /// For the variables of all chains, one after another: the name of its outcome.
    names: Vec<String>,
    /// The place of each of the program's variables among those.
    numbers: FxHashMap<usize, usize>,
    /// For each, an atom that depends on its outcome and on nothing else.
    pub atoms: Vec<Atom>,
    /// The literals which say that each indicator agrees with its atom.
    pub agreements: Vec<Lit>,
}

impl Unknowns {
    /// Finds the unknowns, and adds what they need to the program. `variables` has their weights.
    pub fn add_to(
        grounding: &mut Grounding,
        range: Range,
        variables: &Variables,
        sources: &Sources,
    ) -> Result<Self, Fault> {
        let mut unknowns = Self::default();
        match range {
            Range::QueryAtoms => unknowns.add_query_atoms(grounding, variables)?,
            _ => unknowns.add_choices(&mut grounding.program, range, variables, sources),
        }
        if unknowns.chains.is_empty() {
            return Err(nothing_to_choose(range));
        }

        // The BDDs branch on a decision itself, where they might hide a random variable in a module.
        if range != Range::AllChoices {
            for &index in unknowns.numbers.keys() {
                let probability = &mut grounding.program.variables[index].probability;
                if !matches!(probability, Probability::Fixed([0.0, _] | [_, 0.0])) {
                    *probability = Probability::Decision;
                }
            }
        }
        Ok(unknowns)
    }

    pub fn variable_count(&self) -> usize {
        self.names.len()
    }

    /// The number of one of the program's variables among those of the chains.
    pub fn number_of(&self, variable: usize) -> Option<usize> {
        self.numbers.get(&variable).copied()
    }

    /// The names that are true under `outcomes`, and those that are false.
    pub fn names(&self, outcomes: &[usize]) -> [Vec<String>; 2] {
        let mut names = self.names.iter().cloned();
        let mut by_value = [Vec::new(), Vec::new()];
        for (chain, &outcome) in self.chains.iter().zip(outcomes) {
            for (place, name) in names.by_ref().take(chain.len()).enumerate() {
                by_value[usize::from(place != outcome)].push(name);
            }
        }
        by_value
    }

    fn add_variable(&mut self, variable: usize, name: String) {
        self.numbers.insert(variable, self.names.len());
        self.names.push(name);
    }

    fn add_choices(
        &mut self,
        program: &mut Program,
        range: Range,
        variables: &Variables,
        sources: &Sources,
    ) {
        let is_wanted = |variable: &Variable| match range {
            Range::MarkedChoices => variable.mark == Mark::Map,
            _ => variable.mark != Mark::Abducible,
        };
        let mut wanted: Vec<usize> = (0..program.variables.len()).collect();
        wanted.retain(|&index| is_wanted(&program.variables[index]));

        let names = distinct_names(
            wanted.iter().map(|&index| &program.variables[index]),
            sources,
        );
        for (&index, name) in wanted.iter().zip(names) {
            self.add_variable(index, name);
        }

        let mut first_outcomes = Vec::new();
        for chain in wanted.chunk_by(|_, &next| program.variables[next].place > 0) {
            let weights: Chain = chain
                .iter()
                .map(|&index| variables.fixed_chances(index))
                .collect();
            let first_possible = weights
                .iter()
                .position(|&[chance, _]| chance > 0.0)
                .unwrap_or(0);
            let literal = |place: usize| {
                Lit::new(
                    program.variables[chain[place]].atom,
                    place == first_possible,
                )
            };
            first_outcomes.push(Vec::from_iter((0..=first_possible).map(literal)));
            self.chains.push(weights);
        }

        // With no variable left to sum over, every order of elimination serves.
        if range == Range::MarkedChoices {
            for condition in first_outcomes {
                self.atoms.push(atom_for(program, &condition));
            }
        }
    }

    fn add_query_atoms(
        &mut self,
        grounding: &mut Grounding,
        variables: &Variables,
    ) -> Result<(), Fault> {
        let program = &mut grounding.program;
        let mut facts = aliases(program, &lone_variables(program));
        let mut seen = FxHashSet::default();

        for mentioned in &grounding.mentioned {
            let Role::Query(length) = mentioned.role else {
                continue;
            };
            if length < mentioned.literals.len() {
                let message = "under `map`, a query cannot have evidence of its own";
                let help = "write `evidence(atom).`, which holds for all";
                return Err(Fault::new(mentioned.span, message).help(help));
            }

            for (position, name) in mentioned.names.iter().enumerate() {
                let is_undef = mentioned.undefined.contains(&position);
                let label = format!("{}{name}", if is_undef { "undef " } else { "" });
                let lit = mentioned.literals[position];
                // Under a three-valued logic, `not a` speaks of another atom than `a` does.
                let is_denial = !lit.is_positive()
                    && !is_undef
                    && program.name(lit.atom()).is_none()
                    && lit.atom() != Atom::FALSE;
                let (label, lit) = match is_denial {
                    true => (format!("not {label}"), lit),
                    false => (label, Lit::new(lit.atom(), true)),
                };
                if !seen.insert(label.clone()) {
                    continue;
                }

                self.atoms.push(lit.atom());
                let fact = facts
                    .remove(&lit.atom())
                    .filter(|&fact| self.number_of(fact).is_none());
                let (variable, weights) = match fact {
                    Some(fact) => (fact, variables.fixed_chances(fact)),
                    None => (
                        self.add_indicator(program, lit, name, mentioned.span),
                        [1.0; 2],
                    ),
                };
                self.chains.push(vec![weights]);
                self.add_variable(variable, label);
            }
        }
        Ok(())
    }

    /// Returns the index of the new variable.
    fn add_indicator(&mut self, program: &mut Program, lit: Lit, name: &Name, span: Span) -> usize {
        let atom = program.add_atom();
        program.variables.push(Variable {
            atom,
            probability: Probability::Decision,
            place: 0,
            name: name.clone(),
            span,
            statement: usize::MAX,
            mark: Mark::None,
        });

        let is_set = Lit::new(atom_for(program, &[Lit::new(atom, true)]), true);
        let agrees = atom_for(program, &[is_set, lit]);
        program.add_normal(agrees, &[!is_set, !lit]);
        self.agreements.push(Lit::new(agrees, true));
        program.variables.len() - 1
    }
}

/// A new atom that holds with `body`.
fn atom_for(program: &mut Program, body: &[Lit]) -> Atom {
    let atom = program.add_atom();
    program.add_normal(atom, body);
    atom
}

/// The variables that are a whole choice.
fn lone_variables(program: &Program) -> Vec<usize> {
    let starts_chain = |index: usize| {
        program
            .variables
            .get(index)
            .is_none_or(|own| own.place == 0)
    };
    (0..program.variables.len())
        .filter(|&index| starts_chain(index) && starts_chain(index + 1))
        .collect()
}

fn nothing_to_choose(range: Range) -> Fault {
    Fault::unlocated(match range {
        Range::MarkedChoices => {
            "the marked statements have no ground instance, so there is nothing to choose"
        }
        Range::QueryAtoms => {
            "the queries have no instance that can be true, so there is nothing to choose"
        }
        Range::AllChoices => {
            "the program has no random choice and no query, so there is nothing to choose"
        }
    })
}
