//! The labelled recordings, as the evidence of each of their strips or windows.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use af_extract::{Extractor, Options, Recording, Stream};
use af_io::ReadOptions;
use af_rhythm::{Evidence, Rhythm};

use crate::{Result, variants};

/// The windows of a long recording, as a stream with the default delay lays them out.
const HOP_S: f64 = 10.0;
const WINDOW_S: f64 = 13.0;
/// The annotations are held as one rhythm for each tick.
pub(crate) const TICKS_PER_S: f64 = 10.0;
/// A window with less of its commonest rhythm is not fitted on.
const PURE_SHARE: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Set {
    TwelveLeads,
    Handheld,
    Holter,
    Intracardiac,
    /// LUDB and the AF Termination Challenge, which are fitted on but not scored.
    More,
    /// A 12-lead strip with fewer leads, and with noise added too.
    FewerLeads,
    Noisy,
    /// A 12-lead strip after a high-pass of a few hertz.
    HighPassed,
    /// Its first five seconds.
    Short,
    Simulated,
}

pub(crate) struct Piece {
    pub(crate) span_s: Range<f64>,
    pub(crate) origin_s: f64,
    pub(crate) evidence: Evidence,
    /// `Unknown` is too noisy to read. None if the labels do not say.
    pub(crate) truth: Option<Rhythm>,
}

pub(crate) struct Case {
    pub(crate) set: Set,
    pub(crate) name: String,
    pub(crate) patient: String,
    pub(crate) label: String,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) is_long: bool,
    /// Of a Holter, the annotators' rhythm at each tick.
    pub(crate) annotated: Vec<Rhythm>,
    pub(crate) beats_s: Vec<f64>,
    /// What all its pieces count for together in a fit.
    pub(crate) weight: f64,
}

fn truth_of(label: &str) -> Option<Rhythm> {
    match label {
        "af" | "paced-af" => Some(Rhythm::Fibrillation),
        "flutter" => Some(Rhythm::Flutter),
        "noisy" => Some(Rhythm::Unknown),
        // These labels do not say what the atria do.
        "paced" | "svt" | "atrial-tach" => None,
        _ => Some(Rhythm::Other),
    }
}

fn annotated(header: &Path, ecg: &Recording) -> Result<Vec<Rhythm>> {
    let mut ticks = vec![Rhythm::Other; (TICKS_PER_S * ecg.duration_s()) as usize];
    let marks = af_io::read_annotations(header.with_extension("atr"))?;
    for mark in marks.iter().filter(|mark| mark.aux.starts_with('(')) {
        let from = ((TICKS_PER_S * mark.sample as f64 / ecg.fs()) as usize).min(ticks.len());
        ticks[from..].fill(match mark.aux.as_str() {
            "(AFIB" => Rhythm::Fibrillation,
            "(AFL" => Rhythm::Flutter,
            _ => Rhythm::Other,
        });
    }
    Ok(ticks)
}

fn prevailing(ticks: &[Rhythm]) -> Option<Rhythm> {
    let count = |rhythm: &Rhythm| ticks.iter().filter(|tick| *tick == rhythm).count() as f64;
    let rhythms = [Rhythm::Fibrillation, Rhythm::Flutter, Rhythm::Other];
    rhythms.into_iter().find(|rhythm| count(rhythm) >= PURE_SHARE * ticks.len() as f64)
}

/// The span that each piece reports on, and the span that it sees.
fn layout(length_s: f64) -> Vec<(Range<f64>, Range<f64>)> {
    if length_s <= Stream::LONGEST_STRIP_S {
        return vec![(0.0..length_s, 0.0..length_s)];
    }
    let (mut pieces, mut start) = (Vec::new(), 0.0);
    while start < length_s {
        let due = start + Stream::DEFAULT_DELAY_S;
        let (end, seen) = if due <= length_s { (start + HOP_S, due) } else { (length_s, length_s) };
        pieces.push((start..end, (seen - WINDOW_S).max(0.0)..seen));
        start = end;
    }
    pieces
}

impl Case {
    pub(crate) fn new(
        set: Set,
        name: &str,
        patient: &str,
        label: &str,
        ecg: &Recording,
    ) -> Result<Self> {
        let extractor = Extractor::new(Options::default());
        let sample = |time: f64| (time * ecg.fs()).round() as usize;
        let (mut pieces, mut beats_s) = (Vec::new(), Vec::new());
        for (span_s, seen) in layout(ecg.duration_s()) {
            let strip = ecg.slice(sample(seen.start)..sample(seen.end))?;
            let evidence = extractor.rhythm_evidence(&strip).unwrap_or_default();
            let times = evidence.beat_times_s().map(|time| seen.start + time);
            beats_s.extend(times.filter(|time| span_s.contains(time)));
            pieces.push(Piece { span_s, origin_s: seen.start, evidence, truth: truth_of(label) });
        }
        // A long recording counts for more than a strip, but it is still one patient.
        let weight = match set {
            // The sample holds half as much of these classes as of the others.
            Set::Handheld if ["sinus", "other"].contains(&label) => 2.0,
            Set::Handheld => 1.0,
            Set::TwelveLeads | Set::More => 2.0,
            Set::Holter => (pieces.len() as f64).min(60.0),
            // Their electrograms prove the label.
            Set::Intracardiac => 6.0,
            Set::FewerLeads | Set::Noisy | Set::HighPassed | Set::Short | Set::Simulated => 0.5,
        };
        Ok(Self {
            set,
            name: name.to_owned(),
            patient: patient.to_owned(),
            label: label.to_owned(),
            is_long: ecg.duration_s() > Stream::LONGEST_STRIP_S,
            pieces,
            annotated: Vec::new(),
            beats_s,
            weight,
        })
    }

    fn annotate(&mut self, ticks: Vec<Rhythm>) {
        let tick = |time: f64| ((TICKS_PER_S * time) as usize).min(ticks.len());
        for piece in &mut self.pieces {
            piece.truth = prevailing(&ticks[tick(piece.origin_s)..tick(piece.origin_s + WINDOW_S)]);
        }
        self.annotated = ticks;
    }
}

/// The records of `RECORDS.tsv`, their variants and the simulations.
pub(crate) fn load(data: &Path) -> Result<Vec<Case>> {
    let list = data.join("RECORDS.tsv");
    let text =
        std::fs::read_to_string(&list).map_err(|why| format!("{}: {why}", list.display()))?;
    let mut rows = text.lines().map(|line| line.split('\t'));
    let heading: Vec<&str> = rows.next().ok_or("RECORDS.tsv is empty")?.collect();
    let (mut cases, mut noise) = (variants::simulated()?, variants::Noise::read(data)?);
    for row in rows {
        let row: BTreeMap<&str, &str> = heading.iter().copied().zip(row).collect();
        let cell = |name| row.get(name).copied().ok_or(format!("RECORDS.tsv lacks a {name}"));
        let (folder, name, label) = (cell("folder")?, cell("record")?, cell("label")?);
        let set = match folder {
            "af" | "flutter" | "sinus" | "sinus-ectopic" | "rhythms" => Set::TwelveLeads,
            "handheld" => Set::Handheld,
            "holter" | "mitdb" => Set::Holter,
            "intracardiac" => Set::Intracardiac,
            "ludb" | "aftdb" => Set::More,
            _ => continue,
        };
        let label =
            if row.get("tags").is_some_and(|it| it.contains("paced")) { "paced" } else { label };
        // Such as iaf8_tva and data_101_6, of the patients iaf8 and data_101.
        let has_several = set == Set::Intracardiac || name.starts_with("data_");
        let patient = name.rsplit_once('_').filter(|_| has_several).map_or(name, |it| it.0);
        let header = data.join(folder).join(format!("{name}.hea"));
        let ecg = af_io::read(&header, &ReadOptions::default())?;
        let mut case = Case::new(set, name, patient, label, &ecg)?;
        match set {
            Set::Holter => case.annotate(annotated(&header, &ecg)?),
            Set::TwelveLeads => cases.extend(noise.variants(&case, &ecg)?),
            _ => {}
        }
        cases.push(case);
    }
    Ok(cases)
}

/// A row for each piece with evidence, for trying other models.
pub(crate) fn feature_table(cases: &[Case]) -> String {
    let mut table = String::new();
    for case in cases {
        for piece in case.pieces.iter().filter(|piece| !piece.evidence.features().is_empty()) {
            let features = piece.evidence.features().iter();
            if table.is_empty() {
                table += "set\trecord\tpatient\tlabel\tstart_s\ttruth\tweight";
                table.extend(features.clone().map(|(name, _)| format!("\t{name}")));
            }
            let Case { set, name, patient, label, .. } = case;
            let (start, truth) = (piece.span_s.start, piece.truth.map_or("", Rhythm::name));
            let weight = case.weight / case.pieces.len() as f64;
            table += &format!("\n{set:?}\t{name}\t{patient}\t{label}\t{start}\t{truth}\t{weight}");
            table.extend(features.map(|(_, value)| format!("\t{value:.5}")));
        }
    }
    table + "\n"
}
