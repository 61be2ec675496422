//! The results as a Markdown table, with a row for each case.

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
        (status, _) => format!("{status:?}").to_lowercase(),
    }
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

fn three_digits(value: f64) -> String {
    let places = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.places$}")
}
