//! What the compiler can prove about how a root responds to its variables.

/// Which ways a value can move when a variable turns true. Unless it can move both ways, it is
/// *unate* in that variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trend {
    /// It can rise.
    pub rises: bool,
    /// It can fall.
    pub falls: bool,
}

impl Trend {
    /// Nothing is known: it can rise and it can fall.
    pub const BINATE: Self = Self {
        rises: true,
        falls: true,
    };

    /// The trend of the value times `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        let keeps = factor > 0.0;
        let flips = factor < 0.0;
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
    /// In every world the root is a disjunction of some of them, so its probability is a coverage
    /// function, which is submodular.
    pub is_coverage: bool,
}
