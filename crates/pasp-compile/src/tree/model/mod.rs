//! A ground program as a [network](super::network): variables for its atoms and choices, and the
//! factors that define them.
//!
//! - [`normal`] and [`strata`] prepare the rules.
//! - [`tables`] finds atoms that exclude each other, and makes them one many-valued variable with a
//!   conditional probability table.
//! - [`rules`] gives every other atom a Boolean variable, and each of its rules a factor.

mod choices;
mod normal;
mod rules;
mod strata;
mod tables;

use pasp_program::{Atom, Lit, Program};
use rustc_hash::FxHashSet;

pub(crate) use choices::{Choices, Outcome, OutcomeCircuits};

use super::network::{Factor, Kind, Mark, Side, Test, Value, Var, Variable};
use crate::{Config, Error};
use normal::{Literal, Normal, Subject};
use strata::Strata;

/// The network of all that some atoms, and the existence of answer sets, depend on.
pub(crate) struct Model {
    pub choices: Choices,
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    /// For each variable, the factors that define it.
    definitions: Vec<Vec<u32>>,
    /// The factors that might leave a world without answer sets.
    required: Vec<u32>,
    /// What each atom of the program says, where it is mentioned or tested.
    tests: Vec<Option<Test>>,
    /// The variable of each choice that has one.
    choice_variables: Vec<Option<Var>>,
    /// The most tuples in the factor of one body.
    max_body_tuples: usize,
}

impl Model {
    /// Fails for what only the BDDs can compile.
    pub fn new(program: &Program, mentioned: &[Atom], config: &Config) -> Result<Self, Error> {
        if !program.minimized.is_empty() {
            return Err(unsupported("a logic that prefers some models to others"));
        }
        let choices = Choices::of(program);
        let mut normal = Normal::new(program, &choices, mentioned);
        let mut strata = Strata::of(&normal);

        let order: Vec<Atom> = strata
            .components
            .iter()
            .flat_map(|component| component.atoms.clone())
            .collect();
        let may_merge =
            |atom: Atom| strata.component(atom).is_open && strata.component(atom).is_acyclic;
        if order.iter().any(|&atom| may_merge(atom))
            && normal.flatten_disjunctions(&order, may_merge)
        {
            strata = Strata::of(&normal);
        }
        refuse_head_cycles(&normal, &strata)?;

        let mut model = Self {
            choice_variables: vec![None; choices.count()],
            choices,
            variables: Vec::new(),
            factors: Vec::new(),
            definitions: Vec::new(),
            required: Vec::new(),
            tests: vec![None; program.atom_count()],
            max_body_tuples: config.tree_max_body_tuples,
        };
        let source = Source {
            program,
            normal: &normal,
            strata: &strata,
            config,
        };
        model.add_atoms(source)?;
        for constraint in &normal.constraints {
            model.add_constraint(source, constraint)?;
        }
        for &atom in mentioned {
            let test = model.test_of(normal.meaning(Lit::new(atom, true)));
            model.tests[atom.index()] = Some(test);
        }
        Ok(model)
    }

    /// What a literal over a mentioned atom says.
    pub fn test(&self, lit: Lit) -> Test {
        let test = self.tests[lit.atom().index()].expect("the atom was mentioned");
        test.negated_if(!lit.is_positive())
    }

    /// Whether the answer sets of one world can differ on `test`.
    pub fn is_open(&self, test: Test) -> bool {
        test.variable()
            .is_some_and(|variable| self.variables[variable].side == Side::Open)
    }

    /// Has the variable of a mentioned atom eliminated last, if a world determines it.
    pub fn maximize(&mut self, atom: Atom) {
        if let Some(variable) = self.test(Lit::new(atom, true)).variable() {
            let variable = &mut self.variables[variable];
            variable.is_maximized = variable.side == Side::Determined;
        }
    }

    /// Whether any world might have no answer set.
    pub fn can_fail(&self) -> bool {
        !self.required.is_empty()
    }

    /// The factors that `tests` and the existence of answer sets depend on, in ascending order.
    pub fn cone(&self, tests: impl IntoIterator<Item = Test>) -> Vec<u32> {
        let mut pending: Vec<Var> = tests.into_iter().filter_map(Test::variable).collect();
        let mut factors = self.required.clone();
        for &factor in &self.required {
            pending.extend(&self.factors[factor as usize].scope);
        }

        let mut seen = FxHashSet::default();
        while let Some(variable) = pending.pop() {
            if seen.insert(variable) {
                for &factor in &self.definitions[variable] {
                    factors.push(factor);
                    pending.extend(&self.factors[factor as usize].scope);
                }
            }
        }
        factors.sort_unstable();
        factors.dedup();
        factors
    }

    fn add_variable(&mut self, size: usize, side: Side, kind: Kind) -> Var {
        self.variables.push(Variable {
            size,
            side,
            kind,
            is_maximized: false,
        });
        self.definitions.push(Vec::new());
        self.variables.len() - 1
    }

    /// Adds a factor to the definition of `variable`.
    fn define(&mut self, variable: Var, factor: Factor) {
        self.definitions[variable].push(self.factors.len() as u32);
        self.factors.push(factor);
    }

    fn sizes(&self, scope: &[Var]) -> Vec<usize> {
        scope
            .iter()
            .map(|&variable| self.variables[variable].size)
            .collect()
    }

    /// How many assignments some variables have, or as many as can be counted.
    fn assignment_count(&self, scope: &[Var]) -> usize {
        self.sizes(scope).into_iter().fold(1, usize::saturating_mul)
    }

    /// What a literal says. Its atom has a variable already; its choice may get one.
    fn test_of(&mut self, literal: Literal) -> Test {
        let test = match literal.subject {
            Subject::Truth => Test::Constant(true),
            Subject::Atom(atom) => self.tests[atom.index()].expect("atoms come before their uses"),
            Subject::Outcome(outcome) => {
                let variable = self.choice_variable(outcome.choice);
                let marks = &self.factors[self.definitions[variable][0] as usize].marks;
                let value = marks.iter().position(|&mark| mark == Mark::Weight(outcome));
                Test::equals(
                    variable,
                    value.expect("only possible outcomes are tested") as Value,
                )
            }
        };
        test.negated_if(!literal.positive)
    }

    fn choice_variable(&mut self, choice: u32) -> Var {
        if let Some(variable) = self.choice_variables[choice as usize] {
            return variable;
        }
        let outcomes = self.choices.outcomes(choice);
        let variable = self.add_variable(outcomes.len(), Side::Determined, Kind::Value);
        let mut factor = Factor::new(vec![variable], Side::Determined);
        for (value, outcome) in (0..).zip(outcomes) {
            factor.push(&[value], Mark::Weight(outcome));
        }

        self.define(variable, factor);
        self.choice_variables[choice as usize] = Some(variable);
        variable
    }
}

/// What a model is made from.
#[derive(Clone, Copy)]
struct Source<'a> {
    program: &'a Program,
    normal: &'a Normal<'a>,
    strata: &'a Strata,
    config: &'a Config,
}

fn unsupported(what: &str) -> Error {
    Error::Unsupported(format!(
        "the tree engine cannot compile {what}; the diagram engine can"
    ))
}

fn refuse_head_cycles(normal: &Normal, strata: &Strata) -> Result<(), Error> {
    for heads in &normal.disjunctions {
        for (at, &head) in heads.iter().enumerate() {
            let is_on_loop = |&other: &Atom| other != head && strata.share_loop(head, other);
            // Even where no goal depends on it, the shifted program might lack answer sets.
            if heads[..at].iter().any(is_on_loop) {
                return Err(unsupported(
                    "a disjunction with two heads on one positive cycle",
                ));
            }
        }
    }
    Ok(())
}

/// The variables of some tests, each once.
fn scope_of(tests: &[Test]) -> Vec<Var> {
    let mut scope: Vec<Var> = tests.iter().copied().filter_map(Test::variable).collect();
    scope.sort_unstable();
    scope.dedup();
    scope
}
