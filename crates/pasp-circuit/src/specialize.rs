//! Partial evaluation: folds the variables whose probabilities are known into constants.

use crate::semiring::{Semiring, Wide};
use crate::{Builder, Circuit, Leaf, Node, NodeId};

/// What becomes of a variable when a circuit is specialized.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// It stays a variable, with this number.
    Open(usize),
    /// It has these probabilities of being true and false.
    Fixed([f64; 2]),
}

impl Role {
    /// The number of a variable that stays open.
    pub fn open(self) -> Option<usize> {
        match self {
            Self::Open(number) => Some(number),
            Self::Fixed(_) => None,
        }
    }
}

/// What a leaf or a node becomes.
#[derive(Clone, Copy)]
enum Part {
    /// It depends on an open variable, and has this id in the new circuit.
    Open(NodeId),
    /// It is the number at this index of [`Specializer::numbers`].
    Folded(u32),
}

/// A folded value. It becomes a constant of the new circuit only once an open node uses it.
struct Number {
    value: Wide,
    id: Option<NodeId>,
}

struct Specializer {
    builder: Builder,
    /// What each id of the old circuit became.
    parts: Vec<Part>,
    numbers: Vec<Number>,
}

impl Specializer {
    fn number(&mut self, value: Wide) -> Part {
        self.numbers.push(Number { value, id: None });
        Part::Folded(self.numbers.len() as u32 - 1)
    }

    fn leaf(&mut self, leaf: Leaf, role: impl Fn(usize) -> Role) -> Part {
        match leaf {
            Leaf::Constant(value) => self.number(value),
            Leaf::Literal(variable, value) => match role(variable) {
                Role::Open(open) => Part::Open(NodeId::literal(open, value)),
                Role::Fixed([yes, no]) => self.number(Wide::from(if value { yes } else { no })),
            },
        }
    }

    fn node(&mut self, node: Node) -> Part {
        use Part::Folded;

        let inputs = node.inputs().map(|input| self.parts[input.index()]);
        if let [Folded(yes), Folded(no), Folded(then), Folded(otherwise)] = inputs {
            let value = |number: u32| self.numbers[number as usize].value;
            let first = value(yes).times(value(then));
            let second = value(no).times(value(otherwise));
            return self.number(first.plus(second));
        }

        let node = node.map(|input| self.new_id(input));
        Part::Open(self.builder.decision(node.conditions, node.branches))
    }

    fn new_id(&mut self, old: NodeId) -> NodeId {
        match self.parts[old.index()] {
            Part::Open(id) => id,
            Part::Folded(number) => {
                let Number { value, id } = &mut self.numbers[number as usize];
                *id.get_or_insert_with(|| self.builder.constant(*value))
            }
        }
    }
}

impl Circuit {
    /// The same roots over `count` open variables. `role` gives each variable's new number, or its
    /// fixed weights.
    ///
    /// A root that is 0 for all weights of the open variables becomes [`NodeId::ZERO`].
    pub fn specialize(&self, count: usize, role: impl Fn(usize) -> Role) -> Circuit {
        let mut specializer = Specializer {
            builder: Builder::new(count),
            parts: Vec::with_capacity(self.size()),
            numbers: Vec::new(),
        };

        for leaf in self.leaves() {
            let part = specializer.leaf(leaf, &role);
            specializer.parts.push(part);
        }
        for &node in &self.nodes {
            let part = specializer.node(node);
            specializer.parts.push(part);
        }

        let roots = self
            .roots
            .iter()
            .map(|&root| specializer.new_id(root))
            .collect();
        specializer.builder.finish(roots)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, examples};

    #[test]
    fn fixing_some_variables_keeps_the_probability() {
        let open = [2, 0];
        for example in examples() {
            let role = |variable: usize| match open.iter().position(|&own| own == variable) {
                Some(number) => Role::Open(number),
                None => Role::Fixed(example.weights(variable)),
            };
            let circuit = example.circuit.specialize(open.len(), role);
            let values = circuit.evaluate(|number| example.weights(open[number]));

            assert_close(values[0], example.probability(example.chances));
        }
    }
}
