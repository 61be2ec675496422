//! The figure of what was learned: the estimates, and beside them the way there.

use std::ops::Range;

use pasp::{Learned, Parameter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{ACCENT, Area, Drawn, GRID, INK, SIZE, TEXT, figure, printable};
use crate::table::number;

/// The most parameters that are drawn. More would be a figure that nobody can read.
const MAX_ROWS: usize = 200;
/// A longer label loses its middle.
const MAX_LABEL_LENGTH: usize = 64;
const LABEL: (&str, u32) = ("monospace", 16);

// Sizes in pixels.
const LABEL_CHARACTER: u32 = 8;
const ROW_HEIGHT: u32 = 20;
/// That of the titles and the horizontal axis.
const FRAME_HEIGHT: u32 = 150;
const ESTIMATES_WIDTH: u32 = 440;
const LIKELIHOOD_SIZE: (u32, u32) = (480, 425);
const MARGIN: u32 = 12;
const AXIS_HEIGHT: u32 = 48;

/// A figure of the estimates with any intervals, and of the log-likelihood by iteration.
pub fn learned(learned: &Learned) -> Drawn<String> {
    let shown = &learned.parameters[..learned.parameters.len().min(MAX_ROWS)];
    let labels = Vec::from_iter(shown.iter().map(|own| shortened(&own.label)));
    let longest = labels.iter().map(|label| label.chars().count()).max();
    let label_width = MARGIN + LABEL_CHARACTER * longest.unwrap_or(0) as u32;

    let left_width = label_width + ESTIMATES_WIDTH;
    let width = left_width + LIKELIHOOD_SIZE.0 + 2 * MARGIN;
    let height = SIZE.1.max(FRAME_HEIGHT + ROW_HEIGHT * shown.len() as u32);

    let title = if shown.iter().any(|own| own.uncertainty.is_some()) {
        "Estimates with 95% intervals"
    } else {
        "Estimates"
    };
    figure(title, &subtitle(learned, shown), (width, height), |area| {
        let (left, right) = area.split_horizontally(left_width);
        draw_estimates(&left, shown, &labels, label_width)?;
        draw_likelihood(&right.shrink((0, 0), LIKELIHOOD_SIZE), learned)
    })
}

fn subtitle(learned: &Learned, shown: &[Parameter]) -> String {
    let log_likelihood = number(learned.log_likelihood, 8);
    let mut text = format!(
        "log-likelihood {log_likelihood} after {} iterations",
        learned.iterations
    );
    if shown.len() < learned.parameters.len() {
        let count = learned.parameters.len();
        text += &format!("; the first {} of {count} parameters", shown.len());
    }
    if !shown.iter().all(is_determined) {
        text += "; the data does not determine the hollow ones";
    }
    text
}

fn is_determined(parameter: &Parameter) -> bool {
    let uncertainty = parameter.uncertainty;
    uncertainty.map_or(parameter.informed, |own| own.identified)
}

fn shortened(label: &str) -> String {
    let characters = Vec::from_iter(printable(label).chars());
    if characters.len() <= MAX_LABEL_LENGTH {
        return String::from_iter(characters);
    }

    let start = &characters[..MAX_LABEL_LENGTH / 2];
    let end = &characters[characters.len() + 1 - MAX_LABEL_LENGTH / 2..];
    start.iter().chain(&['…']).chain(end).collect()
}

/// Draws a row for each parameter, from the top down.
fn draw_estimates(
    area: &Area,
    parameters: &[Parameter],
    labels: &[String],
    label_width: u32,
) -> Drawn {
    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .margin_left(MARGIN + label_width)
        .x_label_area_size(AXIS_HEIGHT)
        .build_cartesian_2d(0.0..1.0, -(parameters.len() as f64)..0.0)?;
    chart
        .configure_mesh()
        .x_desc("probability")
        .x_labels(6)
        .x_label_formatter(&|&value| number(value, 2))
        .label_style(TEXT)
        .axis_desc_style(TEXT)
        .disable_y_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .draw()?;

    let plane = chart.plotting_area();
    let label_style = TextStyle::from(LABEL).pos(Pos::new(HPos::Left, VPos::Center));
    for (row, (parameter, label)) in parameters.iter().zip(labels).enumerate() {
        let height = -0.5 - row as f64;
        let line = |ends: [f64; 2], style| PathElement::new(ends.map(|end| (end, height)), style);
        let text = Text::new(
            label.clone(),
            (-(label_width as i32), 0),
            label_style.clone(),
        );
        plane.draw(&(EmptyElement::at((0.0, height)) + text))?;
        plane.draw(&line([0.0, 1.0], GRID.stroke_width(1)))?;

        let (colour, filling, thickness) = match is_determined(parameter) {
            true => (INK, INK, 3),
            false => (ACCENT, WHITE, 1),
        };
        if let Some(uncertainty) = parameter.uncertainty {
            plane.draw(&line(uncertainty.interval, colour.stroke_width(thickness)))?;
        }
        for style in [filling.filled(), colour.stroke_width(1)] {
            plane.draw(&Circle::new((parameter.probability, height), 4, style))?;
        }
    }
    Ok(())
}

fn draw_likelihood(area: &Area, learned: &Learned) -> Drawn {
    let history = learned.history.iter().copied().enumerate();
    let points: Vec<(usize, f64)> = history.filter(|(_, value)| value.is_finite()).collect();

    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .x_label_area_size(AXIS_HEIGHT)
        .y_label_area_size(100)
        .build_cartesian_2d(0..learned.iterations.max(1), likelihood_range(&points))?;
    chart
        .configure_mesh()
        .x_desc("iteration")
        .y_desc("log-likelihood")
        .x_labels(8)
        .y_label_formatter(&|&value| number(value, 7))
        .label_style(TEXT)
        .axis_desc_style(TEXT)
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .draw()?;

    chart.draw_series(LineSeries::new(points, INK.stroke_width(2)))?;
    Ok(())
}

/// The heights of `points`, which are at most 0, with a margin that keeps the range from being empty.
fn likelihood_range(points: &[(usize, f64)]) -> Range<f64> {
    let heights = points.iter().map(|&(_, height)| height);
    let low = heights.clone().fold(0.0, f64::min);
    let high = heights.fold(low, f64::max);

    let margin = ((high - low) * 0.05).max(1e-3);
    low - margin..high + margin
}
