//! What one row says about the variables of a model.

use pasp_program::Lit;

use crate::tree::model::Model;
use crate::tree::network::{Kind, Test, Value, Var, Variable};

/// That a variable has a value, or does not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    variable: Var,
    is_equal: bool,
    value: Value,
}

/// The row in hand. Its memory serves all rows, so that each costs only its own length.
pub(super) struct Observation {
    /// The variables that the row mentions.
    pub pattern: Pattern,
    /// The value of each fixed variable. One that has only one value is always fixed.
    values: Vec<Option<Value>>,
    /// The values that each variable which is not fixed cannot have.
    excluded: Vec<Vec<Value>>,
    claims: Vec<Claim>,
}

/// Which variables a row mentions, in ascending order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    /// Those that it leaves one value.
    pub fixed: Vec<Var>,
    /// Those that it leaves several.
    pub narrowed: Vec<Var>,
}

fn only_value(variable: &Variable) -> Option<Value> {
    (variable.kind == Kind::Value && variable.size == 1).then_some(0)
}

impl Observation {
    pub fn new(model: &Model) -> Self {
        Self {
            pattern: Pattern::default(),
            values: model.variables.iter().map(only_value).collect(),
            excluded: vec![Vec::new(); model.variables.len()],
            claims: Vec::new(),
        }
    }

    /// Turns to `row`. Fails if that leaves a variable no value.
    pub fn read(&mut self, row: &[Lit], model: &Model) -> Option<()> {
        self.forget(model);

        for &lit in row {
            match model.test(lit) {
                Test::Constant(true) => {}
                Test::Constant(false) => return None,
                Test::Value {
                    variable,
                    value,
                    is_equal,
                } => self.claims.push(Claim {
                    variable,
                    is_equal,
                    value,
                }),
            }
        }
        self.claims.sort_unstable();
        self.claims.dedup();

        for claims in self.claims.chunk_by(|a, b| a.variable == b.variable) {
            let last = claims[claims.len() - 1];
            let variable = last.variable;
            let size = model.variables[variable].size;
            if !last.is_equal && claims.len() + 1 < size {
                self.excluded[variable].extend(claims.iter().map(|claim| claim.value));
                self.pattern.narrowed.push(variable);
                continue;
            }

            let is_allowed = |&value: &Value| {
                let mut claims = claims.iter();
                claims.all(|claim| (claim.value == value) == claim.is_equal)
            };
            let mut candidates = if last.is_equal {
                last.value..last.value + 1
            } else {
                0..size as Value
            };
            self.values[variable] = Some(candidates.find(is_allowed)?);
            self.pattern.fixed.push(variable);
        }
        Some(())
    }

    pub fn is_fixed(&self, variable: Var) -> bool {
        self.values[variable].is_some()
    }

    /// The value of a fixed variable.
    pub fn value(&self, variable: Var) -> Value {
        self.values[variable].expect("the variable is fixed")
    }

    /// The values that the row rules out for a variable that it does not fix.
    pub fn excluded(&self, variable: Var) -> &[Value] {
        &self.excluded[variable]
    }

    fn forget(&mut self, model: &Model) {
        for variable in self.pattern.fixed.drain(..) {
            self.values[variable] = only_value(&model.variables[variable]);
        }
        for variable in self.pattern.narrowed.drain(..) {
            self.excluded[variable].clear();
        }
        self.claims.clear();
    }
}
