//! The rules by their heads, laid out to be applied in all lanes at once.
//!
//! A disjunction is *shifted*: each head follows if the body holds and its *rivals*, the other heads,
//! do not. An answer set of the shifted program is one of the program, though there can be others.

use std::ops::Range;

use pasp_program::dependencies::is_disjunction;
use pasp_program::{Atom, Rule};
use rustc_hash::FxHashMap;

use crate::bits::Bits;

/// The rules of the atoms that are evaluated.
pub(crate) struct Rules {
    /// For each atom, its part of `rules`.
    by_head: Vec<Range<u32>>,
    rules: Vec<HeadRule>,
    /// The atoms of all bodies and disjunctions.
    atoms: Vec<Atom>,
    extras: Vec<Extra>,
    /// Rules with several heads are stored once, and found by the address of their heads.
    shared: FxHashMap<usize, HeadRule>,
    /// For each atom, where its part of `readers` starts.
    reader_starts: Vec<u32>,
    readers: Vec<Atom>,
}

/// A rule for one of its heads.
#[derive(Clone, Copy)]
pub(crate) struct HeadRule {
    /// Where its positive atoms start, where its negative ones do, and where those end.
    body: [u32; 3],
    /// Its index in `extras`, unless it is a normal rule.
    extra: Option<u32>,
}

/// What a normal rule lacks.
struct Extra {
    is_choice: bool,
    /// The heads, if it is a disjunction.
    heads: Range<usize>,
    /// The bound of a weight rule, and the weights in the order of the body.
    threshold: Option<(i64, Vec<i64>)>,
}

/// Where the literals of a rule get their values.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    /// The values of the atoms in positive literals.
    pub derived: &'a [Bits],
    /// The values of negated atoms and of rivals, as in the reduct.
    pub assumed: &'a [Bits],
    pub choices: Choices<'a>,
}

/// Which heads a choice rule derives.
#[derive(Clone, Copy)]
pub(crate) enum Choices<'a> {
    None,
    All,
    /// Those that are true in this table.
    Among(&'a [Bits]),
}

impl Rules {
    pub fn new(atom_count: usize) -> Self {
        Self {
            by_head: vec![0..0; atom_count],
            rules: Vec::new(),
            atoms: Vec::new(),
            extras: Vec::new(),
            shared: FxHashMap::default(),
            reader_starts: Vec::new(),
            readers: Vec::new(),
        }
    }

    /// Adds all `rules` of `head`. Those of all heads must be from one program.
    pub fn add<'p>(&mut self, head: Atom, rules: impl Iterator<Item = Rule<'p>>) {
        let start = self.rules.len() as u32;
        for rule in rules {
            let address = rule.head.as_ptr().addr();
            let known = self.shared.get(&address).copied();
            let stored = known.unwrap_or_else(|| self.store(rule));
            if rule.head.len() > 1 {
                self.shared.insert(address, stored);
            }
            self.rules.push(stored);
        }
        self.by_head[head.index()] = start..self.rules.len() as u32;
    }

    fn store(&mut self, rule: Rule) -> HeadRule {
        let mut body = [self.atoms.len() as u32; 3];
        let mut weights = Vec::new();
        for (sign, end) in [true, false].into_iter().zip(&mut body[1..]) {
            for (position, lit) in rule.body.iter().enumerate() {
                if lit.is_positive() == sign {
                    self.atoms.push(lit.atom());
                    weights.extend(rule.threshold.map(|threshold| threshold.weights[position]));
                }
            }
            *end = self.atoms.len() as u32;
        }
        if rule.normal_head().is_some() {
            return HeadRule { body, extra: None };
        }

        let first_head = self.atoms.len();
        if is_disjunction(rule) {
            self.atoms.extend(rule.head);
        }
        self.extras.push(Extra {
            is_choice: rule.is_choice,
            heads: first_head..self.atoms.len(),
            threshold: rule.threshold.map(|threshold| (threshold.bound, weights)),
        });
        let extra = Some(self.extras.len() as u32 - 1);
        HeadRule { body, extra }
    }

    /// Finds the [readers](Self::readers), once all `heads` are added.
    pub fn index_readers(&mut self, heads: &[Atom], component_of: impl Fn(Atom) -> usize) {
        let mut edges = Vec::new();
        for &head in heads {
            for &atom in self.of(head).iter().flat_map(|&rule| self.positive(rule)) {
                if component_of(atom) == component_of(head) {
                    edges.push((atom, head));
                }
            }
        }
        edges.sort_unstable();
        edges.dedup();

        self.reader_starts = vec![0; self.by_head.len() + 1];
        for &(atom, head) in &edges {
            self.reader_starts[atom.index() + 1] += 1;
            self.readers.push(head);
        }
        for atom in 1..self.reader_starts.len() {
            self.reader_starts[atom] += self.reader_starts[atom - 1];
        }
    }

    /// The atoms of its own component that depend on `atom` by one positive literal.
    #[inline(always)]
    pub fn readers(&self, atom: Atom) -> &[Atom] {
        let start = self.reader_starts[atom.index()] as usize;
        &self.readers[start..self.reader_starts[atom.index() + 1] as usize]
    }

    #[inline(always)]
    pub fn of(&self, head: Atom) -> &[HeadRule] {
        let Range { start, end } = self.by_head[head.index()];
        &self.rules[start as usize..end as usize]
    }

    #[inline(always)]
    pub fn positive(&self, rule: HeadRule) -> &[Atom] {
        &self.atoms[rule.body[0] as usize..rule.body[1] as usize]
    }

    #[inline(always)]
    pub fn negative(&self, rule: HeadRule) -> &[Atom] {
        &self.atoms[rule.body[1] as usize..rule.body[2] as usize]
    }

    #[inline(always)]
    pub fn rivals(&self, rule: HeadRule, head: Atom) -> impl Iterator<Item = Atom> {
        let heads = self.extra(rule).map_or(0..0, |extra| extra.heads.clone());
        let heads = self.atoms[heads].iter().copied();
        heads.filter(move |&other| other != head)
    }

    #[inline(always)]
    pub fn is_choice(&self, rule: HeadRule) -> bool {
        self.extra(rule).is_some_and(|extra| extra.is_choice)
    }

    #[inline(always)]
    pub fn is_sum(&self, rule: HeadRule) -> bool {
        self.extra(rule)
            .is_some_and(|extra| extra.threshold.is_some())
    }

    /// The work of applying each rule of the `heads` once.
    pub fn work(&self, heads: &[Atom]) -> u64 {
        let mut work = heads.len();
        for &rule in heads.iter().flat_map(|&head| self.of(head)) {
            work += 1 + self.positive(rule).len() + self.negative(rule).len();
            if let Some(extra) = self.extra(rule) {
                work += extra.heads.len();
                if let Some((bound, weights)) = &extra.threshold {
                    work += weights.len() * (*bound).max(1).ilog2() as usize;
                }
            }
        }
        work as u64
    }

    #[inline(always)]
    fn extra(&self, rule: HeadRule) -> Option<&Extra> {
        Some(&self.extras[rule.extra? as usize])
    }

    /// The lanes in which some rule derives `head`.
    #[inline(always)]
    pub fn derive(&self, head: Atom, reading: Reading) -> Bits {
        let mut derived = Bits::NONE;
        for &rule in self.of(head) {
            derived |= self.apply(rule, head, reading);
        }
        derived
    }

    /// The lanes in which `rule` derives `head`.
    #[inline(always)]
    pub fn apply(&self, rule: HeadRule, head: Atom, reading: Reading) -> Bits {
        let Some(extra) = self.extra(rule) else {
            return self.conjunction(rule, reading);
        };

        let mut lanes = match &extra.threshold {
            Some((bound, weights)) => self.sum_reaches(rule, *bound, weights, reading),
            None => self.conjunction(rule, reading),
        };
        for rival in self.rivals(rule, head) {
            lanes &= !reading.assumed[rival.index()];
        }
        match reading.choices {
            Choices::None if extra.is_choice => Bits::NONE,
            Choices::Among(chosen) if extra.is_choice => lanes & chosen[head.index()],
            _ => lanes,
        }
    }

    #[inline(always)]
    fn conjunction(&self, rule: HeadRule, reading: Reading) -> Bits {
        let mut lanes = Bits::ALL;
        for atom in self.positive(rule) {
            lanes &= reading.derived[atom.index()];
        }
        for atom in self.negative(rule) {
            lanes &= !reading.assumed[atom.index()];
        }
        lanes
    }

    /// Adds the weights to a binary counter in each lane, which starts `bound` below its overflow.
    #[inline(always)]
    fn sum_reaches(&self, rule: HeadRule, bound: i64, weights: &[i64], reading: Reading) -> Bits {
        if bound <= 0 {
            return Bits::ALL;
        }
        let mut digits = Vec::new();
        for place in 0..=bound.ilog2() {
            digits.push(Bits::splat(-bound >> place & 1 == 1));
        }

        let atoms = &self.atoms[rule.body[0] as usize..rule.body[2] as usize];
        let mut overflow = Bits::NONE;
        for (position, (atom, &weight)) in atoms.iter().zip(weights).enumerate() {
            let holds = match position < self.positive(rule).len() {
                true => reading.derived[atom.index()],
                false => !reading.assumed[atom.index()],
            };

            let mut carry = Bits::NONE;
            for (place, digit) in digits.iter_mut().enumerate() {
                let addend = holds & Bits::splat(weight.min(bound) >> place & 1 == 1);
                let half = *digit ^ addend;
                (*digit, carry) = (half ^ carry, *digit & addend | half & carry);
            }
            overflow |= carry;
        }
        overflow
    }
}
