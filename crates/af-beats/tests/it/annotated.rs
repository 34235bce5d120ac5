//! The figures of docs/beats.md. Run with `--nocapture` to see them.

use std::path::{Path, PathBuf};

use af_beats::Beats;
use af_io::{Annotation, read_annotations};
use af_linalg::stats;

use crate::{mistakes, samples};

/// The headers of a data set, or none if it is not there.
fn headers(set: &str) -> Vec<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let folder =
        std::env::var_os("AFX_DATA").map_or_else(beside, PathBuf::from).join("data").join(set);
    let Ok(entries) = folder.read_dir() else {
        // Not through `eprintln!`, which the test harness swallows.
        let line = format!("skipped: data/{set} is not under AFX_DATA\n");
        std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
        return Vec::new();
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|end| end == "hea")).collect()
}

/// The beats in all leads of the unfiltered record, and in lead II (or the first) alone.
fn find(header: &Path) -> [Beats; 2] {
    let recording = af_io::read(header, &Default::default()).unwrap();
    let (x, lead) =
        (recording.samples(), recording.leads().iter().position(|name| name == "II").unwrap_or(0));
    [x, x.row_range(lead..lead + 1)].map(|x| Beats::find(x, recording.fs()).unwrap())
}

fn marks(header: &Path, extension: &str) -> Vec<Annotation> {
    read_annotations(header.with_extension(extension)).unwrap()
}

fn assert_f1(set: &str, extension: &str, least: [f64; 2]) {
    let (mut total, mut wrong) = (0, [(0, 0); 2]);
    for header in headers(set) {
        let truth: Vec<usize> =
            marks(&header, extension).iter().filter(|m| m.is_beat()).map(|m| m.sample).collect();
        total += truth.len();
        for (beats, wrong) in find(&header).iter().zip(&mut wrong) {
            let tolerance = (0.1 * beats.fs()) as usize;
            let (missed, extra) = mistakes(&samples(beats), &truth, tolerance);
            let annotated = truth[0].saturating_sub(tolerance)..=truth[truth.len() - 1] + tolerance;
            wrong.0 += missed.len();
            wrong.1 += extra.iter().filter(|sample| annotated.contains(sample)).count();
        }
    }
    let rows = wrong.into_iter().zip(least).zip(["all leads", "one lead"]);
    for (((missed, extra), least), leads) in rows.filter(|_| total > 0) {
        let f1 = 2.0 * (total - missed) as f64 / (2 * total - missed + extra) as f64;
        println!("{set}, {leads}: {total} beats, {missed} missed, {extra} false, F1 {f1:.4}");
        assert!(f1 >= least);
    }
}

#[test]
fn ludb_beats() {
    assert_f1("ludb", "ii", [0.998, 0.995]);
}

#[test]
fn mitdb_beats() {
    assert_f1("mitdb", "atr", [0.99, 0.99]);
}

/// In each lead, each beat's sample with its QRS onset, QRS end and T end, where they are marked.
fn boundaries(header: &Path) -> Vec<(usize, [Option<usize>; 3])> {
    let leads = ["i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6"];
    let mut found = Vec::new();
    for marks in leads.map(|lead| marks(header, lead)) {
        let mark =
            |k: usize, symbol| marks.get(k).filter(|m| m.symbol() == symbol).map(|m| m.sample);
        found.extend((1..marks.len()).filter(|&k| marks[k].is_beat()).map(|k| {
            let t_end = mark(k + 3, 't').and(mark(k + 4, ')'));
            (marks[k].sample, [mark(k - 1, '('), mark(k + 1, ')'), t_end])
        }));
    }
    found
}

#[test]
fn ludb_boundaries() {
    let mut errors: [[Vec<f64>; 3]; 2] = Default::default();
    for header in headers("ludb") {
        let text = std::fs::read_to_string(&header).unwrap();
        let group =
            usize::from(text.contains("Atrial fibrillation") || text.contains("Atrial flutter"));
        let (marked, [beats, _]) = (boundaries(&header), find(&header));
        for beat in beats.iter() {
            for (k, time) in
                [beat.qrs_onset_s, beat.qrs_end_s, beat.t_end_s].into_iter().enumerate()
            {
                let own = marked.iter().filter(|(sample, _)| sample.abs_diff(beat.sample) <= 50);
                let truth = stats::median(own.filter_map(|(_, marks)| Some(marks[k]? as f64)));
                errors[group][k]
                    .extend(Some(1000.0 * (time - truth / beats.fs())).filter(|e| e.is_finite()));
            }
        }
    }
    for (errors, group) in errors.iter().zip(["other rhythms", "fibrillation and flutter"]) {
        let rows = errors.iter().zip([("QRS onset", 14.0), ("QRS end", 14.0), ("T end", 40.0)]);
        for (errors, (name, limit_ms)) in rows.filter(|(errors, _)| !errors.is_empty()) {
            let (mean, spread) = (stats::mean(errors), stats::variance(errors).sqrt());
            let typical = stats::median(errors.iter().map(|error| error.abs()));
            println!(
                "{group}, {name}: {} beats, {mean:.1} +- {spread:.1} ms, median size {typical:.1}",
                errors.len()
            );
            assert!(stats::rms(errors) < limit_ms);
        }
    }
}
