//! The part of the graph that the roots depend on, as a ground program.
//!
//! What is left out is stratified, since the cycles through negation are among the roots. So it
//! extends each answer set in exactly one way, and changes no probability.

mod choices;
mod mentions;

use std::hash::BuildHasher;

use hashbrown::HashTable;
use pasp_program::{Atom, Chain, Grounding, Lit, Program, Rule};
use pasp_syntax::core::Core;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::Result;
use crate::database::Author;
use crate::engine::Engine;
use crate::graph::{Groups, Meaning, Node, Truth};
use crate::roots::Roots;
use crate::terms::{Id, Names};

/// The atom of the program that a node is an answer for.
#[derive(Clone, Copy)]
struct Label {
    term: Id,
    /// Whether the node holds just where that atom does.
    is_faithful: bool,
}

struct Assembly<'a> {
    engine: Engine<'a>,
    program: Program,
    names: Names,
    labels: Vec<Option<Label>>,
    /// The node that stands for each.
    representatives: Vec<Node>,
    /// The rules of each node.
    rules: Groups<u32>,
    /// The atom of each node that has one.
    atoms: Vec<Option<Atom>>,
    /// The terms that name an atom.
    named: FxHashSet<Id>,
    /// The variables of each instance of a choice that has them.
    chains: Vec<Option<Chain>>,
    /// The indices of the rules of the program, to find equal ones.
    written: HashTable<u32>,
}

pub(crate) fn assemble(mut engine: Engine, core: &Core, roots: Roots) -> Result<Grounding> {
    let labels = labels(&engine);
    let representatives = representatives(&labels, engine.options.takes_shortcuts);
    engine.graph.merge(&representatives);
    engine.graph.propagate();

    let graph = &engine.graph;
    let heads = || (0..graph.rule_count()).map(|rule| (graph.rule(rule).0, rule as u32));
    let mut assembly = Assembly {
        rules: Groups::new(graph.node_count(), heads),
        atoms: vec![None; graph.node_count()],
        engine,
        program: Program::default(),
        names: Names::default(),
        labels,
        representatives,
        named: FxHashSet::default(),
        chains: Vec::new(),
        written: HashTable::new(),
    };

    let asked = assembly.existing(roots.asked, &core.mentions)?;
    let mut wanted = roots.kept;
    wanted.extend(asked.iter().flat_map(|own| &own.nodes));
    for &constraint in &roots.constraints {
        let bodies = assembly.bodies(constraint).flatten();
        wanted.extend(bodies.map(|lit| lit.atom()));
    }
    let mut is_needed = assembly.needed(&wanted);
    for &node in &roots.reported {
        for lit in assembly.bodies(node).flatten() {
            is_needed[lit.atom().index()] |= assembly.is_chosen(lit.atom());
        }
    }

    let encoder = assembly.add_variables(&is_needed)?;
    // An atom that is asked for has its name, whichever call it is the answer of.
    for &node in asked.iter().flat_map(|own| &own.nodes) {
        if let Some(label) = &mut assembly.labels[node.index()] {
            label.is_faithful = true;
        }
        assembly.atom(node);
    }
    assembly.add_rules(&is_needed, &roots.constraints);
    let mentioned = assembly.mentioned(asked, &core.mentions);
    Ok(Grounding {
        mentioned,
        families: encoder.finish(&mut assembly.program),
        program: assembly.program,
        warnings: assembly.engine.warnings,
        ..Grounding::default()
    })
}

fn labels(engine: &Engine) -> Vec<Option<Label>> {
    let mut labels = vec![None; engine.graph.node_count()];
    for table in engine.tables.all.iter().filter(|own| own.has_all_answers()) {
        if engine
            .database
            .own_predicate(&engine.heap.store, table.call)
            .is_some()
        {
            for answer in &table.answers {
                labels[answer.node.index()] = Some(Label {
                    term: answer.term,
                    is_faithful: table.is_faithful,
                });
            }
        }
    }
    labels
}

/// For each node, the first that is known to mean the same atom if they are to `merge`.
fn representatives(labels: &[Option<Label>], merge: bool) -> Vec<Node> {
    let mut first: FxHashMap<Id, Node> = FxHashMap::default();
    let representative = |(index, label): (usize, &Option<Label>)| match label {
        Some(own) if own.is_faithful && merge => *first.entry(own.term).or_insert(Node::at(index)),
        _ => Node::at(index),
    };
    labels.iter().enumerate().map(representative).collect()
}

impl Assembly<'_> {
    fn is_chosen(&self, node: Node) -> bool {
        matches!(self.engine.graph.meaning(node), Meaning::Chosen(_))
    }

    /// The open literals of `body`, unless one of the others is false.
    fn open_part(&self, body: &[Lit]) -> Option<impl Iterator<Item = Lit>> {
        let graph = &self.engine.graph;
        let can_hold = body.iter().all(|&lit| graph.truth_of(lit) != Truth::False);
        let open = body
            .iter()
            .filter(|&&lit| graph.truth_of(lit) == Truth::Open);
        can_hold.then_some(open.copied())
    }

    /// The open part of each body of `node` that can hold.
    fn bodies(&self, node: Node) -> impl Iterator<Item = impl Iterator<Item = Lit>> {
        let rules = self.rules.of(node).iter();
        rules.filter_map(|&rule| self.open_part(self.engine.graph.rule(rule as usize).1))
    }

    /// For each node, whether one of those that are `wanted` depends on it.
    fn needed(&self, wanted: &[Node]) -> Vec<bool> {
        let mut is_needed = vec![false; self.engine.graph.node_count()];
        let mut unseen = Vec::from_iter(wanted.iter().map(|own| self.representatives[own.index()]));
        while let Some(node) = unseen.pop() {
            let is_new = !std::mem::replace(&mut is_needed[node.index()], true);
            if is_new && self.engine.graph.truth(node) == Truth::Open {
                unseen.extend(self.bodies(node).flatten().map(|lit| lit.atom()));
            }
        }
        is_needed
    }

    fn add_rules(&mut self, is_needed: &[bool], constraints: &[Node]) {
        for (index, _) in is_needed.iter().enumerate().filter(|(_, needed)| **needed) {
            if self.engine.graph.is_certain(Node::at(index)) {
                self.atom(Node::at(index));
            }
        }

        let mut body = Vec::new();
        for rule in 0..self.engine.graph.rule_count() {
            let (head, literals) = self.engine.graph.rule(rule);
            if !is_needed[head.index()] || self.engine.graph.truth(head) != Truth::Open {
                continue;
            }
            body.clear();
            let Some(open) = self.open_part(literals) else {
                continue;
            };
            body.extend(open);
            self.translate(&mut body);
            let head = self.atom(head);
            self.add_once(&[head], &body);
        }

        for &node in constraints {
            let mut bodies: Vec<Vec<Lit>> = self.bodies(node).map(Vec::from_iter).collect();
            if self.engine.graph.is_certain(node) {
                bodies = vec![Vec::new()];
            }
            for mut body in bodies {
                self.translate(&mut body);
                self.add_once(&[], &body);
            }
        }
    }

    /// Turns literals over nodes into literals over atoms, each once. An outcome at the end, where
    /// that of a probabilistic clause stands, is spelled out by the variables of its choice.
    fn translate(&mut self, body: &mut Vec<Lit>) {
        let chosen = body.pop_if(|last| last.is_positive() && self.is_chosen(last.atom()));
        for lit in body.iter_mut() {
            *lit = Lit::new(self.atom(lit.atom()), lit.is_positive());
        }
        body.sort_unstable();
        body.dedup();
        if let Some(lit) = chosen {
            self.add_condition(lit.atom(), body);
        }
    }

    /// Adds to `body` the literals under which the outcome of `node` is chosen.
    fn add_condition(&self, node: Node, body: &mut Vec<Lit>) {
        if let Meaning::Chosen(outcome) = self.engine.graph.meaning(node) {
            let chain = self.chains[outcome.instance as usize].as_ref();
            let chain = chain.expect("a needed choice has its variables");
            body.extend(chain.condition(outcome.index as usize));
        }
    }

    /// The atom of `node`. A new one gets its name, and its rule if the graph has none for it.
    fn atom(&mut self, node: Node) -> Atom {
        let truth = self.engine.graph.truth(node);
        if truth == Truth::False {
            return Atom::FALSE;
        }
        if let Some(atom) = self.atoms[node.index()] {
            return atom;
        }

        let atom = self.program.add_atom();
        self.atoms[node.index()] = Some(atom);
        if truth == Truth::True || self.is_chosen(node) {
            let mut body = Vec::new();
            self.add_condition(node, &mut body);
            self.program.add_normal(atom, &body);
        }

        let store = &self.engine.heap.store;
        let database = &self.engine.database;
        if let Some(Label {
            term,
            is_faithful: true,
        }) = self.labels[node.index()]
            && let Some(predicate) = database.own_predicate(store, term)
            && database.predicates[predicate].author == Author::User
            && self.named.insert(term)
        {
            self.program.set_name(atom, self.names.of(store, term));
        }
        atom
    }

    /// Adds a rule, unless the program has it.
    fn add_once(&mut self, head: &[Atom], body: &[Lit]) {
        let program = &mut self.program;
        let parts = |index: &u32| {
            let rule = program.rule(*index as usize);
            (rule.head, rule.body)
        };
        let hash = FxBuildHasher.hash_one((head, body));
        if self
            .written
            .find(hash, |own| parts(own) == (head, body))
            .is_some()
        {
            return;
        }

        let index = program.rules().len() as u32;
        self.written
            .insert_unique(hash, index, |own| FxBuildHasher.hash_one(parts(own)));
        program.add(Rule {
            is_choice: false,
            head,
            body,
            threshold: None,
        });
    }
}
