//! SVG figures.

use std::error::Error;
use std::path::Path;

use pasp::{Histogram, Learned};
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::exit::{BAD_INPUT, Failure};
use crate::table::number;

const INK: RGBColor = RGBColor(31, 78, 121);
const BAR: RGBColor = RGBColor(157, 195, 230);
const ACCENT: RGBColor = RGBColor(197, 90, 17);
const GRID: RGBColor = RGBColor(230, 230, 230);
const TEXT: (&str, u32) = ("sans-serif", 17);
/// A longer title would run off the figure.
const TITLE_LENGTH: usize = 70;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn figure(
    path: &Path,
    title: &str,
    subtitle: &str,
    draw: impl FnOnce(&Area) -> Result<(), Box<dyn Error>>,
) -> Result<(), Failure> {
    let title: String = title
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let size = (24 * TITLE_LENGTH / title.chars().count().max(TITLE_LENGTH)).max(8) as u32;
    let mut svg = String::new();
    let drawn = (|| {
        let whole = SVGBackend::with_string(&mut svg, (800, 500)).into_drawing_area();
        whole.fill(&WHITE)?;
        draw(
            &whole
                .margin(12, 12, 12, 12)
                .titled(&title, ("sans-serif", size))?
                .titled(subtitle, TEXT)?,
        )?;
        whole.present().map_err(Box::<dyn Error>::from)
    })();
    drawn.map_err(|error| {
        Failure::new(
            BAD_INPUT,
            format!("cannot draw {}: {error}", path.display()),
        )
    })?;
    crate::files::write(path, &svg)
}

/// The log-likelihood by iteration.
pub fn likelihood(path: &Path, learned: &Learned) -> Result<(), Failure> {
    let subtitle = format!(
        "{} after {} iterations",
        number(learned.log_likelihood, 8),
        learned.iterations
    );
    figure(path, "Log-likelihood by iteration", &subtitle, |area| {
        let points = || {
            learned
                .history
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, value)| value.is_finite())
        };
        let (low, high) = points().fold((0.0, f64::MIN), |(low, high): (f64, f64), (_, value)| {
            (low.min(value), high.max(value))
        });
        let (high, margin) = (high.max(low), ((high - low) * 0.05).max(1e-3));
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(48)
            .y_label_area_size(90)
            .build_cartesian_2d(0..learned.iterations.max(1), low - margin..high + margin)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("iteration")
            .y_desc("log-likelihood")
            .y_label_formatter(&|&value| number(value, 7));
        mesh.label_style(TEXT)
            .axis_desc_style(TEXT)
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .draw()?;
        chart.draw_series(LineSeries::new(points(), INK.stroke_width(2)))?;
        Ok(())
    })
}

/// The bins, the mean and the cumulative curve.
pub fn histogram(path: &Path, histogram: &Histogram) -> Result<(), Failure> {
    let Histogram {
        lower,
        upper,
        mean,
        ref bins,
        ref curve,
        ..
    } = *histogram;
    let subtitle = format!(
        "interval [{}, {}], mean {}",
        number(lower, 4),
        number(upper, 4),
        number(mean, 3)
    );
    figure(
        path,
        &format!("P({})", histogram.query),
        &subtitle,
        |area| {
            let margin = if upper - lower > 1e-9 {
                (upper - lower) * 0.02
            } else {
                0.05
            };
            let (across, top) = (
                lower - margin..upper + margin,
                1.1 * bins.iter().map(|bin| bin.probability).fold(0.0, f64::max),
            );
            let mut builder = ChartBuilder::on(area);
            builder
                .margin(12)
                .x_label_area_size(48)
                .y_label_area_size(70)
                .right_y_label_area_size(60);
            let mut chart = builder
                .build_cartesian_2d(across.clone(), 0.0..top)?
                .set_secondary_coord(across, 0.0..1.02);
            let mut mesh = chart.configure_mesh();
            mesh.x_desc("probability of the query")
                .y_desc("share of the distributions")
                .x_label_formatter(&|&value| number(value, 6));
            mesh.label_style(TEXT)
                .axis_desc_style(TEXT)
                .disable_x_mesh()
                .max_light_lines(1)
                .light_line_style(TRANSPARENT)
                .bold_line_style(GRID)
                .draw()?;
            chart
                .configure_secondary_axes()
                .y_desc("cumulative share")
                .label_style(TEXT)
                .axis_desc_style(TEXT)
                .draw()?;

            let bars = |style: ShapeStyle| {
                bins.iter().map(move |bin| {
                    Rectangle::new([(bin.from, 0.0), (bin.to, bin.probability)], style)
                })
            };
            chart.draw_series(bars(BAR.filled()))?;
            chart.draw_series(bars(
                if bins.len() > 100 { BAR } else { WHITE }.stroke_width(1),
            ))?;
            let key = |colour: RGBColor| {
                move |(x, y): (i32, i32)| {
                    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2))
                }
            };
            chart
                .draw_series(LineSeries::new(
                    [(mean, 0.0), (mean, top)],
                    ACCENT.stroke_width(2),
                ))?
                .label("mean")
                .legend(key(ACCENT));
            chart
                .draw_secondary_series(LineSeries::new(
                    curve.iter().map(|point| (point.value, point.level)),
                    INK.stroke_width(2),
                ))?
                .label("cumulative")
                .legend(key(INK));
            let corner = if mean > lower.midpoint(upper) {
                SeriesLabelPosition::UpperLeft
            } else {
                SeriesLabelPosition::MiddleRight
            };
            chart
                .configure_series_labels()
                .position(corner)
                .label_font(TEXT)
                .background_style(WHITE.mix(0.8))
                .draw()?;
            Ok(())
        },
    )
}
