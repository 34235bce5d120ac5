//! The spectrum and the share of each lead, as SVG.

use af_extract::{Extraction, Measure};
use af_metrics::Concentration;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::labels::rounded;
use crate::rhythm::flutter_leads;

pub(crate) const BLUE: RGBColor = RGBColor(0x14, 0x55, 0xa8);
pub(crate) const GREY: RGBColor = RGBColor(0x5b, 0x64, 0x70);
pub(crate) const RULE: RGBColor = RGBColor(0xe3, 0xe6, 0xea);
const PALE_BLUE: RGBColor = RGBColor(0xa9, 0xc4, 0xe6);

/// Plotters rounds to whole units, so charts are drawn at twice their size on the page.
const SIZE: (u32, u32) = (1040, 430);
const HIGHEST_HZ: f64 = 20.0;
const MOST_BARS: usize = 16;

pub(crate) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(crate) fn font(colour: &RGBColor) -> TextStyle<'static> {
    ("sans-serif", 30).into_font().color(colour)
}

pub(crate) fn svg(
    size: (u32, u32),
    draw: impl FnOnce(&Area<'_>) -> Drawn,
) -> Drawn<Option<String>> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        draw(&area)?;
        area.present()?;
    }
    Ok(Some(svg))
}

pub(crate) fn frame<'a, 'b>(area: &'a Area<'b>) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(16).x_label_area_size(44).y_label_area_size(80).margin_right(40);
    builder
}

pub(crate) fn spectrum(result: &Extraction) -> Drawn<Option<String>> {
    let spectrum = &result.spectrum;
    let point = |bin: usize| (bin as f64 * spectrum.resolution(), 1e6 * spectrum.density()[bin]);
    let points: Vec<(f64, f64)> = spectrum.bins(0.0, HIGHEST_HZ).map(point).collect();
    let top = 1.2 * points.iter().fold(0.0, |top, point| point.1.max(top));
    if !top.is_normal() {
        return Ok(None);
    }
    svg(SIZE, |area| {
        let mut chart = frame(area).build_cartesian_2d(0.0..HIGHEST_HZ, 0.0..top)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(RULE).axis_style(GREY).label_style(font(&GREY));
        mesh.y_labels(5).y_label_formatter(&|power| rounded(*power));
        mesh.x_labels(5).x_label_formatter(&|hz| format!("{hz} Hz")).draw()?;
        if let Some(peak) = result.measures.get(Measure::DOMINANT_FREQUENCY) {
            let (low, high) = Concentration::BONIZZI.band;
            let band =
                Rectangle::new([(low * peak, 0.0), (high * peak, top)], BLUE.mix(0.1).filled());
            chart.draw_series([band])?;
            let line = [(peak, 0.0), (peak, top)];
            chart.draw_series([PathElement::new(line, PALE_BLUE.stroke_width(2))])?;
            let label = format!("{peak:.2} Hz = {:.0} /min", 60.0 * peak);
            chart.draw_series([Text::new(label, (high * peak + 0.2, 0.97 * top), font(&BLUE))])?;
        }
        let curve = AreaSeries::new(points, 0.0, BLUE.mix(0.2)).border_style(BLUE.stroke_width(3));
        chart.draw_series(curve).map(drop)
    })
}

/// The mean flutter wave of some leads side by side, twice over and at one scale.
pub(crate) fn flutter_waves(result: &Extraction) -> Drawn<Option<String>> {
    const PANELS: usize = 4;
    let (leads, wave) = (flutter_leads(result), &result.flutter_wave);
    let values = leads.iter().flat_map(|&lead| wave.row(lead));
    let top = 1.15e3 * values.fold(0.0, |top, value| value.abs().max(top));
    if !top.is_normal() {
        return Ok(None);
    }
    let milliseconds = |sample: usize| 1e3 * sample as f64 / result.fs_hz;
    svg((2 * SIZE.0 + 40, 330), |area| {
        for (panel, &lead) in area.split_evenly((1, PANELS)).iter().zip(&leads) {
            let across = 0.0..milliseconds(2 * wave.cols());
            let mut chart = frame(panel).margin_top(48).build_cartesian_2d(across, -top..top)?;
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0).bold_line_style(RULE).axis_style(GREY).label_style(font(&GREY));
            mesh.y_labels(5).y_label_formatter(&|microvolts| rounded(*microvolts));
            mesh.x_labels(4).x_label_formatter(&|time| rounded(*time)).draw()?;
            let twice = wave.row(lead).repeat(2).into_iter().enumerate();
            let points: Vec<_> = twice.map(|(t, value)| (milliseconds(t), 1e3 * value)).collect();
            chart.draw_series([PathElement::new(points, BLUE.stroke_width(4))])?;
            let polarity = result.flutter_polarity(lead).map_or("", |it| it.name());
            let title = format!("{}: {polarity}", result.leads[lead]);
            panel.draw_text(&title, &font(&BLACK), (96, 8))?;
        }
        Ok(())
    })
}

/// Each lead's share of the atrial power in all leads.
pub(crate) fn shares(result: &Extraction) -> Drawn<Option<String>> {
    let power = |lead: usize| {
        result.lead_measures[lead].get(Measure::AMPLITUDE_RMS).map_or(0.0, |rms| rms * rms)
    };
    let mut leads: Vec<usize> = (0..result.leads.len()).collect();
    let total: f64 = leads.iter().map(|&lead| power(lead)).sum();
    if leads.len() < 2 || !total.is_normal() {
        return Ok(None);
    }
    leads.sort_by(|&a, &b| power(b).total_cmp(&power(a)));
    let top = 120.0 * power(leads[0]) / total;
    leads.truncate(MOST_BARS);
    leads.sort_unstable();
    svg(SIZE, |area| {
        let mut chart = frame(area).build_cartesian_2d(0.0..leads.len() as f64, 0.0..top)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh().x_labels(0).max_light_lines(0).bold_line_style(RULE).axis_style(GREY);
        mesh.y_labels(5).y_label_formatter(&|share| format!("{} %", rounded(*share)));
        mesh.label_style(font(&GREY)).draw()?;
        for (place, &lead) in leads.iter().enumerate() {
            let (left, colour) =
                (place as f64, if lead == result.best_lead { BLUE } else { PALE_BLUE });
            let corners = [(left + 0.15, 0.0), (left + 0.85, 100.0 * power(lead) / total)];
            chart.draw_series([Rectangle::new(corners, colour.filled())])?;
            let (x, y) = chart.backend_coord(&(left + 0.5, 0.0));
            let name: String = result.leads[lead].chars().take(64 / leads.len()).collect();
            area.draw_text(
                &name,
                &font(&GREY).pos(Pos::new(HPos::Center, VPos::Top)),
                (x, y + 12),
            )?;
        }
        Ok(())
    })
}
