//! The table of operators, which `:- op/3` can change.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

/// Those of ISO Prolog, and what ProbLog adds to them: priority, type and names.
const STANDARD: [(u16, &str, &str); 15] = [
    (1200, "xfx", ":- --> <-"),
    (1200, "fx", ":- ?-"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (1000, "xfx", "::"),
    (900, "fy", "\\+ not"),
    (
        700,
        "xfx",
        "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >= =@= \\=@=",
    ),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/ xor"),
    (400, "yfx", "* / // mod rem div << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (0, "xfx", "=> ?"),
];

/// How tightly an operator binds. A lower number binds tighter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Priority {
    /// That of the term which the operator makes.
    pub own: u16,
    /// The most that its left operand may have.
    pub left: u16,
    /// The most that its right operand may have.
    pub right: u16,
}

/// The uses of one name.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    pub prefix: Option<Priority>,
    pub infix: Option<Priority>,
    pub postfix: Option<Priority>,
}

/// The operators by their names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Operators(FxHashMap<String, Uses>);

impl Operators {
    /// The table that every program starts with.
    pub fn standard() -> &'static Arc<Self> {
        static TABLE: LazyLock<Arc<Operators>> = LazyLock::new(|| {
            let mut operators = Operators::default();
            for (priority, kind, names) in STANDARD {
                for name in names.split(' ') {
                    operators.define(priority, kind, name);
                }
            }
            Arc::new(operators)
        });
        &TABLE
    }

    /// Does what `op(priority, kind, name)` does, and tells whether `kind` is a type of operator.
    /// With priority 0 the name is no operator, but stays a token of its own.
    pub fn define(&mut self, priority: u16, kind: &str, name: &str) -> bool {
        let uses = self.0.entry(name.to_owned()).or_default();
        let place = match kind {
            "fx" | "fy" => &mut uses.prefix,
            "xfx" | "xfy" | "yfx" => &mut uses.infix,
            "xf" | "yf" => &mut uses.postfix,
            _ => return false,
        };
        *place = (priority > 0).then(|| Priority {
            own: priority,
            left: priority - u16::from(!kind.starts_with('y')),
            right: priority - u16::from(!kind.ends_with('y')),
        });
        true
    }

    pub fn uses(&self, name: &str) -> Uses {
        self.0.get(name).copied().unwrap_or_default()
    }

    /// Whether `name` was ever defined.
    pub fn knows(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}
