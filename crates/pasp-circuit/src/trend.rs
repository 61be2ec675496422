//! What the compiler can prove about how a root responds to its variables.

/// Which ways a value can move when a variable turns true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trend {
    /// It can rise.
    pub rises: bool,
    /// It can fall.
    pub falls: bool,
}

impl Trend {
    /// The trend of the value times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        let (keeps, flips) = (factor > 0.0, factor < 0.0);
        Self {
            rises: keeps && self.rises || flips && self.falls,
            falls: keeps && self.falls || flips && self.rises,
        }
    }

    /// The trend of a sum.
    pub fn plus(self, other: Self) -> Self {
        Self {
            rises: self.rises || other.rises,
            falls: self.falls || other.falls,
        }
    }
}

/// How one root responds to the variables that are not fixed.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// The trend in each of them.
    pub trends: Vec<Trend>,
    /// In every world the root is a disjunction of some of them, so its probability has diminishing returns.
    pub is_coverage: bool,
}
