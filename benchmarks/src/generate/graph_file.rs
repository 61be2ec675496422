//! Reads a graph from an edge list or a Matrix Market file.

use std::collections::HashMap;
use std::path::Path;

use super::Edges;
use crate::Result;

const SEPARATORS: [char; 4] = [' ', '\t', ',', ';'];

/// The number of a line that should be an edge.
#[derive(Debug, PartialEq, Eq)]
struct NotAnEdge(usize);

/// A line that is neither empty nor a comment.
struct Record {
    line: usize,
    /// Each field, if it is a whole number.
    fields: Vec<Option<u64>>,
}

/// Nodes are numbered in the order in which they appear.
pub fn read_graph(path: &Path) -> Result<Edges> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);

    let edges = parse_graph(&text.replace("\r\n", "\n"))
        .map_err(|NotAnEdge(line)| format!("{name}:{line}: expected two node numbers"))?;
    if edges.is_empty() {
        return Err(format!("{name} has no edges").into());
    }
    Ok(edges)
}

fn parse_graph(text: &str) -> Result<Edges, NotAnEdge> {
    let mut records = records(text);
    if has_heading(text, &records) {
        records.remove(0);
    }

    let mut numbers = HashMap::new();
    let mut number = |node: u64| {
        let next = numbers.len();
        *numbers.entry(node).or_insert(next)
    };

    let mut edges = Vec::new();
    for record in records {
        let [Some(from), Some(to), ..] = record.fields[..] else {
            return Err(NotAnEdge(record.line));
        };
        edges.push((number(from), number(to)));
    }
    Ok(edges)
}

fn records(text: &str) -> Vec<Record> {
    let mut records = Vec::new();
    for (content, line) in text.split(['\n', '\r']).zip(1..) {
        let fields: Vec<Option<u64>> = content
            .split(SEPARATORS)
            .filter(|field| !field.is_empty())
            .map(|field| field.trim_matches('"').parse().ok())
            .collect();

        let is_comment = content.trim_start().starts_with(['%', '#']);
        if !fields.is_empty() && !is_comment {
            records.push(Record { line, fields });
        }
    }
    records
}

/// Whether the first record names the columns of a table, or gives the dimensions of a matrix. Some
/// archives comment the dimensions out, so they count only if they match the number of entries.
fn has_heading(text: &str, records: &[Record]) -> bool {
    let Some((first, rest)) = records.split_first() else {
        return false;
    };
    let banner = text.trim_start().trim_start_matches('%').to_lowercase();

    match first.fields[..] {
        [Some(_), Some(_), Some(entries)] => {
            banner.starts_with("matrixmarket") && entries == rest.len() as u64
        }
        _ => first.fields.iter().all(Option::is_none),
    }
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
        assert_eq!(parse_graph("1 2\n3\n"), Err(NotAnEdge(2)));
    }
}
