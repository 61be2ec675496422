//! The ground program: numbered atoms, rules in flat arrays, and the random variables.

use std::fmt;

use pasp_syntax::Joined;

use crate::{Name, Variable};

/// A ground atom, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub(crate) u32);

impl Atom {
    /// An atom that no rule derives.
    pub const FALSE: Atom = Atom(0);

    /// A position in a table of [`Program::atom_count`] entries.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The atom at a position.
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }
}

/// An atom or its default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// `atom` if `positive`, else `not atom`.
    pub fn new(atom: Atom, positive: bool) -> Self {
        Self(atom.0 << 1 | u32::from(!positive))
    }

    /// The atom.
    pub fn atom(self) -> Atom {
        Atom(self.0 >> 1)
    }

    /// Whether there is no `not`.
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

/// A ground rule.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    /// Whether the head is a choice, and not a disjunction.
    pub is_choice: bool,
    /// The head; a constraint has none.
    pub head: &'a [Atom],
    /// The body.
    pub body: &'a [Lit],
    /// For a weight rule, the least sum and each literal's positive weight. Otherwise all literals must hold.
    pub threshold: Option<(i64, &'a [i64])>,
}

/// Where each part of a rule ends in the flat arrays.
#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    head: u32,
    body: u32,
    weights: u32,
    is_choice: bool,
}

/// A ground program. The atoms of its variables have no rules: a world fixes them.
#[derive(Clone, Debug, Default)]
pub struct Program {
    ends: Vec<Ends>,
    heads: Vec<Atom>,
    bodies: Vec<Lit>,
    /// For each weight rule, its bound and then its weights.
    weights: Vec<i64>,
    pub(crate) names: Vec<Option<Name>>,
    /// The independent Boolean variables.
    pub variables: Vec<Variable>,
}

impl Program {
    /// One more than the greatest atom's index.
    pub fn atom_count(&self) -> usize {
        self.names.len().max(1)
    }

    /// The user's name for an atom; helper atoms have none.
    pub fn name(&self, atom: Atom) -> Option<Name> {
        self.names.get(atom.index()).copied().flatten()
    }

    /// The rule at `index`.
    pub fn rule(&self, index: usize) -> Rule<'_> {
        let (start, end) = (
            index
                .checked_sub(1)
                .map_or_else(Ends::default, |before| self.ends[before]),
            self.ends[index],
        );
        Rule {
            is_choice: end.is_choice,
            head: &self.heads[start.head as usize..end.head as usize],
            body: &self.bodies[start.body as usize..end.body as usize],
            threshold: self.weights[start.weights as usize..end.weights as usize]
                .split_first()
                .map(|(&bound, rest)| (bound, rest)),
        }
    }

    /// All rules.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> {
        (0..self.ends.len()).map(|index| self.rule(index))
    }

    pub(crate) fn add_atom(&mut self) -> Atom {
        let atom = Atom::at(self.atom_count());
        self.reserve(atom);
        atom
    }

    /// Makes sure that `atom` counts.
    pub(crate) fn reserve(&mut self, atom: Atom) {
        if atom.index() >= self.names.len() {
            self.names.resize(atom.index() + 1, None);
        }
    }

    pub(crate) fn add(&mut self, rule: Rule) {
        if let Some(greatest) = rule
            .head
            .iter()
            .copied()
            .chain(rule.body.iter().map(|lit| lit.atom()))
            .max()
        {
            self.reserve(greatest);
        }
        self.heads.extend(rule.head);
        self.bodies.extend(rule.body);
        if let Some((bound, weights)) = rule.threshold {
            self.weights.push(bound);
            self.weights.extend(weights);
        }
        let [head, body, weights] =
            [self.heads.len(), self.bodies.len(), self.weights.len()].map(|end| end as u32);
        self.ends.push(Ends {
            head,
            body,
            weights,
            is_choice: rule.is_choice,
        });
    }

    pub(crate) fn add_normal(&mut self, head: Atom, body: &[Lit]) {
        self.add(Rule {
            is_choice: false,
            head: &[head],
            body,
            threshold: None,
        });
    }
}

/// Prints a program that pasp reads back. Unnamed atoms get a prefix that no named one has.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<Option<String>> = self
            .names
            .iter()
            .map(|name| name.map(|name| name.to_string()))
            .collect();
        let mut prefix = "_aux".to_owned();
        while names.iter().flatten().any(|name| name.starts_with(&prefix)) {
            prefix.insert(0, '_');
        }
        let atom = |atom: Atom| {
            names[atom.index()]
                .clone()
                .unwrap_or_else(|| format!("{prefix}({})", atom.0))
        };
        let lit = |lit: &Lit| {
            format!(
                "{}{}",
                if lit.is_positive() { "" } else { "not " },
                atom(lit.atom())
            )
        };
        for variable in &self.variables {
            writeln!(f, "{}::{}.", variable.law, atom(variable.atom))?;
        }
        for rule in self.rules() {
            let head = Joined(
                &rule.head.iter().copied().map(atom).collect::<Vec<_>>(),
                "; ",
            )
            .to_string();
            if rule.is_choice {
                write!(f, "{{ {head} }}")
            } else {
                write!(f, "{head}")
            }?;
            let body: Vec<String> = rule.body.iter().map(lit).collect();
            let neck = if head.is_empty() { ":-" } else { " :-" };
            match rule.threshold {
                Some((bound, weights)) => {
                    let items = body
                        .iter()
                        .zip(weights)
                        .enumerate()
                        .map(|(at, (lit, weight))| format!("{weight},{at} : {lit}"));
                    writeln!(
                        f,
                        "{neck} {bound} <= #sum {{ {} }}.",
                        Joined(&items.collect::<Vec<_>>(), "; ")
                    )
                }
                None if body.is_empty() && !head.is_empty() => writeln!(f, "."),
                None => writeln!(f, "{neck} {}.", Joined(&body, ", ")),
            }?;
        }
        Ok(())
    }
}
