//! The rules of a ground program, in flat arrays.

use rustc_hash::FxHashMap;

use crate::{Atom, Lit, Name, Variable};

/// A ground rule.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    /// Whether the head is a choice, and not a disjunction.
    pub is_choice: bool,
    /// The head; a constraint has none.
    pub head: &'a [Atom],
    /// The body.
    pub body: &'a [Lit],
    /// What makes this a weight rule. Without it, all literals of the body must hold.
    pub threshold: Option<Threshold<'a>>,
}

impl Rule<'_> {
    /// The head, if the rule is `head :- literals.`
    pub fn normal_head(self) -> Option<Atom> {
        match *self.head {
            [head] if !self.is_choice && self.threshold.is_none() => Some(head),
            _ => None,
        }
    }
}

/// The body of a weight rule holds if the weights of its true literals reach a bound.
#[derive(Clone, Copy, Debug)]
pub struct Threshold<'a> {
    /// The least sum.
    pub bound: i64,
    /// The weight of each literal, which is positive.
    pub weights: &'a [i64],
}

/// Where each part of a rule ends in the flat arrays. It starts where that of the rule before ends.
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
    names: Vec<Option<Name>>,
    /// The independent Boolean variables.
    pub variables: Vec<Variable>,
    /// Of a world's answer sets, only those count in which the set of these atoms that are true is
    /// minimal by inclusion.
    pub minimized: Vec<Atom>,
}

impl Program {
    /// One more than the greatest atom's index.
    pub fn atom_count(&self) -> usize {
        self.names.len().max(1)
    }

    /// All atoms, [`Atom::FALSE`] first.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> + use<> {
        (0..self.atom_count()).map(Atom::at)
    }

    /// The user's name for an atom; auxiliary atoms have none.
    pub fn name(&self, atom: Atom) -> Option<&Name> {
        self.names.get(atom.index())?.as_ref()
    }

    /// The atom of each of `names`, or [`Atom::FALSE`] where there is none.
    pub fn atoms_named(&self, names: &[Name]) -> Vec<Atom> {
        if names.is_empty() {
            return Vec::new();
        }
        // There are usually far fewer names than atoms.
        let mut found: FxHashMap<&Name, Atom> =
            names.iter().map(|name| (name, Atom::FALSE)).collect();
        for atom in self.atoms() {
            if let Some(entry) = self.name(atom).and_then(|name| found.get_mut(name)) {
                *entry = atom;
            }
        }
        names.iter().map(|name| found[name]).collect()
    }

    /// The rule at `index`.
    pub fn rule(&self, index: usize) -> Rule<'_> {
        let start = match index {
            0 => Ends::default(),
            _ => self.ends[index - 1],
        };
        let end = self.ends[index];

        let threshold = self.weights[start.weights as usize..end.weights as usize]
            .split_first()
            .map(|(&bound, weights)| Threshold { bound, weights });
        Rule {
            is_choice: end.is_choice,
            head: &self.heads[start.head as usize..end.head as usize],
            body: &self.bodies[start.body as usize..end.body as usize],
            threshold,
        }
    }

    /// All rules.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> {
        (0..self.ends.len()).map(|index| self.rule(index))
    }

    /// For each atom, whether it is a fact.
    pub fn facts(&self) -> Vec<bool> {
        let mut is_fact = vec![false; self.atom_count()];
        for rule in self.rules().filter(|rule| rule.body.is_empty()) {
            if let Some(head) = rule.normal_head() {
                is_fact[head.index()] = true;
            }
        }
        is_fact
    }

    /// A program with the same atoms and variables, and no rules yet.
    pub fn without_rules(&self) -> Self {
        Self {
            names: self.names.clone(),
            variables: self.variables.clone(),
            minimized: self.minimized.clone(),
            ..Self::default()
        }
    }

    /// A new atom without a name.
    pub fn add_atom(&mut self) -> Atom {
        let atom = Atom::at(self.atom_count());
        self.reserve(atom);
        atom
    }

    /// Makes sure that `atom` counts, so that [`Program::add_atom`] gives only later ones.
    pub fn reserve(&mut self, atom: Atom) {
        if atom.index() >= self.names.len() {
            self.names.resize(atom.index() + 1, None);
        }
    }

    /// Names an atom.
    pub fn set_name(&mut self, atom: Atom, name: Name) {
        self.reserve(atom);
        self.names[atom.index()] = Some(name);
    }

    /// Adds a rule, and any atoms of it that are new.
    pub fn add(&mut self, rule: Rule) {
        debug_assert!(!rule.head.contains(&Atom::FALSE));
        let tested = rule.body.iter().map(|lit| lit.atom());
        if let Some(greatest) = tested.chain(rule.head.iter().copied()).max() {
            self.reserve(greatest);
        }

        self.heads.extend(rule.head);
        self.bodies.extend(rule.body);
        if let Some(Threshold { bound, weights }) = rule.threshold {
            debug_assert_eq!(weights.len(), rule.body.len());
            debug_assert!(weights.iter().all(|&weight| weight > 0));
            self.weights.push(bound);
            self.weights.extend(weights);
        }

        self.ends.push(Ends {
            head: self.heads.len() as u32,
            body: self.bodies.len() as u32,
            weights: self.weights.len() as u32,
            is_choice: rule.is_choice,
        });
    }

    /// Adds `head :- body.`
    pub fn add_normal(&mut self, head: Atom, body: &[Lit]) {
        self.add(Rule {
            is_choice: false,
            head: &[head],
            body,
            threshold: None,
        });
    }
}
