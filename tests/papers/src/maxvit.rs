use std::path::Path;

use af_bss::{Concentration, MaxVit, Rank, StBss, wiener};
use af_linalg::{Random, kernels, project, stats};
use af_sim::Sawtooth;
use plotters::prelude::SeriesLabelPosition;

use crate::Result;
use crate::data::Data;
use crate::output::{count, heading, median, plot, row, spread};

const ITERATIONS: usize = 8;
const REALISATIONS: usize = 400;

/// `1 - |correlation|` in dB, as a power.
fn error_db(estimate: &[f64], truth: &[f64]) -> f64 {
    10.0 * (1.0 - af_metrics::correlation(estimate, truth).unwrap_or(0.0).abs()).log10()
}

/// With the support free to drift below the atrial band.
fn as_published() -> MaxVit {
    MaxVit::default().with_lowest_hz(0.0)
}

/// A sawtooth of 45 µV, mixed at random into sinus rhythm.
pub(crate) fn figure_2(data: &Data, out: &Path) -> Result<()> {
    let (mut random, mut errors, mut bounds) =
        (Random::new(1), vec![Vec::new(); ITERATIONS], Vec::new());
    for ecg in data.sinus.iter().cycle().take(REALISATIONS) {
        let sawtooth = Sawtooth::default()
            .with_frequency_hz(random.uniform(4.0, 8.0))
            .with_frequency_swing_hz(random.uniform(0.2, 0.3))
            .with_frequency_swing_rate_hz(random.uniform(0.1, 0.23))
            .with_amplitude_swing_rate_hz(random.uniform(0.08, 0.5));
        let mut x = ecg.eight.clone();
        let truth: Vec<f64> = (0..x.cols()).map(|t| sawtooth.at(t as f64 / ecg.fs)).collect();
        let gain = 0.045 / stats::rms(&truth);
        x.iter_rows_mut()
            .for_each(|lead| kernels::add_scaled(lead, gain * random.normal(), &truth));

        let trace = as_published().trace(x.view(), ecg.fs)?;
        let steps = &trace.runs[trace.chosen].steps;
        for (iteration, errors) in errors.iter_mut().enumerate() {
            let filter = &steps[iteration.min(steps.len() - 1)].filter;
            errors.push(error_db(&project(filter, x.view())?, &truth));
        }
        bounds.push(error_db(&wiener(x.view(), &truth, Rank::Numerical)?.source, &truth));
    }
    heading("MaxViT, figure 2", &["Iteration", "Median error (dB)", "Below -20 dB"]);
    let cells =
        |errors: &[f64]| [median(errors.to_vec(), 1), count(errors.iter().map(|&db| db < -20.0))];
    [1, 2, 3, ITERATIONS].iter().for_each(|&k| row(&k.to_string(), cells(&errors[k - 1])));
    row("Wiener filter", cells(&bounds));

    let curve = |share| {
        (1..)
            .map(f64::from)
            .zip(errors.iter().map(|it| stats::quantile(&mut it.clone(), share)))
            .collect()
    };
    let bound = stats::median(bounds);
    plot(
        &out.join("maxvit-2.svg"),
        ("Iteration", 1.0..ITERATIONS as f64),
        ("1 - |correlation| (dB)", -30.0..0.0),
        SeriesLabelPosition::UpperRight,
        &[
            ("median", curve(0.5)),
            ("90th percentile", curve(0.9)),
            ("Wiener filter, median", vec![(1.0, bound), (ITERATIONS as f64, bound)]),
        ],
    )
}

pub(crate) fn figure_3(data: &Data, out: &Path) -> Result<()> {
    let (mut differences, mut gains) = (Vec::new(), Vec::new());
    for ecg in &data.af {
        let (x, fs) = (ecg.eight.view(), ecg.fs);
        let ours = ecg.peak(&as_published().extract(x, fs)?.source, Concentration::MAXVIT)?;
        let bounded = ecg.peak(&MaxVit::default().extract(x, fs)?.source, Concentration::MAXVIT)?;
        let theirs = ecg.peak(&StBss::default().extract(x, fs)?.source, Concentration::MAXVIT)?;
        gains.push(100.0 * (bounded.concentration - theirs.concentration));
        differences.push((
            ours.frequency_hz - theirs.frequency_hz,
            100.0 * (ours.concentration - theirs.concentration),
        ));
    }
    let (frequency, concentration): (Vec<f64>, Vec<f64>) = differences.iter().copied().unzip();
    heading("MaxViT, figure 3: MaxViT less ST-BSS", &["Figure", "Value"]);
    row("SC (points)", [spread(&concentration, 1)]);
    row(
        "Records where MaxViT has the higher SC",
        [count(concentration.iter().map(|&it| it > 0.0))],
    );
    row("SC (points), with the support above 2.5 Hz", [spread(&gains, 1)]);
    row("Frequencies within 0.5 Hz", [count(frequency.iter().map(|it| it.abs() <= 0.5))]);
    plot(
        &out.join("maxvit-3.svg"),
        ("Frequency, MaxViT less ST-BSS (Hz)", -6.5..6.5),
        ("SC, MaxViT less ST-BSS (points)", -60.0..60.0),
        SeriesLabelPosition::UpperRight,
        &[("", differences)],
    )
}
