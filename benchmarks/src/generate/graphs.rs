//! Graphs: made, or read from a file.

use std::path::Path;

use rand::seq::IndexedRandom;

use super::{Edges, Model, Rng, probability};
use crate::Result;

pub fn complete(nodes: usize) -> Edges {
    (0..nodes)
        .flat_map(|from| (from + 1..nodes).map(move |to| (from, to)))
        .collect()
}

/// Each new node links to two earlier ones, preferring those with many links. Edges go from old to new.
pub fn preferential(nodes: usize, rng: &mut Rng) -> Edges {
    let mut edges = vec![(0, 1)];
    let mut ends = vec![0, 1];
    for node in 2..nodes {
        let first = ends.choose(rng).copied().unwrap_or(0);
        let second = std::iter::repeat_with(|| ends.choose(rng).copied().unwrap_or(1))
            .find(|&other| other != first)
            .unwrap_or(1);
        edges.extend([(first, node), (second, node)]);
        ends.extend([first, second, node, node]);
    }
    edges
}

pub fn lanes(count: usize) -> Edges {
    let node = |lane: usize, step: usize| {
        if step == 0 || step == count {
            step / count
        } else {
            1 + lane * (count - 1) + step
        }
    };
    (0..count)
        .flat_map(|lane| (0..count).map(move |step| (node(lane, step), node(lane, step + 1))))
        .collect()
}

pub fn branches(depth: usize) -> Edges {
    let tree = (2..2usize << depth).map(|child| (if child < 4 { 0 } else { child / 2 }, child));
    tree.chain((1 << depth..2 << depth).map(|leaf| (leaf, 1)))
        .collect()
}

pub fn parachutes(count: usize) -> Edges {
    (2..count + 2)
        .flat_map(|node| [(0, node), (node, 1), (node, node + 1)])
        .take(3 * count - 1)
        .collect()
}

/// Whether node 0 reaches node 1. Edges have probabilities from `least` percent up.
pub fn reachability(edges: &Edges, least: u32, rng: &mut Rng) -> Model {
    let mut rules = "path(X,Y) :- edge(X,Y).\npath(X,Y) :- edge(X,Z), path(Z,Y).\n".to_owned();
    edges.iter().for_each(|(from, to)| {
        rules += &format!(
            "{}::edge({from},{to}).\n",
            probability(
                rng,
                least.saturating_sub(4).max(1),
                (2 * least + 10).min(99)
            )
        )
    });
    Model {
        rules,
        query: "path(0,1)".to_owned(),
        ..Model::default()
    }
}

/// Reads an edge list or a Matrix Market file. Nodes are numbered in the order in which they appear.
pub fn read_graph(path: &Path) -> Result<Edges> {
    let bytes =
        std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let edges = parse_graph(&text.replace("\r\n", "\n"))
        .map_err(|line| format!("{}:{line}: expected two node numbers", path.display()))?;
    if edges.is_empty() {
        Err(format!("{} has no edges", path.display()).into())
    } else {
        Ok(edges)
    }
}

/// The error is the number of a line that is not an edge.
fn parse_graph(text: &str) -> std::result::Result<Edges, usize> {
    let is_data = |line: &str| {
        !line.trim_matches([' ', '\t', ',', ';']).is_empty()
            && !line.trim_start().starts_with(['%', '#'])
    };
    let fields = |line: &str| {
        line.split([' ', '\t', ',', ';'])
            .filter(|field| !field.is_empty())
            .map(|field| field.trim_matches('"').parse::<u64>().ok())
            .collect::<Vec<_>>()
    };
    let mut lines = text
        .split(['\n', '\r'])
        .zip(1..)
        .filter(|(line, _)| is_data(line))
        .map(|(line, number)| (fields(line), number))
        .peekable();
    // A table may have headings. A matrix has a line with its dimensions, though some archives comment it out.
    let is_matrix = text
        .trim_start()
        .trim_start_matches('%')
        .to_lowercase()
        .starts_with("matrixmarket");
    let count = lines.clone().count() as u64;
    lines.next_if(|(fields, _)| {
        fields.iter().all(Option::is_none)
            || is_matrix
                && matches!(fields[..], [Some(_), Some(_), Some(entries)] if entries + 1 == count)
    });
    let mut numbers = std::collections::HashMap::new();
    let mut number = |node: u64| {
        let next = numbers.len();
        *numbers.entry(node).or_insert(next)
    };
    lines
        .map(|(fields, line)| {
            if let [Some(from), Some(to), ..] = fields[..] {
                Ok((number(from), number(to)))
            } else {
                Err(line)
            }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn graph_files_in_each_format_give_the_same_edges() {
        for text in [
            "5 7\n7 9\n",
            "# roads\nfrom,to,length\n5,7,1.5\n\n7,9,2\n",
            "%%MatrixMarket matrix coordinate pattern general\n9 9 2\n5 7\n7 9\n",
            "%MatrixMarket matrix coordinate pattern symmetric\n% 9 9 2\n5\t7\n7\t9",
        ] {
            assert_eq!(parse_graph(text), Ok(vec![(0, 1), (1, 2)]), "{text}");
        }
        assert_eq!(parse_graph("1 2\n3\n"), Err(2));
    }

    #[test]
    fn shapes_have_their_edges() {
        assert_eq!(lanes(2), [(0, 2), (2, 1), (0, 3), (3, 1)]);
        assert_eq!(branches(1), [(0, 2), (0, 3), (2, 1), (3, 1)]);
        assert_eq!(parachutes(2), [(0, 2), (2, 1), (2, 3), (0, 3), (3, 1)]);
    }
}
