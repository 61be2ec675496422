//! The results as Markdown tables.

use std::collections::HashSet;

use crate::results::{PASP, Row, Status, Verdict};

/// The time of each tool on each case.
pub fn table(rows: &[Row]) -> String {
    let tools = distinct(rows, |row| &row.tool);

    let mut text = "| case |".to_owned();
    for tool in &tools {
        text += &format!(" {tool}, s |");
    }
    text += " best peer / pasp |\n";
    text += &format!("|---|{}\n", "--:|".repeat(tools.len() + 1));

    for case in distinct(rows, |row| &row.case) {
        let runs: Vec<&Row> = rows.iter().filter(|row| row.case == case).collect();
        text += &format!("| {case} |");
        for &tool in &tools {
            let run = runs.iter().copied().find(|row| row.tool == tool);
            text += &format!(" {} |", run.map(cell).unwrap_or_default());
        }
        text += &format!(" {} |\n", speedup(&runs).unwrap_or_default());
    }
    text
}

/// The time for inference alone, on the cases where a peer has reported its own. `None` if there
/// are none.
pub fn inference_table(rows: &[Row]) -> Option<String> {
    let mut body = String::new();
    for peer in rows.iter().filter(|row| row.tool != PASP) {
        let Some(theirs) = peer.inference_seconds else {
            continue;
        };
        let own = rows
            .iter()
            .find(|row| row.tool == PASP && row.case == peer.case);
        let ours = own.and_then(|own| own.inference_seconds);

        let cells = [
            peer.case.clone(),
            peer.tool.clone(),
            ours.map(milliseconds).unwrap_or_default(),
            milliseconds(theirs),
            ours.map(|ours| three_digits(theirs / ours))
                .unwrap_or_default(),
            own.map(cell).unwrap_or_default(),
            cell(peer),
        ];
        body += &line(&cells);
    }
    if body.is_empty() {
        return None;
    }

    let heading = "| case | peer | pasp's inference, ms | peer's inference, ms | peer / pasp \
                   | pasp's process, s | peer's process, s |\n\
                   |---|---|--:|--:|--:|--:|--:|\n";
    Some(heading.to_owned() + &body)
}

/// How far each tool gets in each family.
pub fn limits_table(rows: &[Row]) -> String {
    let mut text = "| family | tool | largest size solved | s | MiB | first size that fails \
                    | why |\n\
                    |---|---|--:|--:|--:|--:|---|\n"
        .to_owned();

    let tools = distinct(rows, |row| &row.tool);
    for family in distinct(rows, |row| &row.family) {
        for &tool in &tools {
            let runs: Vec<&Row> = rows
                .iter()
                .filter(|row| row.family == family && row.tool == tool)
                .collect();
            if !runs.is_empty() {
                text += &limits_line(&runs);
            }
        }
    }
    text
}

/// The line for the runs of one tool in one family.
fn limits_line(runs: &[&Row]) -> String {
    let largest = runs
        .iter()
        .filter(|row| row.status == Status::Ok)
        .max_by_key(|row| row.size);
    let failed = runs
        .iter()
        .filter(|row| !matches!(row.status, Status::Ok | Status::Skipped))
        .min_by_key(|row| row.size);

    line(&[
        runs[0].family.clone(),
        runs[0].tool.clone(),
        largest.map(|row| row.size.to_string()).unwrap_or_default(),
        largest.map(|row| cell(row)).unwrap_or_default(),
        largest
            .map(|row| row.peak_mib.to_string())
            .unwrap_or_default(),
        failed.map(|row| row.size.to_string()).unwrap_or_default(),
        failed
            .map(|row| status_name(row.status))
            .unwrap_or_default(),
    ])
}

pub fn line(cells: &[String]) -> String {
    format!("| {} |\n", cells.join(" | "))
}

/// The values of `key`, in the order in which they first appear.
pub fn distinct<'r>(rows: &'r [Row], key: impl Fn(&'r Row) -> &'r str) -> Vec<&'r str> {
    let mut seen = HashSet::new();
    rows.iter()
        .map(key)
        .filter(|value| seen.insert(*value))
        .collect()
}

fn cell(row: &Row) -> String {
    let seconds = three_digits(row.seconds);
    match (row.status, row.verdict) {
        (Status::Ok, Some(Verdict::Disagrees)) => format!("{seconds} **DISAGREES**"),
        (Status::Ok, Some(Verdict::Worse)) => format!("{seconds} (worse)"),
        (Status::Ok, _) => seconds,
        (Status::Timeout, _) => format!("over {:.0}", row.seconds.floor()),
        (status, _) => status_name(status),
    }
}

pub fn status_name(status: Status) -> String {
    format!("{status:?}").to_lowercase()
}

/// The best peer's time over pasp's, in the runs of one case; at least that if no peer finished.
fn speedup(runs: &[&Row]) -> Option<String> {
    let own = runs
        .iter()
        .find(|row| row.tool == PASP && row.status == Status::Ok)?;
    let best = runs
        .iter()
        .filter(|row| row.tool != PASP && matches!(row.status, Status::Ok | Status::Timeout))
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))?;

    let ratio = three_digits(best.seconds / own.seconds);
    Some(match best.status {
        Status::Ok => ratio,
        _ => format!("over {ratio}"),
    })
}

fn milliseconds(seconds: f64) -> String {
    three_digits(seconds * 1e3)
}

pub fn three_digits(value: f64) -> String {
    let places = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.places$}")
}
