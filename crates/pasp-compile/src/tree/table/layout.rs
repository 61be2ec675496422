//! Which variables a table has, and how an assignment to them is packed into one number.

use crate::tree::network::{Kind, Side, Value, Var, Variable};

/// A variable of a table.
pub(crate) struct Field {
    pub variable: Var,
    /// For a duty of support: whether the table has taken in all rules that could meet it.
    pub has_all_rules: bool,
}

/// A variable with values. An assignment is a number with a digit for each, the lowest first.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    pub variable: Var,
    pub size: u32,
}

/// A duty of support.
#[derive(Clone, Copy)]
pub(super) struct Duty {
    pub variable: Var,
    pub is_on_loop: bool,
    pub has_all_rules: bool,
}

/// The variables of one side.
#[derive(Clone, Default)]
pub(super) struct Columns {
    pub digits: Vec<Digit>,
    pub duties: Vec<Duty>,
}

#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub(super) determined: Columns,
    pub(super) open: Columns,
}

impl Layout {
    /// None if an assignment or a set of duties would not fit 32 bits.
    pub fn new(fields: impl IntoIterator<Item = Field>, variables: &[Variable]) -> Option<Self> {
        let mut layout = Self::default();
        for Field {
            variable,
            has_all_rules,
        } in fields
        {
            let Variable {
                size, side, kind, ..
            } = variables[variable];
            let columns = match side {
                Side::Determined => &mut layout.determined,
                Side::Open => &mut layout.open,
            };
            match kind {
                Kind::Value => columns.digits.push(Digit {
                    variable,
                    size: size as u32,
                }),
                _ => columns.duties.push(Duty {
                    variable,
                    is_on_loop: kind == Kind::Foundedness,
                    has_all_rules,
                }),
            }
        }

        let fits = |columns: &Columns| {
            let count = columns
                .digits
                .iter()
                .try_fold(1u32, |count, digit| count.checked_mul(digit.size));
            count.is_some() && columns.duties.len() <= u32::BITS as usize
        };
        (fits(&layout.determined) && fits(&layout.open)).then_some(layout)
    }
}

impl Columns {
    /// How many assignments there are.
    pub fn count(&self) -> u32 {
        self.digits.iter().map(|digit| digit.size).product()
    }

    /// What a value of `variable` counts for in an assignment; 0 if it is no digit.
    pub fn stride(&self, variable: Var) -> u32 {
        let mut stride = 1;
        for digit in &self.digits {
            if digit.variable == variable {
                return stride;
            }
            stride *= digit.size;
        }
        0
    }

    /// A function from values of `scope` to this side's part of them.
    pub fn packer(&self, scope: &[Var]) -> impl Fn(&[Value]) -> u32 + use<> {
        let strides: Vec<u32> = scope
            .iter()
            .map(|&variable| self.stride(variable))
            .collect();
        move |values| {
            values
                .iter()
                .zip(&strides)
                .map(|(value, stride)| value * stride)
                .sum()
        }
    }
}
