//! The figures of docs/long-recordings.md: the accuracy of windows against single strips, and the
//! verdict over time against the rhythm annotations of the WFDB records given as arguments.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::Range;
use std::path::Path;

use af_extract::{Extractor, Options, Stream};
use af_io::ReadOptions;
use af_linalg::{Matrix, stats::mean};
use af_metrics::correlation;
use af_sim::{Simulated, Simulation};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const PATIENTS: u64 = 6;
const LENGTH_S: f64 = 180.0;
const STRIP_S: f64 = 10.0;
const DELAYS_S: [f64; 3] = [12.0, 6.0, 3.0];

fn main() -> Result {
    let records: Vec<String> = std::env::args().skip(1).collect();
    if records.is_empty() { accuracy() } else { agreement(&records) }
}

/// The mean over the leads of the correlation with the truth in these stretches.
fn score(found: &Matrix, truth: &Matrix, parts: &[Range<usize>]) -> f64 {
    let [found, truth] = [found, truth].map(|signals| signals.view().join_columns(parts));
    let leads = found.iter_rows().zip(truth.iter_rows());
    mean(&leads.map(|(found, truth)| correlation(found, truth).unwrap_or(0.0)).collect::<Vec<_>>())
}

fn in_strips(truth: &Simulated) -> Result<Matrix> {
    let (ecg, mut joined) = (&truth.recording, truth.atrial.clone());
    let length = (STRIP_S * ecg.fs()) as usize;
    for start in (0..ecg.sample_count()).step_by(length) {
        let strip =
            Extractor::new(Options::default()).atrial(&ecg.slice(start..start + length)?)?;
        for (row, part) in joined.iter_rows_mut().zip(strip.iter_rows()) {
            row[start..start + length].copy_from_slice(part);
        }
    }
    Ok(joined)
}

/// The scores of a stream overall, and in the half seconds on either side of where a fade begins.
fn streamed(truth: &Simulated, delay_s: f64) -> Result<[f64; 2]> {
    let ecg = &truth.recording;
    let mut stream = Stream::with_delay(Options::default(), ecg.fs(), ecg.leads(), delay_s)?;
    stream.push(ecg.samples())?;
    stream.flush()?;
    let (atrial, windows) = (stream.pull(usize::MAX), stream.pull_result()?.windows);
    let reach = (0.5 * ecg.fs()) as usize;
    let borders = windows[1..].iter().map(|it| it.samples.start - reach..it.samples.start + reach);
    let all = windows.iter().map(|window| window.samples.clone());
    Ok([all.collect::<Vec<_>>(), borders.collect()].map(|it| score(&atrial, &truth.atrial, &it)))
}

fn accuracy() -> Result {
    for (name, ectopic_share, noise_mv) in [("plain", 0.0, 0.005), ("ectopic and noisy", 0.1, 0.02)]
    {
        let (mut strips, mut streams) = (0.0, DELAYS_S.map(|_| [0.0; 2]));
        for seed in 1..=PATIENTS {
            let mut simulation = Simulation::default();
            (simulation.seed, simulation.duration_s) = (seed, LENGTH_S);
            (simulation.ectopic_share, simulation.noise_mv) = (ectopic_share, noise_mv);
            let truth = simulation.run()?;
            let all = 0..truth.atrial.cols();
            strips += score(&in_strips(&truth)?, &truth.atrial, &[all]);
            for (sums, delay_s) in streams.iter_mut().zip(DELAYS_S) {
                sums.iter_mut().zip(streamed(&truth, delay_s)?).for_each(|(sum, it)| *sum += it);
            }
        }
        println!("{name}: single strips {:.3}", strips / PATIENTS as f64);
        for (sums, delay_s) in streams.iter().zip(DELAYS_S) {
            let [overall, borders] = sums.map(|sum| sum / PATIENTS as f64);
            println!("  delay {delay_s} s: {overall:.3}, at the borders {borders:.3}");
        }
    }
    Ok(())
}

/// Counts the windows of each record by their annotated rhythm and their verdict.
fn agreement(records: &[String]) -> Result {
    let mut counts: BTreeMap<(String, &str), [usize; 3]> = BTreeMap::new();
    for record in records {
        let ecg = af_io::read(record, &ReadOptions::default())?;
        let mut rhythms = af_io::read_annotations(Path::new(record).with_extension("atr"))?;
        rhythms.retain(|annotation| annotation.aux.starts_with('('));
        for window in Extractor::new(Options::default()).extract(&ecg)?.windows {
            let latest =
                |sample| rhythms.partition_point(|it| it.sample <= sample).saturating_sub(1);
            let during = rhythms.get(latest(window.samples.start)..=latest(window.samples.end));
            let rhythm = match during {
                Some([only]) => only.aux.trim_matches(['(', '\0']),
                _ => "mixed",
            };
            for name in [record, "all"] {
                counts.entry((rhythm.to_owned(), name)).or_default()[window.verdict as usize] += 1;
            }
        }
    }
    for ((rhythm, record), [good, doubtful, unusable]) in counts {
        println!("{rhythm} in {record}: {good} good, {doubtful} doubtful, {unusable} unusable");
    }
    Ok(())
}
