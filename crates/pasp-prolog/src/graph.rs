//! The ground rules as resolution finds them, and their simplification.
//!
//! A *node* is an answer of a table, an outcome of a choice, or a helper. The same atom can be an
//! answer of several calls, and then has a node in each.

use pasp_program::{Atom, Lit};

/// Nodes are numbered as atoms are, so that a literal over them is a [`Lit`].
pub(crate) type Node = Atom;

/// One outcome of one instance of a choice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Outcome {
    pub instance: u32,
    pub index: u32,
}

/// What is known of a node in all worlds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Truth {
    True,
    False,
    Open,
}

/// What a node stands for.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// Whatever its rules derive.
    Derived,
    /// A choice falls this way. The node has no rules.
    Chosen(Outcome),
    /// Its one rule needs that outcome.
    Needs(Outcome),
}

pub(crate) struct Graph {
    truths: Vec<Truth>,
    meanings: Vec<Meaning>,
    /// Each rule's head, and where its body ends.
    rules: Vec<(Node, u32)>,
    bodies: Vec<Lit>,
}

impl Default for Graph {
    fn default() -> Self {
        Self {
            truths: vec![Truth::False, Truth::True],
            meanings: vec![Meaning::Derived; 2],
            rules: Vec::new(),
            bodies: Vec::new(),
        }
    }
}

impl Graph {
    /// A node that always holds. [`Node::FALSE`] never does.
    pub fn certain() -> Node {
        Node::at(1)
    }

    pub fn node_count(&self) -> usize {
        self.truths.len()
    }

    pub fn add_node(&mut self, meaning: Meaning) -> Node {
        self.truths.push(Truth::Open);
        self.meanings.push(meaning);
        Node::at(self.truths.len() - 1)
    }

    pub fn truth(&self, node: Node) -> Truth {
        self.truths[node.index()]
    }

    pub fn is_certain(&self, node: Node) -> bool {
        self.truth(node) == Truth::True
    }

    pub fn meaning(&self, node: Node) -> Meaning {
        self.meanings[node.index()]
    }

    /// An outcome without which `node` cannot hold, if one is known.
    pub fn needed_outcome(&self, node: Node) -> Option<Outcome> {
        match self.meaning(node) {
            Meaning::Chosen(outcome) | Meaning::Needs(outcome) => Some(outcome),
            Meaning::Derived => None,
        }
    }

    pub fn add_rule(&mut self, head: Node, body: &[Lit]) {
        if body.is_empty() {
            self.truths[head.index()] = Truth::True;
        } else if !self.is_certain(head) {
            self.bodies.extend(body);
            self.rules.push((head, self.bodies.len() as u32));
        }
    }

    /// A node that holds just where all of `body` does.
    pub fn conjunction(&mut self, body: &[Lit]) -> Node {
        match *body {
            [] => return Self::certain(),
            [only] if only.is_positive() => return only.atom(),
            _ => {}
        }
        let mut positive = body.iter().rev().filter(|lit| lit.is_positive());
        let outcome = positive.find_map(|lit| self.needed_outcome(lit.atom()));
        let node = self.add_node(outcome.map_or(Meaning::Derived, Meaning::Needs));
        self.add_rule(node, body);
        node
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn rule(&self, index: usize) -> (Node, &[Lit]) {
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.rules[before].1);
        let (head, end) = self.rules[index];
        (head, &self.bodies[start as usize..end as usize])
    }

    pub fn truth_of(&self, lit: Lit) -> Truth {
        match (self.truth(lit.atom()), lit.is_positive()) {
            (Truth::Open, _) => Truth::Open,
            (Truth::True, true) | (Truth::False, false) => Truth::True,
            _ => Truth::False,
        }
    }

    /// Puts its representative in the place of each node, which must mean the same.
    pub fn merge(&mut self, representatives: &[Node]) {
        for (node, representative) in representatives.iter().enumerate() {
            if self.truths[node] == Truth::True {
                self.truths[representative.index()] = Truth::True;
            }
        }
        for (head, _) in &mut self.rules {
            *head = representatives[head.index()];
        }
        for lit in &mut self.bodies {
            *lit = Lit::new(representatives[lit.atom().index()], lit.is_positive());
        }
    }

    /// Finds the nodes that became certain or impossible only after they were used: a node is true
    /// if all of one body is, and false if a part of each body is. Takes linear time.
    pub fn propagate(&mut self) {
        let uses = Groups::new(self.node_count(), || {
            (0..self.rule_count()).flat_map(|rule| {
                let body = self.rule(rule).1.iter();
                body.map(move |lit| (lit.atom(), (rule as u32, lit.is_positive())))
            })
        });
        // For a rule, the literals that are not known to hold; none once it has failed.
        let mut missing: Vec<Option<usize>> = Vec::with_capacity(self.rule_count());
        let mut living_rules = vec![0u32; self.node_count()];
        for rule in 0..self.rule_count() {
            let (head, body) = self.rule(rule);
            missing.push(Some(body.len()));
            living_rules[head.index()] += 1;
        }

        let mut settled = Vec::new();
        for (index, truth) in self.truths.iter_mut().enumerate() {
            let is_chosen = matches!(self.meanings[index], Meaning::Chosen(_));
            if *truth == Truth::Open && living_rules[index] == 0 && !is_chosen {
                *truth = Truth::False;
            }
            if *truth != Truth::Open {
                settled.push(Node::at(index));
            }
        }

        while let Some(node) = settled.pop() {
            for &(rule, is_positive) in uses.of(node) {
                let head = self.rules[rule as usize].0;
                let Some(count) = missing[rule as usize] else {
                    continue;
                };
                let holds = is_positive == self.is_certain(node);
                missing[rule as usize] = holds.then(|| count - 1);
                living_rules[head.index()] -= u32::from(!holds);

                let truth = match holds {
                    true if count == 1 => Truth::True,
                    false if living_rules[head.index()] == 0 => Truth::False,
                    _ => continue,
                };
                if self.truth(head) == Truth::Open {
                    self.truths[head.index()] = truth;
                    settled.push(head);
                }
            }
        }
    }
}

/// A list of values for each node, in one array.
pub(crate) struct Groups<T> {
    /// Where the list of each node starts, and then where the last ends.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Groups the pairs that each call of `pairs` gives.
    pub fn new<I: Iterator<Item = (Node, T)>>(node_count: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0u32; node_count + 2];
        for (node, _) in pairs() {
            starts[node.index() + 2] += 1;
        }
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }

        // Filling a list moves the entry after its own from its start to its end.
        let mut values = vec![T::default(); starts[node_count + 1] as usize];
        for (node, value) in pairs() {
            let next = &mut starts[node.index() + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        starts.pop();
        Self { starts, values }
    }

    pub fn of(&self, node: Node) -> &[T] {
        &self.values[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}
