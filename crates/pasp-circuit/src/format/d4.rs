//! Reads d4's output: lines `o|a|t|f ID 0` for nodes, and `FROM TO LITERALS 0` for arcs. Node 1 is the root.

use rustc_hash::FxHashMap;

use crate::{Builder, NodeId};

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

#[derive(Default)]
struct Entry {
    kind: Option<u8>,
    /// Each arc's target, and the product of its literals.
    arcs: Vec<(i64, NodeId)>,
    is_entered: bool,
    id: Option<NodeId>,
}

/// Adds the circuit in `text` to `builder`, and returns its root.
///
/// `variable` maps a DIMACS variable to the circuit's. Those that it leaves out must be functions of the others;
/// they are forgotten.
pub fn read_d4(
    text: &str,
    builder: &mut Builder,
    variable: impl Fn(usize) -> Option<usize>,
) -> Result<NodeId, MalformedNnf> {
    let mut entries: FxHashMap<i64, Entry> = FxHashMap::default();
    for (index, line) in text
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.trim().is_empty())
    {
        let kind = line.bytes().next().filter(|kind| b"oatf".contains(kind));
        let numbers: Result<Vec<i64>, _> = line[usize::from(kind.is_some())..]
            .split_ascii_whitespace()
            .map(str::parse)
            .collect();
        match (kind, numbers.as_deref()) {
            (Some(_), Ok(&[node, 0])) => entries.entry(node).or_default().kind = kind,
            (None, Ok(&[from, to, ref literals @ .., 0])) => {
                let leaves = literals.iter().filter_map(|&literal| {
                    Some(NodeId::literal(
                        variable(literal.unsigned_abs() as usize)?,
                        literal > 0,
                    ))
                });
                let condition =
                    leaves.fold(NodeId::ONE, |product, leaf| builder.product(leaf, product));
                entries.entry(from).or_default().arcs.push((to, condition));
            }
            _ => return Err(MalformedNnf::Line(index + 1)),
        }
    }
    let mut pending = vec![1];
    while let Some(&node) = pending.last() {
        let entry = entries
            .get(&node)
            .filter(|entry| entry.kind.is_some())
            .ok_or(MalformedNnf::Node(node))?;
        let built = |&(to, condition): &(i64, NodeId)| Some((condition, entries.get(&to)?.id?));
        let id = match (
            entry.id,
            entry.arcs.iter().map(built).collect::<Option<Vec<_>>>(),
        ) {
            (Some(id), _) => Some(id),
            (None, Some(arcs)) => {
                let is_product = matches!(entry.kind, Some(b'a' | b't'));
                let join = if is_product {
                    Builder::product
                } else {
                    Builder::sum
                };
                Some(arcs.into_iter().fold(
                    if is_product {
                        NodeId::ONE
                    } else {
                        NodeId::ZERO
                    },
                    |total, (condition, target)| {
                        let term = builder.product(condition, target);
                        join(builder, total, term)
                    },
                ))
            }
            (None, None) if entry.is_entered => return Err(MalformedNnf::Node(node)),
            (None, None) => None,
        };
        if id.is_some() {
            _ = pending.pop()
        } else {
            pending.extend(entry.arcs.iter().map(|arc| arc.0))
        }
        entries
            .entry(node)
            .and_modify(|entry| (entry.is_entered, entry.id) = (true, id));
    }
    entries[&1].id.ok_or(MalformedNnf::Node(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn probability(text: &str) -> Result<f64, MalformedNnf> {
        let mut builder = Builder::new(2);
        let root = read_d4(text, &mut builder, |variable| {
            (variable <= 2).then(|| variable - 1)
        })?;
        Ok(builder
            .finish(vec![root])
            .evaluate(|variable| [[0.25, 0.75], [0.5, 0.5]][variable])[0])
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
