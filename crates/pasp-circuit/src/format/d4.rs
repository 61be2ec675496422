//! Reads the decision-DNNF that d4 writes.
//!
//! A line `o 1 0`, `a 1 0`, `t 1 0` or `f 1 0` declares node 1 as a disjunction, a conjunction, true
//! or false. A line `1 2 -3 4 0` is an arc from node 1 to node 2, which stands for the conjunction
//! of node 2 with the literals -3 and 4. Lines may come in any order, and node 1 is the root.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Builder, NodeId};

const ROOT: i64 = 1;

/// Why a text is not a circuit in d4's format.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum MalformedNnf {
    /// A line is neither a node nor an arc.
    #[error("line {0} is neither a node nor an arc")]
    Line(usize),
    /// A node is used but not declared, or is on a cycle.
    #[error("node {0} is missing or depends on itself")]
    Node(i64),
}

/// True is a conjunction without arcs, and false a disjunction without arcs.
#[derive(Clone, Copy)]
enum Gate {
    And,
    Or,
}

struct Arc {
    target: i64,
    /// The product of its literals.
    condition: NodeId,
}

/// One of d4's nodes.
#[derive(Default)]
struct Entry {
    /// `None` until it is declared.
    gate: Option<Gate>,
    arcs: Vec<Arc>,
}

/// Adds the circuit in `text` to `builder`, and returns its root.
///
/// `variable` maps a DIMACS variable to the circuit's. Those that it leaves out must be functions
/// of the others; they are forgotten.
pub fn read_d4(
    text: &str,
    builder: &mut Builder,
    variable: impl Fn(usize) -> Option<usize>,
) -> Result<NodeId, MalformedNnf> {
    let mut entries: FxHashMap<i64, Entry> = FxHashMap::default();
    for (line, line_number) in text.lines().zip(1..) {
        if line.trim().is_empty() {
            continue;
        }

        let (gate, rest) = split_gate(line);
        let numbers: Result<Vec<i64>, _> = rest.split_ascii_whitespace().map(str::parse).collect();
        match (gate, numbers.as_deref()) {
            (Some(_), Ok(&[node, 0])) => entries.entry(node).or_default().gate = gate,
            (None, Ok(&[source, target, ref literals @ .., 0])) => {
                let condition = product_of(literals, builder, &variable);
                let arc = Arc { target, condition };
                entries.entry(source).or_default().arcs.push(arc);
            }
            _ => return Err(MalformedNnf::Line(line_number)),
        }
    }
    build(&entries, builder)
}

/// The gate that a line declares, if any, and the line's numbers.
fn split_gate(line: &str) -> (Option<Gate>, &str) {
    if let Some(rest) = line.strip_prefix(['a', 't']) {
        (Some(Gate::And), rest)
    } else if let Some(rest) = line.strip_prefix(['o', 'f']) {
        (Some(Gate::Or), rest)
    } else {
        (None, line)
    }
}

fn product_of(
    literals: &[i64],
    builder: &mut Builder,
    variable: &impl Fn(usize) -> Option<usize>,
) -> NodeId {
    let mut product = NodeId::ONE;
    for &literal in literals {
        if let Some(variable) = variable(literal.unsigned_abs() as usize) {
            product = builder.product(NodeId::literal(variable, literal > 0), product);
        }
    }
    product
}

/// Builds the nodes depth first, with a stack of its own since circuits can be very deep.
fn build(entries: &FxHashMap<i64, Entry>, builder: &mut Builder) -> Result<NodeId, MalformedNnf> {
    let mut built: FxHashMap<i64, NodeId> = FxHashMap::default();
    let mut entered = FxHashSet::default();

    let mut pending = vec![ROOT];
    while let Some(node) = pending.pop() {
        if built.contains_key(&node) {
            continue;
        }
        let Some(Entry {
            gate: Some(gate),
            arcs,
        }) = entries.get(&node)
        else {
            return Err(MalformedNnf::Node(node));
        };

        if arcs.iter().all(|arc| built.contains_key(&arc.target)) {
            built.insert(node, join(*gate, arcs, &built, builder));
        } else if entered.insert(node) {
            pending.push(node);
            pending.extend(arcs.iter().map(|arc| arc.target));
        } else {
            // It is reached again before its targets are built, so it is below one of them.
            return Err(MalformedNnf::Node(node));
        }
    }
    Ok(built[&ROOT])
}

fn join(gate: Gate, arcs: &[Arc], built: &FxHashMap<i64, NodeId>, builder: &mut Builder) -> NodeId {
    let mut total = match gate {
        Gate::And => NodeId::ONE,
        Gate::Or => NodeId::ZERO,
    };
    for arc in arcs {
        let term = builder.product(arc.condition, built[&arc.target]);
        total = match gate {
            Gate::And => builder.product(total, term),
            Gate::Or => builder.sum(total, term),
        };
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    fn probability(text: &str) -> Result<f64, MalformedNnf> {
        let mut builder = Builder::new(2);
        let root = read_d4(text, &mut builder, |variable| {
            [1, 2].iter().position(|&kept| kept == variable)
        })?;

        let weights = [[0.25, 0.75], [0.5, 0.5]];
        let circuit = builder.finish(vec![root]);
        Ok(circuit.evaluate(|variable| weights[variable])[0])
    }

    #[test]
    fn a_disjunction_with_a_defined_variable() {
        assert_eq!(
            probability("o 1 0\no 2 0\nt 3 0\n2 3 1 0\n2 3 -1 2 0\n1 2 3 0\n"),
            Ok(0.625)
        );
        assert_eq!(probability("a 1 0\nt 2 0\n1 2 -1 0\n1 2 2 0\n"), Ok(0.375));
        assert_eq!(probability("f 1 0\n"), Ok(0.0));
    }

    #[test]
    fn broken_files_are_errors() {
        assert_eq!(probability("o 1 0\n1 2 3"), Err(MalformedNnf::Line(2)));
        assert_eq!(probability("o 1 0\n1 2 0"), Err(MalformedNnf::Node(2)));
        assert_eq!(
            probability("o 1 0\no 2 0\n1 2 0\n2 1 0"),
            Err(MalformedNnf::Node(1))
        );
        assert_eq!(probability(""), Err(MalformedNnf::Node(1)));
    }
}
