//! The atrial frequency over time: its track as SVG, and the table by the hour.

use af_extract::{Extraction, Hour, Measure, TrackPoint};
use plotters::prelude::*;

use crate::charts::{BLUE, Drawn, GREY, RULE, font, frame, svg};
use crate::findings::percent;
use crate::labels::{clock, rounded};

const SIZE: (u32, u32) = (2120, 330);
/// Of a long recording, so many points are drawn: a minute, in which single swings still show.
const MOST_POINTS: usize = 240;
/// The chart reaches at least this far to either side of the mean.
const LEAST_REACH_HZ: f64 = 1.0;
/// Points further apart than this have a gap between them.
const LONGEST_STEP_S: f64 = 0.5;

/// The stretch of the track with the highest quality, each piece as dark as its own.
pub(crate) fn track(result: &Extraction, from_s: f64) -> Drawn<Option<String>> {
    let (all, step) = (&result.frequency_track, MOST_POINTS / 4);
    let merit = |part: &&[TrackPoint]| {
        part.iter().map(|it| it.quality).sum::<f64>()
            / (part[part.len() - 1].time_s - part[0].time_s)
    };
    let stretches = all.windows(MOST_POINTS.min(all.len()).max(2)).step_by(step);
    let best = stretches.max_by(|a, b| merit(a).total_cmp(&merit(b)));
    let Some((points, mean)) = best.zip(result.measures.get(Measure::MEAN_FREQUENCY)) else {
        return Ok(None);
    };
    let swings = points.iter().filter_map(|it| Some((it.frequency_hz? - mean).abs()));
    let reach = 1.1 * swings.fold(LEAST_REACH_HZ, f64::max);
    let (start, end) = (from_s + points[0].time_s, from_s + points[points.len() - 1].time_s);
    if !(reach.is_finite() && (end - start).is_normal() && start < end) {
        return Ok(None);
    }
    svg(SIZE, |area| {
        let mut chart = frame(area).build_cartesian_2d(start..end, mean - reach..mean + reach)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(RULE).axis_style(GREY).label_style(font(&GREY));
        mesh.y_labels(5).y_label_formatter(&|hz| rounded(*hz));
        mesh.x_labels(12).x_label_formatter(&|time| clock(*time)).draw()?;
        chart
            .draw_series([PathElement::new([(start, mean), (end, mean)], GREY.stroke_width(2))])?;
        let piece = |pair: &[TrackPoint]| {
            let [a, b] = [pair[0], pair[1]].map(|it| Some((from_s + it.time_s, it.frequency_hz?)));
            let colour = BLUE.mix(pair[0].quality.midpoint(pair[1].quality).clamp(0.1, 1.0));
            let ends = [a?, b?];
            (ends[1].0 - ends[0].0 < LONGEST_STEP_S)
                .then(|| PathElement::new(ends, colour.stroke_width(5)))
        };
        chart.draw_series(points.windows(2).filter_map(piece)).map(drop)
    })
}

/// The cells of the table by the hour; none unless the recording reaches into a second hour.
pub(crate) fn hour_rows(result: &Extraction, from_s: f64) -> Vec<[String; 6]> {
    let row = |hour: &Hour| {
        let figure = |measure, factor: f64, unit: &str| {
            hour.measures
                .get(measure)
                .map_or(String::new(), |it| format!("{:.0} {unit}", factor * it))
        };
        [
            hour.clock_h.map_or_else(|| clock(from_s + hour.start_s), |h| format!("{h:02}:00")),
            hour.af_burden.map(percent).unwrap_or_default(),
            percent(hour.good_share),
            figure(Measure::MEAN_FREQUENCY, 60.0, "/min"),
            figure(Measure::AMPLITUDE_PEAK_TO_PEAK, 1.0, "µV"),
            figure(Measure::HEART_RATE, 1.0, "/min"),
        ]
    };
    let hours = result.hours();
    hours.iter().filter(|_| hours.len() > 1).map(row).collect()
}
