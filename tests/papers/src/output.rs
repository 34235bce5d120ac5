//! Markdown tables and SVG plots.

use std::ops::Range;
use std::path::Path;

use af_linalg::stats;
use plotters::prelude::*;

use crate::Result;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
];

pub(crate) fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub(crate) fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// The mean and the standard deviation.
pub(crate) fn spread(values: &[f64], decimals: usize) -> String {
    format!("{:.decimals$} ± {:.decimals$}", stats::mean(values), stats::variance(values).sqrt())
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>, decimals: usize) -> String {
    format!("{:.decimals$}", stats::median(values))
}

pub(crate) fn count(cases: impl ExactSizeIterator<Item = bool>) -> String {
    let all = cases.len();
    format!("{} of {all}", cases.filter(|&holds| holds).count())
}

/// A name for the legend, and points. Without a name they are dots, and otherwise a line.
pub(crate) type Series<'a> = (&'a str, Vec<(f64, f64)>);

pub(crate) fn plot(
    path: &Path,
    (x_name, x_range): (&str, Range<f64>),
    (y_name, y_range): (&str, Range<f64>),
    legend: SeriesLabelPosition,
    series: &[Series<'_>],
) -> Result<()> {
    let area = SVGBackend::new(path, (600, 320)).into_drawing_area();
    area.fill(&WHITE)?;
    let font = ("sans-serif", 15);
    let mut chart = ChartBuilder::on(&area)
        .margin(14)
        .x_label_area_size(42)
        .y_label_area_size(54)
        .build_cartesian_2d(x_range, y_range)?;
    let plain = |value: &f64| format!("{}", (value * 1e3).round() / 1e3 + 0.0);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_desc(x_name)
        .y_desc(y_name)
        .x_label_formatter(&plain)
        .y_label_formatter(&plain)
        .label_style(font)
        .draw()?;
    for ((name, points), &colour) in series.iter().zip(COLOURS.iter().cycle()) {
        if name.is_empty() {
            chart
                .draw_series(points.iter().map(|&point| Circle::new(point, 3, colour.filled())))?;
        } else {
            let style = colour.stroke_width(2);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style);
            chart.draw_series(LineSeries::new(points.clone(), style))?.label(*name).legend(key);
        }
    }
    if series.iter().any(|(name, _)| !name.is_empty()) {
        let mut labels = chart.configure_series_labels();
        labels.position(legend).background_style(WHITE.mix(0.85)).label_font(font).draw()?;
    }
    Ok(area.present()?)
}
