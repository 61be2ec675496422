//! The NNF format of c2d.
//!
//! After the header `nnf NODES EDGES VARIABLES`, each line is a node, and is referred to by its
//! position from 0. `L -2` is a literal, `A 2 0 1` the conjunction of two nodes, and `O 3 2 4 5` the
//! disjunction of two that disagree on variable 3 (or 0, for no variable). So `A 0` is true and
//! `O 0 0` is false.

use std::fmt::Write;

use crate::{Circuit, Leaf, Node, NodeId};

/// Writes `root` of a circuit without constants. Variables count from 1, and the last line is the
/// root.
pub fn nnf(circuit: &Circuit, root: NodeId) -> String {
    let used = circuit.cone(&[root]);
    let mut lines = Lines::default();
    let mut line_of = vec![None; circuit.size()];

    for (index, leaf) in circuit.leaves().enumerate() {
        // Terms with a factor 0 are left out, so only a root can refer to it.
        let is_needed = used[index] && (index != NodeId::ZERO.index() || root == NodeId::ZERO);
        if is_needed {
            line_of[index] = Some(lines.add(&leaf_line(index, leaf), &[]));
        }
    }
    for (id, node) in circuit.nodes() {
        if used[id.index()] {
            line_of[id.index()] = Some(lines.add_node(circuit, node, &line_of));
        }
    }

    let Lines { text, count, edges } = lines;
    debug_assert_eq!(line_of[root.index()], Some(count - 1));
    format!("nnf {count} {edges} {}\n{text}", circuit.variable_count())
}

fn leaf_line(index: usize, leaf: Leaf) -> String {
    match leaf {
        Leaf::Literal(variable, true) => format!("L {}", variable + 1),
        Leaf::Literal(variable, false) => format!("L -{}", variable + 1),
        _ if index == NodeId::ONE.index() => "A 0".to_owned(),
        _ if index == NodeId::ZERO.index() => "O 0 0".to_owned(),
        Leaf::Constant(_) => unreachable!("the format has no numbers"),
    }
}

#[derive(Default)]
struct Lines {
    text: String,
    count: usize,
    edges: usize,
}

impl Lines {
    /// Returns the position of the new line.
    fn add(&mut self, start: &str, children: &[usize]) -> usize {
        self.text += start;
        for child in children {
            _ = write!(self.text, " {child}");
        }
        self.text.push('\n');

        self.edges += children.len();
        self.count += 1;
        self.count - 1
    }

    /// Adds a conjunction for each term, and their disjunction if there are two.
    fn add_node(&mut self, circuit: &Circuit, node: Node, line_of: &[Option<usize>]) -> usize {
        let mut terms = Vec::new();
        for term in node.terms() {
            let factors = term.map(|id| line_of[id.index()].expect("inputs come first"));
            terms.push(self.add("A 2", &factors));
        }
        if let [only] = terms[..] {
            return only;
        }

        let decided = match circuit.leaf(node.conditions[0]) {
            Some(Leaf::Literal(variable, value))
                if node.conditions[1] == NodeId::literal(variable, !value) =>
            {
                variable + 1
            }
            _ => 0,
        };
        self.add(&format!("O {decided} {}", terms.len()), &terms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    #[test]
    fn a_decision_names_its_variable() {
        let mut builder = Builder::new(2);
        let root = builder.decision(NodeId::literals(0), NodeId::literals(1));
        let circuit = builder.finish(vec![root]);

        assert_eq!(
            nnf(&circuit, circuit.roots()[0]),
            "nnf 7 6 2\nL 1\nL -1\nL 2\nL -2\nA 2 0 2\nA 2 1 3\nO 1 2 4 5\n"
        );
    }

    #[test]
    fn constants_are_empty_gates() {
        let circuit = Builder::new(0).finish(vec![NodeId::ZERO, NodeId::ONE]);

        assert_eq!(nnf(&circuit, NodeId::ZERO), "nnf 1 0 0\nO 0 0\n");
        assert_eq!(nnf(&circuit, NodeId::ONE), "nnf 1 0 0\nA 0\n");
    }
}
