//! How the predicates of a program depend on each other.

use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{Effect, Rule, Weight};
use pasp_syntax::{Place, Signature, Term};
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::binding::open_variables;

/// What is known of one predicate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Predicate {
    /// Its strongly connected component.
    pub component: usize,
    /// It has a rule with variables.
    pub has_rules: bool,
    pub is_recursive: bool,
    /// Its component has a cycle through negation or an aggregate.
    pub is_unstratified: bool,
    /// Its rules can make or remove answer sets: it is chosen, in a disjunction or external.
    pub branches: bool,
    /// The program also has its classical negation.
    pub has_twin: bool,
    /// It has parameters or decisions, all of which are reported.
    pub is_reported: bool,
    /// It depends on a choice of any kind.
    pub is_uncertain: bool,
    /// It is, or depends on, a predicate with a head variable that the body does not bind.
    pub is_open: bool,
    /// It is certain, and a negation or an aggregate needs clingo to know all of it in advance.
    pub is_needed_whole: bool,
}

/// The arity of a predicate, and whether it is classically negated.
type Shape = (usize, bool);

pub(super) struct Predicates {
    index: FxHashMap<String, Vec<(Shape, NodeIndex)>>,
    /// An edge goes from a head to what its body tests, and tells whether the test is a plain positive atom.
    graph: DiGraph<Predicate, bool>,
}

fn signatures(atom: &Term) -> impl Iterator<Item = Signature<'_>> {
    atom.alternatives().iter().filter_map(Term::signature)
}

impl Predicates {
    pub fn of(rules: &[Rule]) -> Self {
        let mut predicates = Self {
            index: FxHashMap::default(),
            graph: DiGraph::new(),
        };
        let mut whole = Vec::new();
        rules
            .iter()
            .for_each(|rule| predicates.add(rule, &mut whole));
        let Self { index, graph } = &mut predicates;
        for twins in index.values() {
            for &((arity, negated), node) in twins {
                graph[node].has_twin = twins.iter().any(|(other, _)| *other == (arity, !negated));
            }
        }
        // Components come with the tested predicates first.
        for (component, members) in petgraph::algo::kosaraju_scc(&*graph)
            .into_iter()
            .enumerate()
        {
            members
                .iter()
                .for_each(|&node| graph[node].component = component + 1);
            let mut shared = Predicate::default();
            for edge in members.iter().flat_map(|&node| graph.edges(node)) {
                let (tested, is_inner) = (
                    graph[edge.target()],
                    graph[edge.target()].component == component + 1,
                );
                shared.is_recursive |= is_inner;
                shared.is_unstratified |= is_inner && !edge.weight();
                shared.is_uncertain |= tested.is_uncertain;
                shared.is_open |= tested.is_open;
            }
            for node in members {
                let predicate = &mut graph[node];
                (predicate.is_recursive, predicate.is_unstratified) =
                    (shared.is_recursive, shared.is_unstratified);
                predicate.is_uncertain |= shared.is_uncertain;
                predicate.is_open |= shared.is_open;
            }
        }
        while let Some(node) = whole.pop() {
            let predicate = &mut graph[node];
            if !predicate.is_uncertain && !std::mem::replace(&mut predicate.is_needed_whole, true) {
                whole.extend(graph.neighbors_directed(node, Direction::Outgoing));
            }
        }
        predicates
    }

    fn add(&mut self, rule: &Rule, whole: &mut Vec<NodeIndex>) {
        let heads: Vec<NodeIndex> = rule
            .defined()
            .into_iter()
            .flat_map(signatures)
            .map(|head| self.node(head))
            .collect();
        let has_variables = !rule.is_ground();
        let (is_open, is_plain) = (
            !open_variables(rule).is_empty(),
            matches!(&rule.effect, Effect::Derive(head) if head.as_atom().is_some()),
        );
        for &head in &heads {
            let predicate = &mut self.graph[head];
            predicate.has_rules |= has_variables;
            predicate.is_open |= is_open;
            predicate.is_uncertain |= !is_plain;
            match &rule.effect {
                Effect::Choose(choice) => {
                    predicate.is_reported |= choice
                        .outcomes
                        .iter()
                        .any(|(_, weight)| !matches!(weight, Weight::Given(_)));
                }
                _ => predicate.branches |= !is_plain,
            }
        }
        for literal in rule.tested() {
            let is_positive = matches!(literal, Literal::Atom(Sign::Positive, _));
            literal.terms(&mut |place, atom| {
                for tested in signatures(atom).filter(|_| place != Place::Value) {
                    let tested = self.node(tested);
                    heads
                        .iter()
                        .for_each(|&head| _ = self.graph.add_edge(head, tested, is_positive));
                    whole.extend((!is_positive).then_some(tested));
                }
            });
        }
    }

    fn node(&mut self, signature: Signature) -> NodeIndex {
        self.find(signature).unwrap_or_else(|| {
            let node = self.graph.add_node(Predicate::default());
            self.index
                .entry(signature.name.to_owned())
                .or_default()
                .push(((signature.arity, signature.negated), node));
            node
        })
    }

    fn find(&self, signature: Signature) -> Option<NodeIndex> {
        self.index
            .get(signature.name)?
            .iter()
            .find(|(key, _)| *key == (signature.arity, signature.negated))
            .map(|&(_, node)| node)
    }

    /// The number of a predicate that occurs in a head or a body.
    pub fn number(&self, signature: Signature) -> Option<usize> {
        self.find(signature).map(NodeIndex::index)
    }

    pub fn get(&self, signature: Signature) -> Predicate {
        self.find(signature)
            .map_or_else(Predicate::default, |node| self.graph[node])
    }

    pub fn all(&self) -> impl Iterator<Item = &Predicate> {
        self.graph.node_weights()
    }

    pub fn any_open(&self) -> bool {
        self.all().any(|predicate| predicate.is_open)
    }
}
