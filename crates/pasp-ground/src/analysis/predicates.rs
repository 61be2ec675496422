//! The predicate dependency graph, and what follows from it for each predicate.

use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{Effect, ExternalValue, Mention, Role, Rule, Weight};
use pasp_syntax::{Place, Signature, Term};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::binding::Bindings;
use crate::open::open_variable;

/// What is known of one predicate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Predicate {
    /// Its strongly connected component, from 1.
    pub component: usize,
    /// Its component has a cycle.
    pub is_recursive: bool,
    /// Its component has a cycle through a negation, an aggregate or a condition.
    pub is_unstratified: bool,
    /// Its component has a cycle through an aggregate or a condition.
    pub has_nested_recursion: bool,
    /// It has a rule with variables.
    pub has_rules: bool,
    /// Its rules can make or remove answer sets: it is chosen, in a disjunction or external.
    pub branches: bool,
    /// The program also has its classical negation.
    pub has_complement: bool,
    /// It has parameters or decisions, all of which are reported.
    pub is_reported: bool,
    /// It depends on a choice of any kind.
    pub is_uncertain: bool,
    /// A rule of it has a head variable that is open, or bound only by predicates of this kind.
    pub needs_caller: bool,
    /// It is certain, and a negation or an aggregate needs clingo to know all of it in advance.
    pub is_needed_whole: bool,
    /// The answer depends on which of its atoms clingo finds *possible*, and not just on which are
    /// true. That is so below an external atom, and below the body of evidence or of a reward.
    pub is_enumerated: bool,
}

/// How a rule tests a predicate.
#[derive(Clone, Copy, PartialEq)]
enum Test {
    /// By a positive atom of its body.
    Positive,
    /// By a negated atom.
    Negative,
    /// Within an aggregate or a condition.
    Nested,
}

/// One of the predicates that share a name.
struct Namesake {
    arity: usize,
    negated: bool,
    node: NodeIndex,
}

/// The predicates of a program.
#[derive(Default)]
pub(crate) struct Predicates {
    by_name: FxHashMap<String, Vec<Namesake>>,
    /// An edge goes from a head to what its rule tests.
    graph: DiGraph<Predicate, Test>,
}

impl Predicates {
    pub fn of(rules: &[Rule], mentions: &[Mention]) -> Self {
        let mut predicates = Self::default();
        let mut needed_whole = Vec::new();
        let mut enumerated = Vec::new();
        for rule in rules {
            predicates.add(rule, &mut needed_whole);
            for signature in enumerated_atoms(rule, mentions)
                .into_iter()
                .flat_map(signatures)
            {
                enumerated.push(predicates.node(signature));
            }
        }

        predicates.find_complements();
        predicates.find_components();
        predicates.find_needs_for_callers(rules);
        predicates.mark_below(needed_whole, |predicate| {
            (!predicate.is_uncertain).then_some(&mut predicate.is_needed_whole)
        });
        predicates.mark_below(enumerated, |predicate| Some(&mut predicate.is_enumerated));
        predicates
    }

    /// The number of the predicate of `atom`, if that occurs in a head or a body.
    pub fn number(&self, atom: &Term) -> Option<usize> {
        self.find(atom.signature()?).map(NodeIndex::index)
    }

    /// What is known of the predicate of `atom`.
    pub fn of_atom(&self, atom: &Term) -> Predicate {
        match self.number(atom) {
            Some(number) => self.graph[NodeIndex::new(number)],
            None => Predicate::default(),
        }
    }

    /// The predicates, in the order of their numbers.
    pub fn all(&self) -> impl Iterator<Item = &Predicate> {
        self.graph.node_weights()
    }

    /// Adds the edges of `rule`, and to `needed_whole` what it tests other than positively.
    fn add(&mut self, rule: &Rule, needed_whole: &mut Vec<NodeIndex>) {
        // The heads of an annotated disjunction mostly share their predicate.
        let mut defined: Vec<Signature> = rule.defined().into_iter().flat_map(signatures).collect();
        defined.dedup();
        let heads: Vec<NodeIndex> = defined.into_iter().map(|head| self.node(head)).collect();

        let has_variables = !rule.is_propositional() && !rule.is_ground();
        for &head in &heads {
            let predicate = &mut self.graph[head];
            predicate.has_rules |= has_variables;
            match &rule.effect {
                Effect::Derive(head) if head.as_atom().is_some() => {}
                Effect::Choose(choice) => {
                    let mut weights = choice.outcomes.iter().map(|outcome| &outcome.weight);
                    predicate.is_reported |=
                        weights.any(|weight| !matches!(weight, Weight::Given(_)));
                    predicate.is_uncertain = true;
                }
                _ => {
                    predicate.branches = true;
                    predicate.is_uncertain = true;
                }
            }
        }

        // The body comes first among the tested literals, and then the conditions of the head.
        for (position, literal) in rule.tested().into_iter().enumerate() {
            let test = match literal {
                _ if position >= rule.body.len() => Test::Nested,
                Literal::Atom(Sign::Positive, _) => Test::Positive,
                Literal::Atom(..) => Test::Negative,
                _ => Test::Nested,
            };
            for signature in atoms_in(literal).into_iter().flat_map(signatures) {
                let tested = self.node(signature);
                for &head in &heads {
                    self.graph.add_edge(head, tested, test);
                }
                if test != Test::Positive {
                    needed_whole.push(tested);
                }
            }
        }
    }

    fn find_complements(&mut self) {
        for namesakes in self.by_name.values() {
            for own in namesakes {
                self.graph[own.node].has_complement = namesakes
                    .iter()
                    .any(|other| other.arity == own.arity && other.negated != own.negated);
            }
        }
    }

    fn find_components(&mut self) {
        // Each component comes after those that it tests.
        let components = petgraph::algo::kosaraju_scc(&self.graph);
        for (members, component) in components.into_iter().zip(1..) {
            for &member in &members {
                self.graph[member].component = component;
            }

            let mut shared = Predicate::default();
            for edge in members.iter().flat_map(|&member| self.graph.edges(member)) {
                let tested = self.graph[edge.target()];
                shared.is_uncertain |= tested.is_uncertain;
                if tested.component == component {
                    shared.is_recursive = true;
                    shared.is_unstratified |= *edge.weight() != Test::Positive;
                    shared.has_nested_recursion |= *edge.weight() == Test::Nested;
                }
            }

            for member in members {
                let predicate = &mut self.graph[member];
                predicate.is_uncertain |= shared.is_uncertain;
                predicate.is_recursive = shared.is_recursive;
                predicate.is_unstratified = shared.is_unstratified;
                predicate.has_nested_recursion = shared.has_nested_recursion;
            }
        }
    }

    fn find_needs_for_callers(&mut self, rules: &[Rule]) {
        let mut literals = rules.iter().flat_map(|rule| &rule.body);
        let mut changed = literals.any(|literal| open_variable(literal).is_some());
        while std::mem::take(&mut changed) {
            for rule in rules.iter().filter(|rule| !rule.body.is_empty()) {
                let binds_by_itself = |literal: &&Literal| match literal {
                    Literal::Atom(_, atom) => {
                        open_variable(literal).is_none() && !self.of_atom(atom).needs_caller
                    }
                    _ => true,
                };
                let binders: Vec<Literal> =
                    rule.body.iter().filter(binds_by_itself).cloned().collect();
                let bindings = Bindings::of(&binders);
                if rule.defined().iter().all(|head| bindings.covers(head)) {
                    continue;
                }

                for signature in rule.defined().into_iter().flat_map(signatures) {
                    let node = self.node(signature);
                    let predicate = &mut self.graph[node];
                    // These are grounded over the constants, whatever is asked of them.
                    if !predicate.branches && !predicate.has_complement && !predicate.needs_caller {
                        predicate.needs_caller = true;
                        changed = true;
                    }
                }
            }
        }
    }

    /// Sets a flag of the `pending` predicates and of all below them, as far as `flag` gives one.
    fn mark_below(
        &mut self,
        mut pending: Vec<NodeIndex>,
        flag: fn(&mut Predicate) -> Option<&mut bool>,
    ) {
        while let Some(node) = pending.pop() {
            if let Some(flag @ false) = flag(&mut self.graph[node]) {
                *flag = true;
                pending.extend(self.graph.neighbors(node));
            }
        }
    }

    fn node(&mut self, signature: Signature) -> NodeIndex {
        if let Some(node) = self.find(signature) {
            return node;
        }
        let node = self.graph.add_node(Predicate::default());
        let namesakes = self.by_name.entry(signature.name.to_owned()).or_default();
        namesakes.push(Namesake {
            arity: signature.arity,
            negated: signature.negated,
            node,
        });
        node
    }

    fn find(&self, signature: Signature) -> Option<NodeIndex> {
        self.by_name
            .get(signature.name)?
            .iter()
            .find(|own| own.arity == signature.arity && own.negated == signature.negated)
            .map(|own| own.node)
    }
}

/// The predicate of an atom, or those of a pool.
pub(crate) fn signatures(atom: &Term) -> impl Iterator<Item = Signature<'_>> {
    atom.alternatives().iter().filter_map(Term::signature)
}

/// The atoms of a literal, those in its conditions included.
pub(crate) fn atoms_in(literal: &Literal) -> Vec<&Term> {
    let mut atoms = Vec::new();
    literal.terms(&mut |place, term| {
        if place != Place::Value {
            atoms.push(term);
        }
    });
    atoms
}

/// The atoms of `rule` for which being possible has an effect of its own.
fn enumerated_atoms<'r>(rule: &'r Rule, mentions: &[Mention]) -> Vec<&'r Term> {
    let tested = rule.body.iter().flat_map(atoms_in);
    match &rule.effect {
        // An atom is external if its condition is possible and no rule for it is.
        Effect::External { atom, value } if *value != ExternalValue::False => {
            tested.chain([atom]).collect()
        }
        Effect::Mention {
            index, atoms: own, ..
        } => {
            let mention = &mentions[*index];
            match mention.role {
                Role::Query(_) | Role::Listed(_) | Role::Intervention => Vec::new(),
                // A reward for an atom that is never true adds nothing.
                Role::Reward(_) | Role::Utility if !mention.signs.contains(&false) => {
                    tested.filter(|atom| !own.contains(atom)).collect()
                }
                _ => tested.collect(),
            }
        }
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::core;

    /// Which of the predicates `a` to `d`, of this arity, pass `test`.
    fn which(text: &str, arity: usize, test: fn(Predicate) -> bool) -> String {
        let mut core = core(text);
        crate::open::mark_open_variables(&mut core.rules);
        let predicates = Predicates::of(&core.rules, &core.mentions);
        let atom = |name: char| Term::func(name, vec![Term::Int(0); arity]);
        ('a'..='d')
            .filter(|&name| test(predicates.of_atom(&atom(name))))
            .collect()
    }

    #[test]
    fn cycles_are_told_apart() {
        let text = "a :- a. b :- not b. c :- d : c. d :- a, b, c.";
        assert_eq!(which(text, 0, |p| p.is_recursive), "abcd");
        assert_eq!(which(text, 0, |p| p.is_unstratified), "bcd");
        assert_eq!(which(text, 0, |p| p.has_nested_recursion), "cd");
    }

    #[test]
    fn a_predicate_needs_its_caller_only_if_nothing_else_binds_its_head() {
        let text = "a(_). b(X) :- a(X). c(X) :- a(X), d(X). d(1).";
        assert_eq!(which(text, 1, |p| p.needs_caller), "ab");
    }

    #[test]
    fn all_below_a_true_external_is_enumerated() {
        let text = "#external a : b. [true] b :- c. { c }. d :- a.";
        assert_eq!(which(text, 0, |p| p.is_enumerated), "abc");
    }
}
