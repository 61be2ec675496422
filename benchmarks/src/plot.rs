//! Scaling and cactus plots.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;
use crate::report::distinct;
use crate::results::{Row, Status};

/// Colours that stay apart for colour-blind readers.
const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
];
const TEXT: (&str, u32) = ("sans-serif", 17);

/// A tool, and its points with the time as their height.
type Series<'a> = (&'a String, Vec<(f64, f64)>);

/// Draws `cactus.svg`, and `scaling-FAMILY.svg` for each family.
pub fn draw_all(folder: &Path, rows: &[Row]) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    let tools = distinct(rows, |row| &row.tool);
    let solved = |tool: &String| {
        rows.iter()
            .filter(|row| row.tool == *tool && row.status == Status::Ok)
            .collect::<Vec<_>>()
    };
    let cactus = tools.iter().map(|&tool| {
        let mut times: Vec<f64> = solved(tool).iter().map(|row| row.seconds).collect();
        times.sort_by(f64::total_cmp);
        (tool, (1..).map(f64::from).zip(times).collect())
    });
    draw(
        &folder.join("cactus.svg"),
        "Cases solved within a time",
        "cases solved",
        &cactus.collect::<Vec<_>>(),
    )?;
    for family in distinct(rows, |row| &row.family) {
        let scaling = tools.iter().map(|&tool| {
            let mut points: Vec<(f64, f64)> = solved(tool)
                .iter()
                .filter(|row| row.family == *family)
                .map(|row| (row.size as f64, row.seconds))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            (tool, points)
        });
        draw(
            &folder.join(format!("scaling-{}.svg", family.replace('/', "_"))),
            family,
            "size",
            &scaling.collect::<Vec<_>>(),
        )?;
    }
    Ok(())
}

fn draw(path: &Path, title: &str, across: &str, series: &[Series]) -> Result<()> {
    let points = || series.iter().flat_map(|(_, points)| points);
    let (right, top) = points().fold((1f64, 1f64), |(right, top), point| {
        (right.max(point.0), top.max(point.1))
    });
    let area = SVGBackend::new(path, (800, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(&area);
    builder
        .caption(title, ("sans-serif", 24))
        .margin(20)
        .x_label_area_size(48)
        .y_label_area_size(70);
    let mut chart = builder.build_cartesian_2d(0.0..right * 1.05, (1e-3..top * 2.0).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(across)
        .y_desc("seconds")
        .x_label_formatter(&|value| format!("{}", *value as f32))
        .y_label_formatter(&|value| format!("{}", *value as f32));
    mesh.label_style(TEXT)
        .axis_desc_style(TEXT)
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(230, 230, 230))
        .draw()?;
    for ((tool, points), &colour) in series
        .iter()
        .zip(COLOURS.iter().cycle())
        .filter(|((_, points), _)| !points.is_empty())
    {
        let line =
            LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2)).point_size(3);
        chart
            .draw_series(line)?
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
