//! The NNF format of c2d.

use std::fmt::Write;

use crate::{Circuit, Leaf, NodeId};

/// Writes `root` of a circuit without constants. Variables count from 1, and the last line is the root.
pub fn nnf(circuit: &Circuit, root: NodeId) -> String {
    let (mut text, mut lines, mut edges) = (String::new(), 0, 0);
    let mut add = |kind: &str, children: &[usize]| {
        text += kind;
        children
            .iter()
            .for_each(|child| _ = write!(text, " {child}"));
        text.push('\n');
        (lines, edges) = (lines + 1, edges + children.len());
        lines - 1
    };
    let mut line_of = vec![0; circuit.size()];
    let used = circuit.cone(&[root]);
    for id in (0..circuit.size() as u32)
        .map(NodeId)
        .filter(|id| used[id.index()])
    {
        line_of[id.index()] = match (circuit.node(id), circuit.leaf(id)) {
            (Some(node), _) => {
                let terms: Vec<usize> = node
                    .terms()
                    .map(|term| add("A 2", &term.map(|part| line_of[part.index()])))
                    .collect();
                let decided =
                    if let Some(Leaf::Literal(variable, _)) = circuit.leaf(node.conditions[0]) {
                        variable + 1
                    } else {
                        0
                    };
                if let [only] = terms[..] {
                    only
                } else {
                    add(&format!("O {decided} 2"), &terms)
                }
            }
            (_, Some(Leaf::Literal(variable, value))) => add(
                &format!("L {}{}", if value { "" } else { "-" }, variable + 1),
                &[],
            ),
            _ if id == NodeId::ONE => add("A 0", &[]),
            _ if id == root => add("O 0 0", &[]),
            _ => 0,
        };
    }
    format!("nnf {lines} {edges} {}\n{text}", circuit.variables)
}
