//! Scaling and cactus plots.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;
use crate::report::distinct;
use crate::results::{Row, Status};

/// Colours that stay apart for colour-blind readers.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];
const TEXT: (&str, u32) = ("sans-serif", 17);

/// The line of one tool.
struct Series<'a> {
    tool: &'a str,
    /// The height of a point is a time in seconds.
    points: Vec<(f64, f64)>,
}

/// Draws `cactus.svg`, and `scaling-FAMILY.svg` for each family.
pub fn draw_all(folder: &Path, rows: &[Row]) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    let tools = distinct(rows, |row| &row.tool);

    let series: Vec<Series> = tools.iter().map(|tool| cactus(rows, tool)).collect();
    let title = "Cases solved within a time";
    draw(&folder.join("cactus.svg"), title, "cases solved", &series)?;

    for family in distinct(rows, |row| &row.family) {
        let series: Vec<Series> = tools
            .iter()
            .map(|tool| scaling(rows, tool, family))
            .collect();
        let name = format!("scaling-{}.svg", family.replace('/', "_"));
        // A family may be named after a user's file, and XML has no place for these.
        let title = family.replace(char::is_control, " ");
        draw(&folder.join(name), &title, "size", &series)?;
    }
    Ok(())
}

fn solved<'r>(rows: &'r [Row], tool: &'r str) -> impl Iterator<Item = &'r Row> {
    rows.iter()
        .filter(move |row| row.tool == tool && row.status == Status::Ok)
}

/// The times of a tool's solved cases, by their rank.
fn cactus<'a>(rows: &[Row], tool: &'a str) -> Series<'a> {
    let mut times: Vec<f64> = solved(rows, tool).map(|row| row.seconds).collect();
    times.sort_by(f64::total_cmp);
    let points = (1..).map(f64::from).zip(times).collect();
    Series { tool, points }
}

/// The times of a tool's solved cases of one family, by their size.
fn scaling<'a>(rows: &[Row], tool: &'a str, family: &str) -> Series<'a> {
    let mut rows: Vec<&Row> = solved(rows, tool)
        .filter(|row| row.family == family)
        .collect();
    rows.sort_by_key(|row| row.size);
    let points = rows
        .iter()
        .map(|row| (row.size as f64, row.seconds))
        .collect();
    Series { tool, points }
}

fn draw(path: &Path, title: &str, across: &str, series: &[Series]) -> Result<()> {
    let points = series.iter().flat_map(|series| &series.points);
    let right = points.clone().map(|&(x, _)| x).fold(1.0, f64::max);
    let top = points.map(|&(_, seconds)| seconds).fold(1.0, f64::max);

    let area = SVGBackend::new(path, (800, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 24))
        .margin(20)
        .x_label_area_size(48)
        .y_label_area_size(70)
        .build_cartesian_2d(0.0..right * 1.05, (1e-3..top * 2.0).log_scale())?;

    // Single precision hides the rounding errors of the ticks.
    let tick_label = |value: &f64| (*value as f32).to_string();
    chart
        .configure_mesh()
        .x_desc(across)
        .y_desc("seconds")
        .x_label_formatter(&tick_label)
        .y_label_formatter(&tick_label)
        .label_style(TEXT)
        .axis_desc_style(TEXT)
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(230, 230, 230))
        .draw()?;

    for (Series { tool, points }, &colour) in series.iter().zip(COLOURS.iter().cycle()) {
        if points.is_empty() {
            continue;
        }
        let line = LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2));
        chart
            .draw_series(line.point_size(3))?
            .label(*tool)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }

    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(TEXT)
        .background_style(WHITE.mix(0.8))
        .draw()?;
    Ok(area.present()?)
}
