//! The rhythm, the verdict and the figures of a long recording over time, as SVG.

use af_extract::{Extraction, Measure, Rhythm, Verdict, Window};
use af_linalg::stats::median;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::charts::{Area, BLUE, Drawn, GREY, RULE, font, svg};
use crate::labels::clock;

/// Windows are pooled into so many columns at most, which keeps a fortnight as small as an hour.
const MOST_COLUMNS: usize = 240;
const WIDTH: u32 = 2120;
const BAND_HEIGHT: u32 = 64;
const PANEL_HEIGHT: u32 = 170;
const AXIS_HEIGHT: u32 = 44;
const LABEL_WIDTH: u32 = 350;
const RIGHT_MARGIN: u32 = 50;

const FIBRILLATION: RGBColor = RGBColor(0x7b, 0x3f, 0xa0);
const FLUTTER: RGBColor = RGBColor(0x12, 0x9a, 0xa8);
const OTHER: RGBColor = RGBColor(0xee, 0xf1, 0xf4);
const UNKNOWN: RGBColor = RGBColor(0x9a, 0xa1, 0xab);
const AMBER: RGBColor = RGBColor(0xf0, 0xb4, 0x3c);
const COLOURS: [(Verdict, RGBColor); 3] = [
    (Verdict::Good, RGBColor(0x1a, 0x7f, 0x4b)),
    (Verdict::Doubtful, AMBER),
    (Verdict::Unusable, RGBColor(0xc9, 0xce, 0xd6)),
];

/// The title and measure of each panel, and the range that it shows at least.
const PANELS: [(&str, Measure, f64, f64); 4] = [
    ("Atrial rate, /min", Measure::MEAN_FREQUENCY, 200.0, 500.0),
    ("f-wave height, µV", Measure::AMPLITUDE_PEAK_TO_PEAK, 0.0, 100.0),
    ("Organisation", Measure::ORGANISATION_INDEX, 0.0, 1.0),
    ("Ventricular rate, /min", Measure::HEART_RATE, 50.0, 120.0),
];

struct Timeline<'a> {
    columns: Vec<&'a [Window]>,
    /// Where the result starts in its file, and how long it lasts.
    from_s: f64,
    length_s: f64,
}

/// The atrial rate is drawn per minute, and is the peak's in a result that has no mean.
fn value_of(window: &Window, measure: Measure) -> Option<f64> {
    let get = |measure| window.measures.get(measure);
    match measure == Measure::MEAN_FREQUENCY {
        true => get(measure).map(|hz| 60.0 * hz).or(get(Measure::FIBRILLATORY_RATE)),
        false => get(measure),
    }
}

fn span(column: &[Window]) -> (f64, f64) {
    (column[0].start_s, column[column.len() - 1].end_s)
}

pub(crate) fn draw(result: &Extraction, from_s: f64) -> Drawn<Option<String>> {
    let Some(length_s) = result.windows.last().map(|last| last.end_s).filter(|&end| end > 0.0)
    else {
        return Ok(None);
    };
    let columns = result.windows.chunks(result.windows.len().div_ceil(MOST_COLUMNS)).collect();
    let timeline = Timeline { columns, from_s, length_s };
    let atrial = if result.verdict == Verdict::Unusable { PANELS.len() - 1 } else { 0 };
    let panels = &PANELS[atrial..];
    let height = 2 * BAND_HEIGHT + PANEL_HEIGHT * panels.len() as u32;
    svg((WIDTH, height + AXIS_HEIGHT), |area| {
        let (episodes, rest) = area.split_vertically(BAND_HEIGHT);
        let (band, mut rest) = rest.split_vertically(BAND_HEIGHT);
        timeline.time_axis(area, height)?;
        timeline.rhythms(&episodes, result)?;
        timeline.verdicts(&band)?;
        for &panel in panels {
            let own;
            (own, rest) = rest.split_vertically(PANEL_HEIGHT);
            timeline.panel(&own, panel)?;
        }
        Ok(())
    })
}

/// Writes the title at the left, and returns a frame for the rest.
fn frame<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
) -> Drawn<ChartBuilder<'a, 'static, SVGBackend<'b>>> {
    let middle = (0, area.dim_in_pixel().1 as i32 / 2);
    area.draw_text(title, &font(&BLACK).pos(Pos::new(HPos::Left, VPos::Center)), middle)?;
    let mut builder = ChartBuilder::on(area);
    builder
        .margin_top(32)
        .margin_bottom(8)
        .margin_right(RIGHT_MARGIN)
        .y_label_area_size(LABEL_WIDTH);
    Ok(builder)
}

impl Timeline<'_> {
    /// Rules and labels at round times of the file's own clock.
    fn time_axis(&self, area: &Area<'_>, height: u32) -> Drawn {
        const STEPS_MIN: [f64; 15] = [
            1.0 / 6.0,
            0.5,
            1.0,
            2.0,
            5.0,
            10.0,
            15.0,
            30.0,
            60.0,
            120.0,
            180.0,
            360.0,
            720.0,
            1440.0,
            2880.0,
        ];
        let fitting =
            STEPS_MIN.iter().map(|step| 60.0 * step).find(|step| self.length_s / step <= 12.0);
        let step = fitting.unwrap_or(self.length_s / 10.0);
        let times = (0..=12).map(|tick| ((self.from_s / step).ceil() + f64::from(tick)) * step);
        for time in times.filter(|time| *time <= self.from_s + self.length_s) {
            let width = f64::from(WIDTH - LABEL_WIDTH - RIGHT_MARGIN);
            let x = LABEL_WIDTH as i32 + (width * (time - self.from_s) / self.length_s) as i32;
            area.draw(&PathElement::new([(x, 2 * BAND_HEIGHT as i32), (x, height as i32)], RULE))?;
            let label =
                if step >= 3600.0 { format!("{:.0} h", time / 3600.0) } else { clock(time) };
            area.draw_text(
                &label,
                &font(&GREY).pos(Pos::new(HPos::Center, VPos::Top)),
                (x, height as i32 + 6),
            )?;
        }
        Ok(())
    }

    /// The episodes, each wide enough to see, over the columns' shares of unknown rhythm.
    fn rhythms(&self, area: &Area<'_>, result: &Extraction) -> Drawn {
        let mut chart = frame(area, "Rhythm")?
            .margin_top(0)
            .build_cartesian_2d(0.0..self.length_s, 0.0..1.0)?;
        let bar = |(start, end), height, colour: RGBColor| {
            Rectangle::new([(start, 0.0), (end, height)], colour.filled())
        };
        chart.draw_series([bar((0.0, self.length_s), 1.0, OTHER)])?;
        chart.draw_series(self.columns.iter().filter_map(|column| {
            let unknown = column.iter().filter(|window| window.af_burden.is_none()).count();
            (unknown > 0).then(|| bar(span(column), unknown as f64 / column.len() as f64, UNKNOWN))
        }))?;
        let least_s = 2.0 * self.length_s / f64::from(WIDTH);
        let mut drawn_s = 0.0;
        let bars = result.episodes.iter().filter_map(|it| {
            let colour = if it.rhythm == Rhythm::Flutter { FLUTTER } else { FIBRILLATION };
            (it.end_s > drawn_s).then(|| {
                drawn_s = it.end_s.max(it.start_s + least_s);
                bar((it.start_s, drawn_s), 1.0, colour)
            })
        });
        chart.draw_series(bars).map(drop)
    }

    /// In each column, the share of each verdict from the bottom up.
    fn verdicts(&self, area: &Area<'_>) -> Drawn {
        let mut chart = frame(area, "Verdict")?
            .margin_top(0)
            .build_cartesian_2d(0.0..self.length_s, 0.0..1.0)?;
        // The worst verdict is drawn first, and the better ones over it.
        for (verdict, colour) in COLOURS.into_iter().rev() {
            let outline = self.columns.iter().flat_map(|column| {
                let share = column.iter().filter(|it| it.verdict <= verdict).count() as f64
                    / column.len() as f64;
                <[f64; 2]>::from(span(column)).map(|time| (time, share))
            });
            chart.draw_series(AreaSeries::new(outline, 0.0, colour))?;
        }
        Ok(())
    }

    /// In each column, the median over the windows with its best verdict.
    fn panel(
        &self,
        area: &Area<'_>,
        (title, measure, low, high): (&str, Measure, f64, f64),
    ) -> Drawn {
        let ventricular = measure == Measure::HEART_RATE;
        let point = |column: &&[Window]| {
            let best = column.iter().map(|window| window.verdict).min()?;
            let counted = column.iter().filter(|window| ventricular || window.verdict == best);
            let value = median(counted.filter_map(|window| value_of(window, measure)));
            let colour = if ventricular {
                GREY
            } else if best == Verdict::Good {
                BLUE
            } else {
                AMBER
            };
            let (start, end) = span(column);
            value.is_finite().then_some((start.midpoint(end), value, colour))
        };
        let points: Vec<_> = self.columns.iter().filter_map(point).collect();
        let (low, high) =
            points.iter().fold((low, high), |(low, high), it| (low.min(it.1), high.max(it.1)));
        let mut chart = frame(area, title)?.build_cartesian_2d(0.0..self.length_s, low..high)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh().max_light_lines(0).bold_line_style(RULE).axis_style(GREY);
        mesh.y_labels(4).y_label_formatter(&|value| ((value * 100.0).round() / 100.0).to_string());
        mesh.label_style(font(&GREY)).draw()?;
        chart.draw_series([PathElement::new([(0.0, low), (self.length_s, low)], GREY)])?;
        let dot = |&(time, value, colour): &(f64, f64, RGBColor)| {
            Circle::new((time, value), 4, colour.filled())
        };
        chart.draw_series(points.iter().map(dot)).map(drop)
    }
}
