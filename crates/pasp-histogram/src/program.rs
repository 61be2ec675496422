//! Interval-annotated programs, as plain data.

/// Ends of intervals that differ by less than this count as equal.
const TOLERANCE: f64 = 1e-9;

/// A propositional formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// True or false.
    Constant(bool),
    /// The atom with this index.
    Atom(usize),
    /// A negation.
    Not(Box<Formula>),
    /// A conjunction of at least one part.
    And(Vec<Formula>),
    /// A disjunction of at least one part.
    Or(Vec<Formula>),
}

impl Formula {
    /// What is left of the formula once `atom` has `value`, with constants folded away.
    pub(crate) fn restrict(&self, atom: usize, value: bool) -> Self {
        let (parts, neutral, join): (_, _, fn(_) -> _) = match self {
            Self::Atom(own) if *own == atom => return Self::Constant(value),
            Self::Atom(_) | Self::Constant(_) => return self.clone(),
            Self::Not(inner) => return inner.restrict(atom, value).negated(),
            Self::And(parts) => (parts, true, Self::And),
            Self::Or(parts) => (parts, false, Self::Or),
        };

        let mut undecided = Vec::new();
        for part in parts {
            match part.restrict(atom, value) {
                Self::Constant(truth) if truth == neutral => {}
                Self::Constant(truth) => return Self::Constant(truth),
                residual => undecided.push(residual),
            }
        }

        match undecided.len() {
            0 => Self::Constant(neutral),
            1 => undecided.remove(0),
            _ => join(undecided),
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            other => Self::Not(Box::new(other)),
        }
    }

    /// Appends the formula's atoms that `atoms` lacks.
    pub(crate) fn add_atoms(&self, atoms: &mut Vec<usize>) {
        match self {
            Self::Constant(_) => {}
            Self::Atom(atom) => {
                if !atoms.contains(atom) {
                    atoms.push(*atom);
                }
            }
            Self::Not(inner) => inner.add_atoms(atoms),
            Self::And(parts) | Self::Or(parts) => {
                for part in parts {
                    part.add_atoms(atoms);
                }
            }
        }
    }
}

/// A range of probabilities, with both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least probability.
    pub low: f64,
    /// The greatest probability.
    pub high: f64,
}

impl Interval {
    /// The distance between the ends.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Whether the ends are equal, up to the linear solver's error.
    pub fn is_point(self) -> bool {
        self.width() < TOLERANCE
    }

    /// Whether it lies in `outer`, up to the linear solver's error.
    pub(crate) fn is_within(self, outer: Self) -> bool {
        self.low >= outer.low - TOLERANCE && self.high <= outer.high + TOLERANCE
    }
}

/// A formula whose probability lies in an interval.
#[derive(Clone, Debug)]
pub struct Annotated {
    /// The formula.
    pub formula: Formula,
    /// Its probability.
    pub interval: Interval,
}

/// A fact, or a rule whose head holds once its body is entailed.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The head.
    pub head: Annotated,
    /// The body.
    pub body: Vec<Annotated>,
}

/// An interval-annotated program.
#[derive(Clone, Debug)]
pub struct Program {
    /// How many atoms the program and the query have. A world gives each a value.
    pub atom_count: usize,
    /// The facts and rules.
    pub rules: Vec<Rule>,
}

impl Program {
    /// The heads of the statements with these indices.
    pub(crate) fn heads(&self, statements: &[usize]) -> Vec<&Annotated> {
        statements.iter().map(|&at| &self.rules[at].head).collect()
    }
}
