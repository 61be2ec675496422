//! Graphviz drawings.

use std::fmt::Write;

use crate::{Circuit, Leaf, NodeId};

/// Draws the circuit, with a name for each root and each variable.
pub fn dot(circuit: &Circuit, roots: &[String], variables: &[String]) -> String {
    let quoted = |label: &str| format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\""));
    let mut text = "digraph circuit {\n".to_owned();
    let mut line = |line: std::fmt::Arguments| _ = writeln!(text, "  {line};");
    let mut drawn = circuit.roots.clone();
    for (index, (name, root)) in roots.iter().zip(&circuit.roots).enumerate() {
        line(format_args!(
            "r{index} [shape=plaintext, label={}]; r{index} -> n{}",
            quoted(name),
            root.0
        ));
    }
    for (NodeId(id), node) in circuit.nodes() {
        let terms: Vec<[NodeId; 2]> = node.terms().collect();
        line(format_args!(
            "n{id} [label={}]",
            if terms.len() == 1 { "and" } else { "or" }
        ));
        for (side, &term) in terms.iter().enumerate() {
            let mut parent = format!("n{id}");
            if terms.len() == 2 && !term.contains(&NodeId::ONE) {
                parent = format!("n{id}_{side}");
                line(format_args!("{parent} [label=and]; n{id} -> {parent}"));
            }
            for part in term.into_iter().filter(|&part| part != NodeId::ONE) {
                line(format_args!("{parent} -> n{}", part.0));
                drawn.push(part);
            }
        }
    }
    drawn.sort_unstable();
    drawn.dedup();
    for (id, leaf) in drawn
        .into_iter()
        .filter_map(|id| Some((id.0, circuit.leaf(id)?)))
    {
        let label = match leaf {
            Leaf::Literal(variable, value) => {
                format!("{}{}", if value { "" } else { "not " }, variables[variable])
            }
            Leaf::Constant(value) => value.to_f64().to_string(),
        };
        line(format_args!("n{id} [shape=box, label={}]", quoted(&label)));
    }
    text + "}\n"
}
