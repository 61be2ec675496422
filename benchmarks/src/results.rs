//! Result files: CSV, or JSON Lines if the name ends in `.jsonl`. Each row is one line, written
//! in one step.
//!
//! Version 1 of the format ends with the column `message`, and version 2 adds `inference_seconds`.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Result;

/// The name of our own tool in the results.
pub const PASP: &str = "pasp";

/// How a run has ended.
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

/// One run of one tool on one case. The names and the order of the fields are a stored format.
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
    /// The query of a generated case, or else the first that pasp answered.
    pub query: String,
    /// The bounds of each query, or the log-likelihood, objective or mean, with spaces between.
    /// Of a generated case it has only the bounds of `query`.
    pub result: String,
    pub verdict: Option<Verdict>,
    /// A line of the error message.
    pub message: String,
    /// The part of `seconds` after the model is read: for pasp, compiling and evaluating.
    #[serde(default)]
    pub inference_seconds: Option<f64>,
}

/// The rows of a result file.
pub fn read(path: &Path) -> Result<Vec<Row>> {
    let bytes =
        std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(Intact::of(path, &bytes)?.rows)
}

/// A result file that is open for more rows. It is locked meanwhile, so that shards may share it.
pub struct Locked {
    file: File,
    is_json: bool,
    /// How many columns its heading has, if it is a CSV file that is not empty.
    columns: Option<usize>,
    /// The rows that it had when it was opened.
    pub rows: Vec<Row>,
}

impl Locked {
    /// Creates the file if need be, and drops a last line that was cut short.
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        // Reading a pipe or a terminal would never end.
        if !file.metadata()?.is_file() {
            let message = "results are read back, so they need a regular file";
            return Err(format!("cannot write {}: {message}", path.display()).into());
        }
        file.lock()?;

        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let Intact { rows, length } = Intact::of(path, &bytes)?;
        file.set_len(length as u64)?;
        if length != whole_lines(&bytes).len() {
            file.write_all(b"\n")?;
        }

        let is_json = is_json(path);
        let mut columns = None;
        if !is_json && length > 0 {
            columns = Some(csv::Reader::from_reader(&bytes[..]).headers()?.len());
        }
        Ok(Self {
            file,
            is_json,
            columns,
            rows,
        })
    }

    /// Adds a row, and releases the file.
    pub fn append(mut self, row: &Row) -> Result<()> {
        let line = if self.is_json {
            (serde_json::to_string(row)? + "\n").into_bytes()
        } else {
            csv_lines(row, self.columns)?
        };

        self.file.write_all(&line)?;
        Ok(self.file.sync_data()?)
    }
}

/// A row for a file with so many `columns`, or under a heading for an empty file. A file of an
/// earlier version gets only the columns that it has.
fn csv_lines(row: &Row, columns: Option<usize>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.serialize(row)?;
    let with_heading = writer.into_inner()?;
    let Some(columns) = columns else {
        return Ok(with_heading);
    };

    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in csv::Reader::from_reader(&with_heading[..]).records() {
        writer.write_record(record?.iter().take(columns))?;
    }
    Ok(writer.into_inner()?)
}

/// The part of a result file that no interruption has cut short.
struct Intact {
    rows: Vec<Row>,
    /// How many bytes hold the rows.
    length: usize,
}

impl Intact {
    /// A last line without its end counts if it is a whole row.
    fn of(path: &Path, bytes: &[u8]) -> Result<Self> {
        // Another file of one line must not pass for an empty result file with a cut line.
        let is_ours = bytes.starts_with(b"case,") || bytes.starts_with(b"{\"case\"");
        let intact = match Self::parse(path, bytes) {
            Err(_) if is_ours => Self::parse(path, whole_lines(bytes)),
            parsed => parsed,
        };
        intact.map_err(|error| format!("{} is not a result file: {error}", path.display()).into())
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let rows = if is_json(path) {
            parse_json(bytes)?
        } else {
            parse_csv(bytes)?
        };
        let length = bytes.len();
        Ok(Self { rows, length })
    }
}

fn is_json(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "jsonl")
}

/// `bytes` up to the last end of a line.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    match bytes.iter().rposition(|&byte| byte == b'\n') {
        Some(end) => &bytes[..=end],
        None => &[],
    }
}

fn parse_json(bytes: &[u8]) -> serde_json::Result<Vec<Row>> {
    serde_json::Deserializer::from_slice(bytes)
        .into_iter()
        .collect()
}

fn parse_csv(bytes: &[u8]) -> Result<Vec<Row>> {
    let mut reader = csv::Reader::from_reader(bytes);
    let has_our_headings = reader
        .headers()
        .is_ok_and(|headings| headings.get(0) == Some("case"));
    if !bytes.is_empty() && !has_our_headings {
        return Err("its first column is not `case`".into());
    }
    Ok(reader.deserialize().collect::<csv::Result<_>>()?)
}
