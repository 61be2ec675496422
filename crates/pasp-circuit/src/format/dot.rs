//! Graphviz drawings.

use std::collections::BTreeSet;
use std::fmt::{Arguments, Write};

use super::text::{below_floats, printable};
use crate::{Circuit, Leaf, Node, NodeId};

/// Graphviz reads no string of over 16,384 bytes, and lays out no node of such a width. So a label
/// is written in pieces of this many characters, each on a line of its own.
const PIECE_LENGTH: usize = 2000;

/// Draws the circuit, with a name for each root and each variable.
pub fn dot(circuit: &Circuit, roots: &[String], variables: &[String]) -> String {
    let mut drawing = Drawing::default();
    for (index, (name, &root)) in roots.iter().zip(circuit.roots()).enumerate() {
        drawing.root(index, name, root);
    }
    for (id, node) in circuit.nodes() {
        drawing.node(id, node);
    }
    for id in std::mem::take(&mut drawing.targets) {
        if let Some(leaf) = circuit.leaf(id) {
            drawing.leaf(id, leaf, variables);
        }
    }
    format!("digraph circuit {{\n{}}}\n", drawing.statements)
}

#[derive(Default)]
struct Drawing {
    statements: String,
    /// What an arrow points to. The other leaves are not drawn.
    targets: BTreeSet<NodeId>,
}

impl Drawing {
    fn add(&mut self, statement: Arguments) {
        _ = writeln!(self.statements, "  {statement};");
    }

    fn root(&mut self, index: usize, name: &str, root: NodeId) {
        let label = quoted(name);
        self.add(format_args!(
            "r{index} [shape=plaintext, label={label}]; r{index} -> n{}",
            root.index()
        ));
        self.targets.insert(root);
    }

    /// Draws a product as one `and`, and a sum as an `or` of its terms.
    fn node(&mut self, id: NodeId, node: Node) {
        let name = format!("n{}", id.index());
        let is_product = node.terms().count() == 1;
        let label = if is_product { "and" } else { "or" };
        self.add(format_args!("{name} [label={label}]"));

        for (side, term) in node.terms().enumerate() {
            if is_product || term.contains(&NodeId::ONE) {
                self.factors(&name, term);
            } else {
                let product = format!("{name}_{side}");
                self.add(format_args!("{product} [label=and]; {name} -> {product}"));
                self.factors(&product, term);
            }
        }
    }

    fn factors(&mut self, parent: &str, term: [NodeId; 2]) {
        for factor in term {
            if factor != NodeId::ONE {
                self.add(format_args!("{parent} -> n{}", factor.index()));
                self.targets.insert(factor);
            }
        }
    }

    fn leaf(&mut self, id: NodeId, leaf: Leaf, variables: &[String]) {
        let text = match leaf {
            Leaf::Literal(variable, true) => variables[variable].clone(),
            Leaf::Literal(variable, false) => format!("not {}", variables[variable]),
            Leaf::Constant(value) => {
                below_floats(value).unwrap_or_else(|| value.to_f64().to_string())
            }
        };
        let label = quoted(&text);
        self.add(format_args!("n{} [shape=box, label={label}]", id.index()));
    }
}

/// A string that Graphviz shows as `label`. It gives a meaning to escapes such as `\N` and `\l`,
/// and to entities such as `&lt;`. The markup of HTML and of records has none in a quoted label of
/// these shapes.
fn quoted(label: &str) -> String {
    let mut quoted = String::from('"');
    for (index, c) in printable(label).chars().enumerate() {
        if index > 0 && index % PIECE_LENGTH == 0 {
            quoted += r#"\n" + ""#;
        }
        match c {
            '\\' => quoted += r"\\",
            '"' => quoted += "\\\"",
            '&' => quoted += "&amp;",
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_mean_nothing_to_graphviz() {
        assert_eq!(quoted(r#"a("\N &lt;")"#), r#""a(\"\\N &amp;lt;\")""#);
        assert_eq!(quoted("a\u{1b}"), r#""a\\u{1b}""#);
    }

    #[test]
    fn a_long_label_is_cut_between_its_escapes() {
        let piece = "&amp;".repeat(PIECE_LENGTH);

        let label = quoted(&"&".repeat(PIECE_LENGTH + 1));

        assert_eq!(label, format!(r#""{piece}\n" + "&amp;""#));
    }
}
