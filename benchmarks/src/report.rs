//! The results as a Markdown table, with a row for each case.

use crate::results::{PASP, Row, Status, Verdict};

/// The values of `key`, in the order in which they first appear.
pub fn distinct<'r>(rows: &'r [Row], key: impl Fn(&'r Row) -> &'r String) -> Vec<&'r String> {
    let mut seen = std::collections::HashSet::new();
    rows.iter()
        .map(key)
        .filter(|value| seen.insert(*value))
        .collect()
}

/// Three digits.
fn short(value: f64) -> String {
    format!(
        "{value:.*}",
        (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize
    )
}

fn cell(row: &Row) -> String {
    match (row.status, row.verdict) {
        (Status::Ok, Some(Verdict::Disagrees)) => format!("{} **DISAGREES**", short(row.seconds)),
        (Status::Ok, Some(Verdict::Worse)) => format!("{} (worse)", short(row.seconds)),
        (Status::Ok, _) => short(row.seconds),
        (Status::Timeout, _) => format!("over {:.0}", row.seconds.floor()),
        (status, _) => format!("{status:?}").to_lowercase(),
    }
}

/// The best peer's time over pasp's; at least that much if no peer finished.
fn ratio(rows: &[&Row]) -> Option<String> {
    let own = rows
        .iter()
        .find(|row| row.tool == PASP && row.status == Status::Ok)?;
    let best = rows
        .iter()
        .filter(|row| row.tool != PASP && matches!(row.status, Status::Ok | Status::Timeout))
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))?;
    Some(format!(
        "{}{}",
        if best.status == Status::Ok {
            ""
        } else {
            "over "
        },
        short(best.seconds / own.seconds)
    ))
}

/// Also tells whether all answers agree.
pub fn table(rows: &[Row]) -> (String, bool) {
    let tools = distinct(rows, |row| &row.tool);
    let headings: String = tools.iter().map(|tool| format!(" {tool}, s |")).collect();
    let mut text = format!(
        "| case |{headings} best peer / pasp |\n|---|{}\n",
        "--:|".repeat(tools.len() + 1)
    );
    for case in distinct(rows, |row| &row.case) {
        let own: Vec<&Row> = rows.iter().filter(|row| row.case == *case).collect();
        let cells: String = tools
            .iter()
            .map(|tool| {
                format!(
                    " {} |",
                    own.iter()
                        .find(|row| row.tool == **tool)
                        .map(|row| cell(row))
                        .unwrap_or_default()
                )
            })
            .collect();
        text += &format!("| {case} |{cells} {} |\n", ratio(&own).unwrap_or_default());
    }
    (
        text,
        rows.iter()
            .all(|row| row.verdict != Some(Verdict::Disagrees)),
    )
}
