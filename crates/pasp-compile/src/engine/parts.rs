//! Compiles the independent parts of a program side by side, each with the engine that suits it.
//!
//! Parts share no atom but facts, so the answer sets of a world are all combinations of those of its
//! parts. A bound of a conjunction is then the product of the parts' bounds. A query must lie in one
//! part, since it may be negated; its evidence need not.

use std::sync::Arc;

use pasp_circuit::{Builder, NodeId};
use pasp_program::{Atom, Lit, Program, Rule, Variable};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Compiled, Compiler, Context};
use crate::goal::{Event, events_by_evidence};
use crate::{Bound, Error, Goal};

/// None if the program has fewer than two large parts.
pub(super) fn compile(context: &Context, goals: &[Goal]) -> Result<Option<Compiled>, Error> {
    let Some(split) = Split::of(context.program, goals, context.config.part_min_rules) else {
        return Ok(None);
    };
    let mut parts = split.parts(context.program);
    let products = distribute(goals, &split, &mut parts);

    let compile = |part: &Part| {
        let context = Context {
            program: &part.program,
            ..context.clone()
        };
        super::tree::contest(
            &mut Compiler {
                context,
                translation: None,
            },
            &part.goals,
        )
    };
    let compiled: Vec<Compiled> = parts
        .par_iter()
        .with_max_len(1)
        .map(compile)
        .collect::<Result<_, _>>()?;

    let mut builder = Builder::new(context.program.variables.len());
    let mut part_roots = Vec::with_capacity(parts.len());
    for (part, own) in parts.iter().zip(&compiled) {
        part_roots.push(builder.add_circuit(&own.circuit, |variable| part.variables[variable]));
    }
    let roots = combine(goals, &products, &part_roots, &mut builder);

    // The largest part speaks for the whole.
    let width = compiled.iter().filter_map(|own| own.width).max();
    let largest = compiled
        .into_iter()
        .max_by_key(|own| own.circuit.node_count());
    let largest = largest.expect("there are two parts");
    Ok(Some(Compiled {
        circuit: builder.finish(roots),
        width,
        ..largest
    }))
}

/// Which part each atom is in. Part 0 gathers all small ones.
struct Split {
    part_of: Vec<usize>,
    count: usize,
    is_fact: Vec<bool>,
}

impl Split {
    fn of(program: &Program, goals: &[Goal], min_rules: usize) -> Option<Self> {
        if program.rules().len() < min_rules.saturating_mul(2) || !program.minimized.is_empty() {
            return None;
        }
        let is_fact = program.facts();
        let mut sets = UnionFind::<usize>::new(program.atom_count());
        let mut link = |atoms: &mut dyn Iterator<Item = Atom>| {
            let mut atoms = atoms.filter(|&atom| is_linking(atom, &is_fact));
            let first = atoms.next()?;
            for atom in atoms {
                sets.union(first.index(), atom.index());
            }
            Some(first)
        };

        let anchors: Vec<Atom> = program
            .rules()
            .filter_map(|rule| link(&mut atoms_of(rule)))
            .collect();
        for chain in program.variables.chunk_by(|_, next| next.place > 0) {
            link(&mut chain.iter().map(|variable| variable.atom));
        }
        for goal in goals {
            if let Goal::Event(event) = goal {
                link(&mut event.query.iter().map(|lit| lit.atom()));
            }
        }

        let labels = sets.into_labeling();
        let mut rule_counts = vec![0; labels.len()];
        for anchor in anchors {
            rule_counts[labels[anchor.index()]] += 1;
        }
        let large = (0..labels.len()).filter(|&label| rule_counts[label] >= min_rules.max(1));
        let numbers: FxHashMap<usize, usize> = large.zip(1..).collect();

        (numbers.len() > 1).then(|| Self {
            part_of: labels
                .iter()
                .map(|label| numbers.get(label).copied().unwrap_or(0))
                .collect(),
            count: numbers.len() + 1,
            is_fact,
        })
    }

    /// The one part that has all `atoms`.
    fn part(&self, mut atoms: impl Iterator<Item = Atom>) -> usize {
        let linking = atoms.find(|&atom| is_linking(atom, &self.is_fact));
        linking.map_or(0, |atom| self.part_of[atom.index()])
    }

    fn parts(&self, program: &Program) -> Vec<Part<'_>> {
        let empty = |_| Part {
            program: Program::default(),
            atoms: FxHashMap::from_iter([(Atom::FALSE, Atom::FALSE)]),
            variables: Vec::new(),
            goals: vec![Goal::Inconsistent, Goal::new(Bound::Upper, Vec::new())],
            is_fact: &self.is_fact,
        };
        let mut parts: Vec<Part> = (0..self.count).map(empty).collect();

        for (index, variable) in program.variables.iter().enumerate() {
            let part = &mut parts[self.part_of[variable.atom.index()]];
            let atom = part.atom(variable.atom);
            part.program.variables.push(Variable {
                atom,
                ..variable.clone()
            });
            part.variables.push(index);
        }
        for rule in program.rules() {
            let part = &mut parts[self.part(atoms_of(rule))];
            let head: Vec<Atom> = rule.head.iter().map(|&atom| part.atom(atom)).collect();
            let body = part.literals(rule.body);
            part.program.add(Rule {
                head: &head,
                body: &body,
                ..rule
            });
        }

        for part in &mut parts {
            for (&atom, &own) in &part.atoms {
                if let Some(name) = program.name(atom) {
                    part.program.set_name(own, name.clone());
                }
            }
        }
        parts
    }
}

/// Whether an atom can differ between answer sets. Every part has its own copy of the others.
fn is_linking(atom: Atom, is_fact: &[bool]) -> bool {
    atom != Atom::FALSE && !is_fact[atom.index()]
}

fn atoms_of(rule: Rule<'_>) -> impl Iterator<Item = Atom> + '_ {
    rule.head
        .iter()
        .copied()
        .chain(rule.body.iter().map(|lit| lit.atom()))
}

/// The places among each part's goals of the worlds without an answer set, and with one.
const INCONSISTENT: usize = 0;
const CONSISTENT: usize = 1;

/// A part as a program of its own.
struct Part<'s> {
    program: Program,
    /// Its own number for each atom of the whole.
    atoms: FxHashMap<Atom, Atom>,
    /// The variable of the whole that each of its own is.
    variables: Vec<usize>,
    goals: Vec<Goal>,
    is_fact: &'s [bool],
}

impl Part<'_> {
    fn atom(&mut self, atom: Atom) -> Atom {
        *self.atoms.entry(atom).or_insert_with(|| {
            let own = self.program.add_atom();
            if self.is_fact[atom.index()] {
                self.program.add_normal(own, &[]);
            }
            own
        })
    }

    fn literals(&mut self, literals: &[Lit]) -> Vec<Lit> {
        literals
            .iter()
            .map(|lit| Lit::new(self.atom(lit.atom()), lit.is_positive()))
            .collect()
    }

    fn add_goal(&mut self, event: Event) -> usize {
        self.goals.push(Goal::Event(event));
        self.goals.len() - 1
    }
}

/// The goals that share a bound and their evidence.
struct Product {
    /// The goal of each part for its share of the evidence.
    evidence: Vec<usize>,
    members: Vec<Member>,
}

/// A goal of the whole. It is a goal of one part, times the evidence of the others.
struct Member {
    position: usize,
    part: usize,
    goal: usize,
}

/// Gives each part the goals that those of the whole need of it.
fn distribute(goals: &[Goal], split: &Split, parts: &mut [Part]) -> Vec<Product> {
    let mut products = Vec::new();
    for events in events_by_evidence(goals) {
        let mut shares = vec![Vec::new(); parts.len()];
        for &lit in events[0].1.evidence.iter() {
            shares[split.part([lit.atom()].into_iter())].push(lit);
        }
        let own_share = |(part, share): (&mut Part, Vec<Lit>)| Arc::from(part.literals(&share));
        let shares: Vec<Arc<[Lit]>> = parts.iter_mut().zip(shares).map(own_share).collect();

        for bound in [Bound::Lower, Bound::Upper] {
            let mut members = Vec::new();
            for &(position, event) in events.iter().filter(|(_, event)| event.bound == bound) {
                let part = split.part(event.query.iter().map(|lit| lit.atom()));
                let query = parts[part].literals(&event.query);
                let goal = parts[part].add_goal(Event {
                    evidence: shares[part].clone(),
                    query,
                    ..*event
                });
                members.push(Member {
                    position,
                    part,
                    goal,
                });
            }

            if !members.is_empty() {
                let evidence_alone = |(part, share): (&mut Part, &Arc<[Lit]>)| {
                    part.add_goal(Event {
                        bound,
                        evidence: share.clone(),
                        query: Vec::new(),
                        is_negated: false,
                    })
                };
                let evidence = parts.iter_mut().zip(&shares).map(evidence_alone).collect();
                products.push(Product { evidence, members });
            }
        }
    }
    products
}

/// The root of each goal, from the roots of each part.
fn combine(
    goals: &[Goal],
    products: &[Product],
    part_roots: &[Vec<NodeId>],
    builder: &mut Builder,
) -> Vec<NodeId> {
    // A world is inconsistent at its first inconsistent part, so nothing is subtracted.
    let mut inconsistent = NodeId::ZERO;
    for roots in part_roots.iter().rev() {
        inconsistent = builder.multiply_add(roots[CONSISTENT], inconsistent, roots[INCONSISTENT]);
    }

    let unless_event = |goal: &Goal| match *goal {
        Goal::Variable(variable) => NodeId::literal(variable, true),
        _ => inconsistent,
    };
    let mut roots: Vec<NodeId> = goals.iter().map(unless_event).collect();
    for product in products {
        let factors: Vec<NodeId> = product
            .evidence
            .iter()
            .zip(part_roots)
            .map(|(&goal, roots)| roots[goal])
            .collect();
        let others = products_of_the_others(&factors, builder);
        for member in &product.members {
            roots[member.position] =
                builder.product(part_roots[member.part][member.goal], others[member.part]);
        }
    }
    roots
}

/// For each of `factors`, the product of those before it and those after it.
fn products_of_the_others(factors: &[NodeId], builder: &mut Builder) -> Vec<NodeId> {
    let mut products = Vec::with_capacity(factors.len());
    let mut before = NodeId::ONE;
    for &factor in factors {
        products.push(before);
        before = builder.product(before, factor);
    }

    let mut after = NodeId::ONE;
    for (product, &factor) in products.iter_mut().zip(factors).rev() {
        *product = builder.product(*product, after);
        after = builder.product(after, factor);
    }
    products
}
