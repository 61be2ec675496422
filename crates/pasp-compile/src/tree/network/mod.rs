//! A network of factors over variables with finite domains, as in graphical models.
//!
//! An assignment to all variables is a world with one of its answer sets if every factor lists its
//! part of it, and every true atom is supported.

mod filters;
mod fuse;
mod propagate;

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::model::{Model, Outcome};

/// The index of a variable.
pub(crate) type Var = usize;
/// A value of a variable, from 0.
pub(crate) type Value = u32;

/// Whether a world fixes a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    /// It is a choice or a function of the choices, so the circuit may branch on it.
    Determined,
    /// The answer sets of one world can differ on it.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Value,
    /// Has no value, but stands for the duty that an atom, if true, has a rule that supports it.
    Support,
    /// The same for an atom on a positive loop, whose support must not rest on itself.
    Foundedness,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    /// How many values it has.
    pub size: usize,
    pub side: Side,
    pub kind: Kind,
    /// Whether it is eliminated after all others, so that no sum stands above a branch on it.
    pub is_maximized: bool,
}

/// A condition on one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    Constant(bool),
    Value {
        variable: Var,
        value: Value,
        is_equal: bool,
    },
}

impl Test {
    pub fn equals(variable: Var, value: Value) -> Self {
        Self::Value {
            variable,
            value,
            is_equal: true,
        }
    }

    /// A Boolean variable is true.
    pub fn is_true(variable: Var) -> Self {
        Self::equals(variable, 1)
    }

    pub fn negated_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }

    pub fn variable(self) -> Option<Var> {
        match self {
            Self::Constant(_) => None,
            Self::Value { variable, .. } => Some(variable),
        }
    }

    /// Whether the test leaves it possible that `variable` has `value`.
    pub fn admits(self, variable: Var, value: Value) -> bool {
        match self {
            Self::Constant(holds) => holds,
            Self::Value {
                variable: own,
                value: wanted,
                is_equal,
            } => own != variable || (value == wanted) == is_equal,
        }
    }

    /// Whether the test holds where the variables of `scope`, its own among them, have `values`.
    pub fn holds(self, scope: &[Var], values: &[Value]) -> bool {
        let mut assignment = scope.iter().zip(values);
        self != Self::Constant(false)
            && assignment.all(|(&variable, &value)| self.admits(variable, value))
    }
}

impl Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(holds) => Self::Constant(!holds),
            Self::Value {
                variable,
                value,
                is_equal,
            } => Self::Value {
                variable,
                value,
                is_equal: !is_equal,
            },
        }
    }
}

/// What else a tuple says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// Nothing. If the factor is a rule's, its head is false or supported.
    Plain,
    /// It needs this outcome. The same values may come with several.
    Weight(Outcome),
    /// The head is true, and this rule does not support it.
    Unsupported,
    /// The head is true, and is founded if the atoms that the rule needs are.
    Conditional,
}

/// Whom a rule can support.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    /// The head's variable of [`Kind::Support`] or [`Kind::Foundedness`].
    pub head: Var,
    /// The variables of [`Kind::Foundedness`] of the body's atoms on a loop with the head.
    pub needs: Vec<Var>,
}

/// The allowed assignments to a few variables.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    /// Variables of [`Kind::Value`].
    pub scope: Vec<Var>,
    /// A determined factor says which values its variables have in a world, and has no open ones. An
    /// open one, such as a constraint, says which answer sets a world has.
    pub side: Side,
    pub derivation: Option<Derivation>,
    /// The values of all tuples, one after another.
    values: Vec<Value>,
    pub marks: Vec<Mark>,
}

impl Factor {
    /// A factor that allows nothing yet.
    pub fn new(scope: Vec<Var>, side: Side) -> Self {
        Self {
            scope,
            side,
            derivation: None,
            values: Vec::new(),
            marks: Vec::new(),
        }
    }

    /// A factor that allows the assignments to `scope`, of at most one variable, that pass `test`.
    pub fn of_test(test: Test, scope: Option<Var>, variables: &[Variable]) -> Self {
        let side = scope.map_or(Side::Determined, |variable| variables[variable].side);
        let mut factor = Self::new(Vec::from_iter(scope), side);
        let sizes = Vec::from_iter(scope.map(|variable| variables[variable].size));
        for_each_assignment(&sizes, |values| {
            if test.holds(scope.as_slice(), values) {
                factor.push(values, Mark::Plain);
            }
        });
        factor
    }

    pub fn push(&mut self, values: &[Value], mark: Mark) {
        debug_assert_eq!(values.len(), self.scope.len());
        self.values.extend(values);
        self.marks.push(mark);
    }

    pub fn tuples(&self) -> impl Iterator<Item = (&[Value], Mark)> {
        let arity = self.scope.len();
        let values = move |at: usize| &self.values[at * arity..][..arity];
        self.marks
            .iter()
            .enumerate()
            .map(move |(at, &mark)| (values(at), mark))
    }

    /// The variables of every kind.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        let duties = self
            .derivation
            .iter()
            .flat_map(|own| [own.head].into_iter().chain(own.needs.iter().copied()));
        self.scope.iter().copied().chain(duties)
    }

    fn retain(&mut self, keep: impl Fn(&[Value]) -> bool) {
        let arity = self.scope.len();
        let mut kept = 0;
        for at in 0..self.marks.len() {
            if keep(&self.values[at * arity..][..arity]) {
                if kept < at {
                    self.values
                        .copy_within(at * arity..(at + 1) * arity, kept * arity);
                    self.marks[kept] = self.marks[at];
                }
                kept += 1;
            }
        }
        self.values.truncate(kept * arity);
        self.marks.truncate(kept);
    }

    fn rename_variables(&mut self, mut rename: impl FnMut(Var) -> Var) {
        let duties = self
            .derivation
            .iter_mut()
            .flat_map(|own| [&mut own.head].into_iter().chain(&mut own.needs));
        for variable in self.scope.iter_mut().chain(duties) {
            *variable = rename(*variable);
        }
    }
}

/// Visits all assignments to variables of these sizes, with the first changing fastest.
pub(crate) fn for_each_assignment(sizes: &[usize], mut visit: impl FnMut(&[Value])) {
    let mut values = vec![0; sizes.len()];
    loop {
        visit(&values);
        let can_grow = |&at: &usize| values[at] as usize + 1 < sizes[at];
        let Some(at) = (0..sizes.len()).find(can_grow) else {
            return;
        };
        values[..at].fill(0);
        values[at] += 1;
    }
}

/// Which worlds a compilation follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Worlds {
    /// Those that have an answer set.
    Consistent,
    /// All, in order to find those that have none.
    All,
}

/// A part of a model, with what is asked of it.
pub(crate) struct Network {
    pub variables: Vec<Variable>,
    pub factors: Vec<Factor>,
    /// Each lists the values for which a test holds. They restrict nothing, but are rewritten with
    /// the factors.
    pub probes: Vec<Factor>,
    pub worlds: Worlds,
}

impl Network {
    /// Some `factors` of a model under `evidence`, simplified. None if no world then has an answer
    /// set.
    pub fn new(
        model: &Model,
        factors: &[u32],
        evidence: &[Test],
        probes: &[Test],
        worlds: Worlds,
    ) -> Option<Self> {
        let own = factors
            .iter()
            .map(|&factor| model.factors[factor as usize].clone());
        Self::of_factors(&model.variables, own, evidence, probes, worlds)
    }

    /// The same for any factors over `variables`. Their weights need not add up to one.
    pub fn of_factors(
        variables: &[Variable],
        own: impl IntoIterator<Item = Factor>,
        evidence: &[Test],
        probes: &[Test],
        worlds: Worlds,
    ) -> Option<Self> {
        let of_test = |&test: &Test| Factor::of_test(test, test.variable(), variables);
        let mut network = Self {
            variables: Vec::new(),
            factors: evidence.iter().map(of_test).chain(own).collect(),
            probes: probes.iter().map(of_test).collect(),
            worlds,
        };
        network.renumber(variables);

        network.propagate()?;
        if network.fuse_exclusive_atoms() {
            network.propagate()?;
        }
        network.spread_filters();
        Some(network)
    }

    /// Numbers from 0 the `variables` that the factors and probes have.
    fn renumber(&mut self, variables: &[Variable]) {
        let mut numbers = FxHashMap::default();
        self.variables.clear();
        for factor in self.factors.iter_mut().chain(&mut self.probes) {
            factor.rename_variables(|variable| {
                *numbers.entry(variable).or_insert_with(|| {
                    self.variables.push(variables[variable]);
                    self.variables.len() - 1
                })
            });
        }
    }
}
