//! The named fields of a result, declared once for JSON, the tables and libafx.
//!
//! ```
//! use af_extract::fields::{Data, Output};
//! use af_extract::{Extractor, Options};
//!
//! let ecg = af_sim::Simulation::default().run()?.recording;
//! let result = Extractor::new(Options::default()).extract(&ecg)?;
//! for field in result.fields(Output::Table) {
//!     if let Data::Numbers(values) = &field.data {
//!         println!("{}: {}", field.name, values[0]);
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::borrow::Cow;

use af_dsp::Spectrum;
use af_linalg::Matrix;

use crate::{
    Beat, Episode, Extraction, Hour, Measure, Measurement, Measures, Notice, Options, TrackPoint,
    TrendPoint, Window,
};

/// Where fields go. Later releases add fields, and never remove one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// `afx extract --json`: all but the signals and the spectrum.
    Json,
    /// The batch table: single values only.
    Table,
    /// libafx, and through it C, C++, MATLAB and Python.
    Hosts,
}

/// One named value, list or matrix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field<'a> {
    /// The group that it belongs to, such as `windows`. The lists of a group are its columns.
    pub group: Option<&'static str>,
    /// Its name, with its unit as the last word.
    pub name: &'static str,
    /// How its values are arranged.
    pub shape: Shape,
    /// Its values; those of a matrix row after row.
    pub data: Data<'a>,
    /// `None` stands for every output that can hold its shape.
    only: Option<&'static [Output]>,
}

/// How the values of a [`Field`] are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One value.
    Single,
    /// Any number of values.
    List,
    /// A list that this result does not have: `null` in JSON, and empty elsewhere.
    Absent,
    /// Rows and columns of numbers.
    Matrix(usize, usize),
}

/// The values of a [`Field`].
#[derive(Clone, Debug, PartialEq)]
pub enum Data<'a> {
    /// NaN where there is none.
    Numbers(Cow<'a, [f64]>),
    /// Whole numbers.
    Counts(Vec<usize>),
    /// Of samples or leads, from 0. Hosts that count from 1 add 1.
    Positions(Vec<usize>),
    /// True or false.
    Flags(Vec<bool>),
    /// Empty where there is none.
    Texts(Vec<&'a str>),
    /// Each value is the codes of these notices.
    Codes(Vec<&'a [Notice]>),
    /// Each value is their messages.
    Messages(Vec<&'a [Notice]>),
}

impl Data<'_> {
    /// The number of values.
    pub fn count(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Counts(values) | Self::Positions(values) => values.len(),
            Self::Flags(values) => values.len(),
            Self::Texts(values) => values.len(),
            Self::Codes(values) | Self::Messages(values) => values.len(),
        }
    }
}

impl<'a> Field<'a> {
    fn new(name: &'static str, shape: Shape, data: Data<'a>) -> Self {
        Self { group: None, name, shape, data, only: None }
    }

    fn only(self, outputs: &'static [Output]) -> Self {
        Self { only: Some(outputs), ..self }
    }

    fn within(self, group: &'static str) -> Self {
        Self { group: Some(group), ..self }
    }

    fn goes_to(&self, output: Output) -> bool {
        let fits = output != Output::Table || (self.shape, self.group) == (Shape::Single, None);
        fits && self.only.is_none_or(|outputs| outputs.contains(&output))
    }
}

fn single<'a>(name: &'static str, data: Data<'a>) -> Field<'a> {
    Field::new(name, Shape::Single, data)
}

fn list<'a>(name: &'static str, data: Data<'a>) -> Field<'a> {
    Field::new(name, Shape::List, data)
}

fn numbers<'a>(values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Data<'a> {
    Data::Numbers(values.into_iter().map(|value| value.into().unwrap_or(f64::NAN)).collect())
}

fn number<'a>(name: &'static str, value: impl Into<Option<f64>>) -> Field<'a> {
    single(name, numbers([value]))
}

fn count<'a>(name: &'static str, value: usize) -> Field<'a> {
    single(name, Data::Counts(vec![value]))
}

fn text<'a>(name: &'static str, value: &'a str) -> Field<'a> {
    single(name, Data::Texts(vec![value]))
}

fn texts<'a>(name: &'static str, values: impl IntoIterator<Item = &'a str>) -> Field<'a> {
    list(name, Data::Texts(values.into_iter().collect()))
}

fn positions<'a>(name: &'static str, values: impl IntoIterator<Item = usize>) -> Field<'a> {
    list(name, Data::Positions(values.into_iter().collect()))
}

fn optional<'a>(name: &'static str, values: Option<&'a [f64]>) -> Field<'a> {
    let shape = if values.is_some() { Shape::List } else { Shape::Absent };
    Field::new(name, shape, Data::Numbers(values.unwrap_or_default().into()))
}

fn matrix<'a>(name: &'static str, values: &'a Matrix) -> Field<'a> {
    let shape = Shape::Matrix(values.rows(), values.cols());
    Field::new(name, shape, Data::Numbers(values.as_slice().into()))
}

/// A column for each of the measures.
fn columns<'a>(
    measures: impl Iterator<Item = &'static Measure>,
    rows: impl Iterator<Item = &'a Measures> + Clone,
) -> impl Iterator<Item = Field<'a>> {
    measures.map(move |&it| list(it.name, numbers(rows.clone().map(|row| row.get(it)))))
}

const HOSTS: &[Output] = &[Output::Hosts];
const TABLE: &[Output] = &[Output::Table];

impl Extraction {
    /// Its fields in one of the outputs.
    pub fn fields(&self, output: Output) -> Vec<Field<'_>> {
        let mut fields = vec![
            text("method", self.options.method().name()),
            number("fs_hz", self.fs_hz),
            number("duration_s", self.sample_count as f64 / self.fs_hz),
        ];
        fields.extend(of_leads(&self.leads, self.best_lead));
        fields.extend([
            text("verdict", self.verdict.name()),
            single("reasons", Data::Messages(vec![&self.reasons])),
            single("reason_codes", Data::Codes(vec![&self.reasons])),
            single("warnings", Data::Messages(vec![&self.warnings])),
            single("warning_codes", Data::Codes(vec![&self.warnings])),
            matrix("atrial", &self.atrial).only(HOSTS),
            optional("signal", Some(self.signal())).only(HOSTS),
        ]);
        fields.extend(of_measures(&self.measures, &self.lead_measures, &self.leads));
        let polarity = |lead| self.flutter_polarity(lead).map_or("", |it| it.name());
        fields.extend([
            texts("flutter_polarity", (0..self.leads.len()).map(polarity)).within("per_lead"),
            text("rhythm", self.rhythm.name()),
            number("af_probability", self.af_probability),
            number("af_burden", self.af_burden),
            matrix("flutter_wave", &self.flutter_wave),
        ]);
        fields.extend(of_episodes(&self.episodes));
        fields.extend(of_frequencies(&self.trend, &self.spectrum));
        fields.extend(of_track(&self.frequency_track));
        fields.extend(of_windows(&self.windows, &self.leads));
        fields.extend(of_hours(&self.hours()));
        fields.push(number("start_clock_s", self.start_clock_s));
        fields.extend(of_beats(&self.beats));
        fields.push(count("beat_count", self.beats.len()).only(TABLE));
        // The last sample is included, so that hosts which count from 1 can add 1 to both.
        let quiet = || self.tq_intervals.iter().filter(|range| !range.is_empty());
        fields.extend([
            positions("first", quiet().map(|range| range.start)).within("tq").only(HOSTS),
            positions("last", quiet().map(|range| range.end - 1)).within("tq").only(HOSTS),
            optional("spatial_filter", self.spatial_filter.as_deref()),
            optional("topography", self.topography.as_deref()),
            matrix("source_topographies", &self.source_topographies),
            number("mains_hz", self.mains_hz),
            single("converged", Data::Flags(vec![self.convergence.converged])),
            count("iterations", self.convergence.iterations),
        ]);
        fields.extend(of_options(&self.options));
        fields.retain(|field| field.goes_to(output));
        fields
    }

    /// The names of the fields that every result has in the batch table.
    pub fn table_names() -> Vec<&'static str> {
        let any = Self::blank(Options::default(), 1.0, vec![String::new()]);
        any.fields(Output::Table).iter().map(|field| field.name).collect()
    }
}

impl Measurement {
    /// Its fields in libafx, given the names of the leads. They are named as an extraction's are.
    pub fn fields<'a>(&'a self, leads: &'a [String]) -> Vec<Field<'a>> {
        let mut fields = Vec::from(of_leads(leads, self.best_lead));
        fields.extend(of_measures(&self.measures, &self.lead_measures, leads));
        fields.extend(of_frequencies(&self.trend, &self.spectrum));
        fields.extend(of_track(&self.frequency_track));
        fields.push(matrix("source_topographies", &self.source_topographies));
        fields.retain(|field| field.goes_to(Output::Hosts));
        fields
    }
}

fn of_leads(leads: &[String], best: usize) -> [Field<'_>; 4] {
    [
        texts("leads", leads.iter().map(String::as_str)),
        count("lead_count", leads.len()).only(TABLE),
        text("best_lead", leads.get(best).map_or("", String::as_str)),
        single("best_lead_index", Data::Positions(vec![best])).only(HOSTS),
    ]
}

fn of_measures<'a>(
    overall: &'a Measures,
    per_lead: &'a [Measures],
    leads: &'a [String],
) -> impl Iterator<Item = Field<'a>> {
    let names = texts("lead", leads.iter().map(String::as_str));
    let own = columns(Measure::ALL.iter().filter(|measure| measure.per_lead), per_lead.iter());
    let overall = Measure::ALL.iter().map(|&measure| number(measure.name, overall.get(measure)));
    overall.chain([names].into_iter().chain(own).map(|column| column.within("per_lead")))
}

fn of_frequencies<'a>(trend: &[TrendPoint], spectrum: &'a Spectrum) -> [Field<'a>; 4] {
    let frequencies = (0..spectrum.density().len()).map(|bin| bin as f64 * spectrum.resolution());
    [
        list("time_s", numbers(trend.iter().map(|point| point.time_s))).within("trend"),
        list("dominant_frequency_hz", numbers(trend.iter().map(|point| point.frequency_hz)))
            .within("trend"),
        list("frequency_hz", numbers(frequencies)).within("spectrum").only(HOSTS),
        optional("density", Some(spectrum.density())).within("spectrum").only(HOSTS),
    ]
}

fn of_track<'a>(track: &[TrackPoint]) -> [Field<'a>; 3] {
    [
        list("time_s", numbers(track.iter().map(|point| point.time_s))),
        list("frequency_hz", numbers(track.iter().map(|point| point.frequency_hz))),
        list("quality", numbers(track.iter().map(|point| point.quality))),
    ]
    .map(|column| column.within("frequency_track"))
}

/// The columns of the table by the hour, in the group `hours`. New ones go last.
pub fn of_hours<'a>(hours: &[Hour]) -> Vec<Field<'a>> {
    let column =
        |name, value: &dyn Fn(&Hour) -> Option<f64>| list(name, numbers(hours.iter().map(value)));
    let mut fields = vec![
        column("start_s", &|hour| Some(hour.start_s)),
        column("end_s", &|hour| Some(hour.end_s)),
        column("clock_h", &|hour| hour.clock_h.map(f64::from)),
        column("af_burden", &|hour| hour.af_burden),
        column("good_share", &|hour| Some(hour.good_share)),
    ];
    fields.extend(Hour::MEASURES.iter().map(|&it| column(it.name, &|hour| hour.measures.get(it))));
    fields.into_iter().map(|column| column.within("hours")).collect()
}

/// The columns of the table over time, in the group `windows`. New ones go last.
pub fn of_windows<'a>(windows: &'a [Window], leads: &'a [String]) -> Vec<Field<'a>> {
    let rows = || windows.iter();
    let lead = |window: &Window| window.lead.and_then(|lead| leads.get(lead));
    let mut fields = vec![
        list("start_s", numbers(rows().map(|window| window.start_s))),
        list("end_s", numbers(rows().map(|window| window.end_s))),
        texts("verdict", rows().map(|window| window.verdict.name())),
        list("reason_codes", Data::Codes(rows().map(|window| &window.reasons[..]).collect())),
        texts("lead", rows().map(|window| lead(window).map_or("", String::as_str))),
    ];
    fields.extend(columns(Measure::ALL.iter(), rows().map(|window| &window.measures)));
    fields.extend([
        texts("rhythm", rows().map(|window| window.rhythm.name())),
        list("af_probability", numbers(rows().map(|window| window.af_probability))),
        list("af_burden", numbers(rows().map(|window| window.af_burden))),
    ]);
    fields.into_iter().map(|column| column.within("windows")).collect()
}

/// The columns of the table of episodes, in the group `episodes`. New ones go last.
pub fn of_episodes(episodes: &[Episode]) -> Vec<Field<'_>> {
    let rows = || episodes.iter();
    let fields = [
        list("start_s", numbers(rows().map(|it| it.start_s))),
        list("end_s", numbers(rows().map(|it| it.end_s))),
        texts("rhythm", rows().map(|it| it.rhythm.name())),
        list(Measure::MEAN_FREQUENCY.name, numbers(rows().map(|it| it.frequency_hz))),
        list(Measure::HEART_RATE.name, numbers(rows().map(|it| it.heart_rate_per_min))),
    ];
    fields.into_iter().map(|column| column.within("episodes")).collect()
}

/// The fields that describe beats.
pub fn of_beats<'a>(beats: &[Beat]) -> Vec<Field<'a>> {
    vec![
        positions("beats", beats.iter().map(|beat| beat.sample)),
        positions("qrs_onsets", beats.iter().map(|beat| beat.qrs_onset)),
        positions("t_ends", beats.iter().map(|beat| beat.t_end)),
        list("beat_classes", Data::Counts(beats.iter().map(|beat| beat.class).collect())),
    ]
}

fn of_options(options: &Options) -> impl Iterator<Item = Field<'_>> {
    let mut values: Vec<_> = options.values().chain([("mains", options.mains().name())]).collect();
    values.extend(options.measure_lead().map(|lead| (Options::MEASURE_LEAD, lead)));
    values.sort_unstable();
    let beats = options.beats().map(|beats| positions("beats", beats.iter().copied()).only(HOSTS));
    let values = values.into_iter().map(|(name, value)| text(name, value));
    values.chain(beats).map(|field| field.within("options"))
}
