//! SVG figures.

mod learned;

use std::error::Error;
use std::path::Path;

use pasp::{Bin, Histogram};
use plotters::chart::DualCoordChartContext;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub use learned::learned;

use crate::exit::{BAD_INPUT, Failure};
use crate::table::number;

const INK: RGBColor = RGBColor(31, 78, 121);
const BAR: RGBColor = RGBColor(157, 195, 230);
const ACCENT: RGBColor = RGBColor(197, 90, 17);
const GRID: RGBColor = RGBColor(230, 230, 230);
const TEXT: (&str, u32) = ("sans-serif", 17);
const SIZE: (u32, u32) = (800, 500);
/// A longer title is set smaller, or it would run off the figure.
const TITLE_LENGTH: usize = 70;
/// With more bars than this, white outlines would hide them.
const MAX_OUTLINED_BARS: usize = 100;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plane = Cartesian2d<RangedCoordf64, RangedCoordf64>;
/// A chart with a second vertical axis on the right.
type DualChart<'a, 'b> = DualCoordChartContext<'a, SVGBackend<'b>, Plane, Plane>;
type Drawn<T = ()> = Result<T, Box<dyn Error>>;

/// A figure of the bins, the mean and the cumulative curve.
pub fn histogram(histogram: &Histogram) -> Drawn<String> {
    let title = format!("P({})", histogram.query);
    let subtitle = format!(
        "interval [{}, {}], mean {}",
        number(histogram.lower, 4),
        number(histogram.upper, 4),
        number(histogram.mean, 3)
    );

    figure(&title, &subtitle, SIZE, |area| {
        draw_histogram(area, histogram)
    })
}

pub(crate) fn save(path: &Path, svg: Drawn<String>) -> Result<(), Failure> {
    match svg {
        Ok(svg) => crate::files::write(path, &svg),
        Err(error) => {
            let message = format!("cannot draw {}: {error}", path.display());
            Err(Failure::new(BAD_INPUT, message))
        }
    }
}

/// The text of a figure whose area below the titles is filled by `draw`.
fn figure(
    title: &str,
    subtitle: &str,
    size: (u32, u32),
    draw: impl FnOnce(&Area) -> Drawn,
) -> Drawn<String> {
    let title = printable(title);
    let title_size = (24 * TITLE_LENGTH / title.chars().count().max(TITLE_LENGTH)).max(8);

    let mut svg = String::new();
    {
        let whole = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        whole.fill(&WHITE)?;
        let below_titles = whole
            .margin(12, 12, 12, 12)
            .titled(&title, ("sans-serif", title_size as u32))?
            .titled(subtitle, TEXT)?;
        draw(&below_titles)?;
        whole.present()?;
    }
    Ok(svg)
}

/// Plotters escapes the markup of XML, but not the characters that XML has no place for.
fn printable(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ")
}

fn draw_histogram(area: &Area, histogram: &Histogram) -> Drawn {
    let width = histogram.upper - histogram.lower;
    let margin = if width > 1e-9 { width * 0.02 } else { 0.05 };
    let across = histogram.lower - margin..histogram.upper + margin;
    let heights = histogram.bins.iter().map(|bin| bin.probability);
    let top = 1.1 * heights.fold(0.0, f64::max);

    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(48)
        .y_label_area_size(70)
        .right_y_label_area_size(60)
        .build_cartesian_2d(across.clone(), 0.0..top)?
        .set_secondary_coord(across, 0.0..1.02);
    draw_axes(&mut chart)?;
    draw_bars(&mut chart, &histogram.bins)?;

    let mean = [(histogram.mean, 0.0), (histogram.mean, top)];
    chart
        .draw_series(LineSeries::new(mean, ACCENT.stroke_width(2)))?
        .label("mean")
        .legend(|at| legend_line(at, ACCENT));
    let curve = histogram
        .curve
        .iter()
        .map(|point| (point.value, point.level));
    chart
        .draw_secondary_series(LineSeries::new(curve, INK.stroke_width(2)))?
        .label("cumulative")
        .legend(|at| legend_line(at, INK));

    // The legend goes to the side that has less of the mass.
    let corner = if histogram.mean > histogram.lower.midpoint(histogram.upper) {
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
}

fn draw_axes(chart: &mut DualChart) -> Drawn {
    chart
        .configure_mesh()
        .x_desc("probability of the query")
        .y_desc("share of the distributions")
        .x_label_formatter(&|&value| number(value, 6))
        .label_style(TEXT)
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
    Ok(())
}

fn draw_bars(chart: &mut DualChart, bins: &[Bin]) -> Drawn {
    let outline = if bins.len() > MAX_OUTLINED_BARS {
        BAR
    } else {
        WHITE
    };
    for style in [BAR.filled(), outline.stroke_width(1)] {
        let bar = |bin: &Bin| Rectangle::new([(bin.from, 0.0), (bin.to, bin.probability)], style);
        chart.draw_series(bins.iter().map(bar))?;
    }
    Ok(())
}

fn legend_line((x, y): (i32, i32), colour: RGBColor) -> PathElement<(i32, i32)> {
    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2))
}
