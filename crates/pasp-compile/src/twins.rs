//! A shortcut for mutual influence, which turns a directed random graph into an undirected one.
//!
//! ```text
//! 0.2::smokes(ann) :- smokes(bob).
//! 0.2::smokes(bob) :- smokes(ann).
//! ```
//!
//! Each rule has a *coin*, a random variable that nothing else tests. Two rules are *twins* if their
//! coins have one probability, their heads differ, and head and body together are the same literals.
//! Derive the least model step by step, and toss a coin only when its rule could add its head. That
//! happens to at most one of the twins. So both can have the same coin, and the least model keeps its
//! distribution (McDiarmid, *Clutter Percolation and Random Graphs*, 1980).
//!
//! What follows from what is then a partition of the atoms, where it was a preorder, and there are
//! far fewer of those.
//!
//! **Sound if** a world determines the heads, so that there is one derivation for all its answer sets.
//! It keeps the probability of every goal, but not its set of worlds.

use std::collections::hash_map::Entry;

use pasp_program::{Atom, Lit, Probability, Program, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Goal;
use crate::dependencies::{Dependencies, is_disjunction};
use crate::goal::mentioned_atoms;

/// A program in which twin rules share their coin.
pub struct SharedCoins {
    /// It has the atoms and the variables of the given program.
    pub program: Program,
    /// The variables that no rule tests any more.
    pub replacements: Vec<Replacement>,
}

/// One variable in the place of another, both by their index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Replacement {
    /// The coin that a rule had.
    pub dropped: usize,
    /// The coin of its twin.
    pub kept: usize,
}

/// A program in which `goals` have the same probabilities, if `program` has twin rules.
pub fn share_coins(program: &Program, goals: &[Goal]) -> Option<SharedCoins> {
    if !program.minimized.is_empty() {
        return None;
    }
    let analysis = Analysis::new(program, goals);
    let mut twins = analysis.twins();
    if twins.is_empty() {
        return None;
    }

    let is_determined = determined_atoms(program, &analysis.dependencies);
    twins.retain(|(head, _)| is_determined[head.index()]);
    let replacements: Vec<Replacement> = twins.into_iter().map(|(_, pair)| pair).collect();
    (!replacements.is_empty()).then(|| SharedCoins {
        program: replace(program, &replacements),
        replacements,
    })
}

/// What twins have in common.
#[derive(PartialEq, Eq, Hash)]
struct Signature {
    /// The bits of the coin's two weights.
    weights: [u64; 2],
    /// The head, and the body without the coin.
    literals: Vec<Lit>,
}

struct Analysis<'p> {
    program: &'p Program,
    dependencies: Dependencies<'p>,
    is_fact: Vec<bool>,
    /// Whether one literal of one rule tests an atom, and no goal does.
    is_private: Vec<bool>,
    /// For each atom, its variable if that is private and has a fixed probability.
    coins: Vec<Option<u32>>,
}

impl<'p> Analysis<'p> {
    fn new(program: &'p Program, goals: &[Goal]) -> Self {
        let mut tests = vec![0u8; program.atom_count()];
        for lit in program.rules().flat_map(|rule| rule.body) {
            let count = &mut tests[lit.atom().index()];
            *count = count.saturating_add(1);
        }
        let mut is_private: Vec<bool> = tests.into_iter().map(|count| count == 1).collect();
        for atom in mentioned_atoms(goals) {
            is_private[atom.index()] = false;
        }
        for goal in goals {
            if let Goal::Variable(variable) = *goal {
                is_private[program.variables[variable].atom.index()] = false;
            }
        }

        let mut coins = vec![None; program.atom_count()];
        for (index, variable) in (0..).zip(&program.variables) {
            let atom = variable.atom.index();
            if is_private[atom] && matches!(variable.probability, Probability::Fixed(_)) {
                coins[atom] = Some(index);
            }
        }

        Self {
            program,
            dependencies: Dependencies::of(program),
            is_fact: program.facts(),
            is_private,
            coins,
        }
    }

    /// The body of a private atom's only rule, which can stand in the place of that atom.
    fn definition(&self, atom: Atom) -> Option<&'p [Lit]> {
        if !self.is_private[atom.index()] {
            return None;
        }
        let mut rules = self.dependencies.rules(atom);
        match (rules.next(), rules.next()) {
            (Some(rule), None) => rule.normal_head().map(|_| rule.body),
            _ => None,
        }
    }

    /// The head of each rule that has an earlier twin, with the coins of the two.
    fn twins(&self) -> Vec<(Atom, Replacement)> {
        let mut first_rules: FxHashMap<Signature, (Atom, usize)> = FxHashMap::default();
        // Two rules for one head are two chances, so a coin serves each head once.
        let mut served = FxHashSet::default();
        let mut twins = Vec::new();

        for rule in self.program.rules() {
            let Some(head) = rule.normal_head() else {
                continue;
            };
            if self.definition(head).is_some() {
                continue;
            }
            let Some((signature, dropped)) = self.signature(head, rule.body) else {
                continue;
            };
            match first_rules.entry(signature) {
                Entry::Vacant(entry) => {
                    entry.insert((head, dropped));
                }
                Entry::Occupied(entry) => {
                    let (first_head, kept) = *entry.get();
                    if head != first_head && served.insert((kept, head)) {
                        twins.push((head, Replacement { dropped, kept }));
                    }
                }
            }
        }
        twins
    }

    /// The signature and the coin of a rule, with its private atoms written out. That ends, since a
    /// cycle of private atoms is tested from nowhere else.
    fn signature(&self, head: Atom, body: &[Lit]) -> Option<(Signature, usize)> {
        let mut coin = None;
        let mut literals = Vec::new();
        let mut pending = body.to_vec();
        while let Some(lit) = pending.pop() {
            let atom = lit.atom();
            if !lit.is_positive() {
                literals.push(lit);
            } else if let Some(body) = self.definition(atom) {
                pending.extend(body);
            } else if coin.is_none() && self.coins[atom.index()].is_some() {
                coin = self.coins[atom.index()];
            } else if !self.is_fact[atom.index()] {
                literals.push(lit);
            }
        }

        let coin = coin? as usize;
        let Probability::Fixed(weights) = self.program.variables[coin].probability else {
            unreachable!("a coin has a fixed probability");
        };
        literals.push(Lit::new(head, true));
        literals.sort_unstable();
        literals.dedup();
        let signature = Signature {
            weights: weights.map(f64::to_bits),
            literals,
        };
        Some((signature, coin))
    }
}

/// For each atom, whether it lies in a stratified part of the program without choices, disjunctions
/// and recursive aggregates.
fn determined_atoms(program: &Program, dependencies: &Dependencies) -> Vec<bool> {
    let mut is_below = vec![false; program.atom_count()];
    let mut is_determined = vec![false; program.atom_count()];
    for component in dependencies.components() {
        let determines = |rule: Rule| {
            let is_settled = |lit: &Lit| {
                let atom = lit.atom().index();
                if is_below[atom] {
                    is_determined[atom]
                } else {
                    lit.is_positive() && rule.threshold.is_none()
                }
            };
            !rule.is_choice && !is_disjunction(rule) && rule.body.iter().all(is_settled)
        };
        let mut rules = component.iter().flat_map(|&atom| dependencies.rules(atom));
        let all_determine = rules.all(determines);

        for atom in component {
            is_below[atom.index()] = true;
            is_determined[atom.index()] = all_determine;
        }
    }
    is_determined
}

fn replace(source: &Program, replacements: &[Replacement]) -> Program {
    let mut images: Vec<Atom> = source.atoms().collect();
    for &Replacement { dropped, kept } in replacements {
        images[source.variables[dropped].atom.index()] = source.variables[kept].atom;
    }

    let mut program = source.without_rules();
    for rule in source.rules() {
        let image = |lit: &Lit| Lit::new(images[lit.atom().index()], lit.is_positive());
        let body: Vec<Lit> = rule.body.iter().map(image).collect();
        program.add(Rule {
            body: &body,
            ..rule
        });
    }
    program
}
