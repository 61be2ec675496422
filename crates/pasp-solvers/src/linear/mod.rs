//! Linear and mixed-integer programs, solved by HiGHS or written in the LP format.
//!
//! ```
//! use pasp_solvers::linear::{Domain, Model, Relation, Settings};
//!
//! // Maximize x + 2y subject to x + y = 1.
//! let mut model = Model::default();
//! let x = model.add_column(Domain::NON_NEGATIVE, 1.0);
//! let y = model.add_column(Domain::NON_NEGATIVE, 2.0);
//! model.add_row([(x, 1.0), (y, 1.0)], Relation::Equal, 1.0);
//!
//! let solution = model.maximize(&Settings::default())?.solution.unwrap();
//! assert_eq!(solution.values, [0.0, 1.0]);
//! assert_eq!(solution.prices, [2.0]);
//! # Ok::<(), pasp_solvers::linear::Error>(())
//! ```

mod callbacks;
mod lp_format;
mod solve;

pub use solve::{Ending, Error, Outcome, Settings, Solution};

/// The values that a column may take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    /// The reals between two bounds, which may be infinite.
    Continuous {
        /// The least value.
        low: f64,
        /// The greatest value.
        high: f64,
    },
    /// 0 and 1.
    Binary,
}

impl Domain {
    /// The reals from 0 upwards.
    pub const NON_NEGATIVE: Self = Self::Continuous {
        low: 0.0,
        high: f64::INFINITY,
    };

    /// The least value.
    pub fn low(self) -> f64 {
        match self {
            Self::Continuous { low, .. } => low,
            Self::Binary => 0.0,
        }
    }

    /// The greatest value.
    pub fn high(self) -> f64 {
        match self {
            Self::Continuous { high, .. } => high,
            Self::Binary => 1.0,
        }
    }
}

/// A variable of a program.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The values that it may take.
    pub domain: Domain,
    /// Its coefficient in the objective.
    pub gain: f64,
}

/// How the sum of a row compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The sum is at least the bound.
    AtLeast,
    /// The sum equals the bound.
    Equal,
}

/// A linear constraint.
#[derive(Clone, Debug)]
pub struct Row {
    /// Columns with their coefficients. They are sorted and distinct, and no coefficient is 0.
    pub terms: Vec<(usize, f64)>,
    /// How the sum of the terms compares with `bound`.
    pub relation: Relation,
    /// The right-hand side.
    pub bound: f64,
}

/// A program whose total gain is to be maximized. It displays in the LP format.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The variables.
    pub columns: Vec<Column>,
    /// The constraints.
    pub rows: Vec<Row>,
}

impl Model {
    /// Adds a variable, and returns its index.
    pub fn add_column(&mut self, domain: Domain, gain: f64) -> usize {
        self.columns.push(Column { domain, gain });
        self.columns.len() - 1
    }

    /// Adds a constraint on a sum of `(column, coefficient)` terms, in which columns may repeat.
    pub fn add_row(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        relation: Relation,
        bound: f64,
    ) {
        let mut sorted: Vec<(usize, f64)> = terms.into_iter().collect();
        sorted.sort_by_key(|&(column, _)| column);

        let mut terms = Vec::new();
        for run in sorted.chunk_by(|(left, _), (right, _)| left == right) {
            let (column, _) = run[0];
            debug_assert!(column < self.columns.len());

            let coefficient: f64 = run.iter().map(|(_, coefficient)| coefficient).sum();
            if coefficient != 0.0 {
                terms.push((column, coefficient));
            }
        }

        self.rows.push(Row {
            terms,
            relation,
            bound,
        });
    }
}
