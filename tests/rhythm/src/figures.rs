//! The figures of tests/accuracy/rhythms.py, for any detector.

use af_linalg::stats;
use af_rhythm::{Episode, EpisodeFinder, Model, Rhythm};

use crate::cases::{Case, Set, TICKS_PER_S};

/// The classes of the whole 2017 training set, so that F1 is comparable with published figures.
const HANDHELD: [(&str, f64); 4] =
    [("af", 738.0), ("sinus", 5050.0), ("other", 2456.0), ("noisy", 284.0)];

/// What a detector says of one case.
pub(crate) struct Call {
    pub(crate) rhythm: Rhythm,
    pub(crate) episodes: Vec<Episode>,
    pub(crate) burden: Option<f64>,
}

impl Call {
    pub(crate) fn by(model: &Model, case: &Case) -> Self {
        if !case.is_long {
            let rhythm = model.assess(&case.pieces[0].evidence).rhythm;
            return Self { rhythm, episodes: Vec::new(), burden: None };
        }
        let mut finder = EpisodeFinder::default();
        for piece in &case.pieces {
            let assessment = model.assess(&piece.evidence);
            finder.push(piece.span_s.clone(), piece.origin_s, &assessment, None);
        }
        let course = finder.finish().1;
        Self { rhythm: course.rhythm, episodes: course.episodes, burden: course.af_burden }
    }

    fn ticks(&self, count: usize) -> Vec<bool> {
        let (mut ticks, tick) =
            (vec![false; count], |s: f64| ((TICKS_PER_S * s) as usize).min(count));
        self.episodes.iter().for_each(|it| ticks[tick(it.start_s)..tick(it.end_s)].fill(true));
        ticks
    }
}

fn share(flags: impl Iterator<Item = bool>) -> f64 {
    stats::mean(&flags.map(f64::from).collect::<Vec<_>>())
}

fn of_strips(cases: &[Case], calls: &[Call]) -> Vec<(&'static str, f64)> {
    let of = |set| cases.iter().zip(calls).filter(move |(case, _)| case.set == set);
    let called = |set, truth, holds: fn(Rhythm) -> bool| {
        let own = of(set).filter(|(case, _)| case.pieces[0].truth == Some(truth));
        share(own.map(|(_, call)| holds(call.rhythm)))
    };
    let labelled = |set, label: &str| {
        share(of(set).filter(|(case, _)| case.label == label).map(|(_, call)| call.rhythm.is_af()))
    };
    let handheld = HANDHELD.map(|(label, count)| count * labelled(Set::Handheld, label));
    let (af, flutter, other) = (Rhythm::Fibrillation, Rhythm::Flutter, Rhythm::Other);
    let (is_flutter, is_other) = (|it| it == Rhythm::Flutter, |it| it == Rhythm::Other);
    let proven =
        of(Set::Intracardiac).map(|(case, call)| Some(call.rhythm) == case.pieces[0].truth);
    vec![
        ("12 leads, fibrillation: called AF", called(Set::TwelveLeads, af, Rhythm::is_af)),
        ("12 leads, flutter: called AF", called(Set::TwelveLeads, flutter, Rhythm::is_af)),
        ("12 leads, no AF: called other", called(Set::TwelveLeads, other, is_other)),
        ("12 leads, sinus tachycardia: called AF", labelled(Set::TwelveLeads, "sinus-tach")),
        ("12 leads, premature atrial beats: called AF", labelled(Set::TwelveLeads, "pac")),
        ("12 leads, fibrillation: called flutter", called(Set::TwelveLeads, af, is_flutter)),
        ("12 leads, flutter: called flutter", called(Set::TwelveLeads, flutter, is_flutter)),
        ("1 or 2 of them, fibrillation: called AF", called(Set::FewerLeads, af, Rhythm::is_af)),
        ("1 or 2 of them, no AF: called AF", called(Set::FewerLeads, other, Rhythm::is_af)),
        ("with noise too, fibrillation: called AF", called(Set::Noisy, af, Rhythm::is_af)),
        ("with noise too, fibrillation: called other", called(Set::Noisy, af, is_other)),
        ("with noise too, no AF: called AF", called(Set::Noisy, other, Rhythm::is_af)),
        ("high-passed, fibrillation: called AF", called(Set::HighPassed, af, Rhythm::is_af)),
        ("high-passed, no AF: called AF", called(Set::HighPassed, other, Rhythm::is_af)),
        ("5 s, fibrillation: called other", called(Set::Short, af, is_other)),
        ("5 s, no AF: called AF", called(Set::Short, other, Rhythm::is_af)),
        ("simulated paced fibrillation: called AF", labelled(Set::Simulated, "paced-af")),
        ("simulated flutter: called flutter", called(Set::Simulated, flutter, is_flutter)),
        ("simulated sinus rhythm: called AF", labelled(Set::Simulated, "sinus")),
        ("intracardiac: flutter or not, as proven", share(proven)),
        ("handheld: F1 of AF", 2.0 * handheld[0] / (HANDHELD[0].1 + handheld.iter().sum::<f64>())),
        ("handheld, AF: called AF", labelled(Set::Handheld, "af")),
        (
            "handheld, noisy: called unknown",
            called(Set::Handheld, Rhythm::Unknown, |it| it == Rhythm::Unknown),
        ),
    ]
}

fn of_holters(cases: &[Case], calls: &[Call]) -> Vec<(&'static str, f64)> {
    let (mut ticks, mut errors, mut alarms) = (Vec::new(), Vec::new(), Vec::new());
    for (case, call) in cases.iter().zip(calls).filter(|(case, _)| case.set == Set::Holter) {
        let truth = || case.annotated.iter().map(|rhythm| rhythm.is_af());
        ticks.extend(truth().zip(call.ticks(case.annotated.len())));
        match share(truth()) {
            0.0 => alarms.push(!call.episodes.is_empty()),
            burden => errors.push((call.burden.unwrap_or(0.0) - burden).abs()),
        }
    }
    let agreement = |af| share(ticks.iter().filter(|it| it.0 == af).map(|it| it.1 == af));
    vec![
        ("time in AF: sensitivity", agreement(true)),
        ("time without AF: specificity", agreement(false)),
        ("records with AF: median error of the burden", stats::median(errors)),
        ("records without AF: share with an episode", share(alarms.into_iter())),
    ]
}

/// A column for each detector, and the first one's episodes in each Holter.
pub(crate) fn print_figures(cases: &[Case], detectors: &[(&str, Vec<Call>)]) {
    for (case, call) in cases.iter().zip(&detectors[0].1).filter(|(it, _)| it.set == Set::Holter) {
        let spans = call.episodes.iter().map(|it| format!(" {:.1}-{:.1}", it.start_s, it.end_s));
        let truth = share(case.annotated.iter().map(|rhythm| rhythm.is_af()));
        let (name, burden) = (&case.name, call.burden.unwrap_or(f64::NAN));
        println!("{name:11} burden {burden:.3} for {truth:.3}{}", spans.collect::<String>());
    }
    let figures = |calls| [of_strips(cases, calls), of_holters(cases, calls)].concat();
    let columns: Vec<_> = detectors.iter().map(|(_, calls)| figures(calls)).collect();
    println!(
        "\n{:46}{}",
        "",
        detectors.iter().map(|it| format!("{:>11}", it.0)).collect::<String>()
    );
    for (row, (name, _)) in columns[0].iter().enumerate() {
        let cells = columns.iter().map(|column| format!("{:11.3}", column[row].1));
        println!("{name:46}{}", cells.collect::<String>());
    }
}
