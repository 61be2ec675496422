//! Result files: CSV, or JSON Lines if the name ends in `.jsonl`. Each row is one line, written in one step.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Result;

/// The name of our own tool in the results.
pub const PASP: &str = "pasp";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    Timeout,
    Memory,
    Error,
    /// Not run, since a smaller case of the family reached a limit.
    Skipped,
}

/// How a peer's answer compares to pasp's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Agrees,
    /// It learned parameters with a lower likelihood.
    Worse,
    Disagrees,
}

/// One run of one tool on one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub case: String,
    pub family: String,
    pub size: usize,
    pub tool: String,
    pub status: Status,
    pub seconds: f64,
    pub peak_mib: f64,
    pub circuit_nodes: Option<u64>,
    /// The first query that pasp answered, which is the one that peers are compared on.
    pub query: String,
    /// The bounds of each query, or the log-likelihood, objective or mean, with spaces between.
    pub result: String,
    pub verdict: Option<Verdict>,
    /// A line of the error message.
    pub message: String,
}

fn is_json(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "jsonl")
}

/// The length of `bytes` without a last line that an interruption cut short.
fn whole_lines(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .rposition(|&byte| byte == b'\n')
        .map_or(0, |end| end + 1)
}

fn parse(path: &Path, bytes: &[u8]) -> Result<Vec<Row>> {
    let located = |error: &dyn std::fmt::Display| {
        format!("{} is not a result file: {error}", path.display()).into()
    };
    if is_json(path) {
        return serde_json::Deserializer::from_slice(bytes)
            .into_iter()
            .map(|row| row.map_err(|error| located(&error)))
            .collect();
    }
    let mut reader = csv::Reader::from_reader(bytes);
    if !bytes.is_empty()
        && !reader
            .headers()
            .is_ok_and(|headers| headers.get(0) == Some("case"))
    {
        return Err(located(&"its first column is not `case`"));
    }
    reader
        .deserialize()
        .map(|row| row.map_err(|error| located(&error)))
        .collect()
}

/// The rows of `bytes`, and how many bytes hold them. A last line without its end counts if it is whole.
fn intact(path: &Path, bytes: &[u8]) -> Result<(Vec<Row>, usize)> {
    let (whole, could_be_cut) = (
        whole_lines(bytes),
        bytes.starts_with(b"case,") || bytes.starts_with(b"{\"case\""),
    );
    parse(path, bytes)
        .map(|rows| (rows, bytes.len()))
        .or_else(|error| {
            if could_be_cut {
                Ok((parse(path, &bytes[..whole])?, whole))
            } else {
                Err(error)
            }
        })
}

pub fn read(path: &Path) -> Result<Vec<Row>> {
    let bytes =
        std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(intact(path, &bytes)?.0)
}

/// Locks the file, so that shards may share it, and drops a last line that was cut short.
pub fn open(path: &Path) -> Result<(File, Vec<Row>)> {
    let mut file = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path)
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    file.lock()?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let (rows, length) = intact(path, &bytes)?;
    file.set_len(length as u64)?;
    if length != whole_lines(&bytes) {
        file.write_all(b"\n")?;
    }
    Ok((file, rows))
}

pub fn append(path: &Path, row: &Row) -> Result<()> {
    let (mut file, _) = open(path)?;
    let line = if is_json(path) {
        (serde_json::to_string(row)? + "\n").into_bytes()
    } else {
        let mut writer = csv::WriterBuilder::new()
            .has_headers(file.metadata()?.len() == 0)
            .from_writer(Vec::new());
        writer.serialize(row)?;
        writer.into_inner()?
    };
    file.write_all(&line)?;
    Ok(file.sync_data()?)
}
