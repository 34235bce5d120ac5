use std::path::Path;

use af_bss::{AdaptiveIca, FirstLayer, Matrix, Rule, Step, separation_index};
use af_linalg::{Random, stats};
use plotters::prelude::SeriesLabelPosition;

use crate::Result;
use crate::data::{Data, MIT_FS};
use crate::output::{Series, heading, plot, row};

const SAMPLES: usize = 20_000;
const STRIDE: usize = 250;
const MIXINGS: usize = 20;

/// A name, and its change to the proposed network.
type Variant = (&'static str, fn(&mut AdaptiveIca));

const VARIANTS: [Variant; 8] = [
    ("two ICA layers", |_| ()),
    ("whitening, then ICA", |ica| ica.first_layer = FirstLayer::Whitening),
    ("no high-pass", |ica| ica.highpass_hz = None),
    ("rule (11)", |ica| ica.rule = Rule::SubGaussian),
    ("one layer", |ica| ica.first_layer = FirstLayer::Absent),
    ("one layer, step 2e-4", |ica| {
        (ica.first_layer, ica.step) = (FirstLayer::Absent, Step::Fixed(2e-4))
    }),
    ("one layer, step 2e-5", |ica| {
        (ica.first_layer, ica.step) = (FirstLayer::Absent, Step::Fixed(2e-5))
    }),
    ("two layers, step 2e-4", |ica| ica.step = Step::Fixed(2e-4)),
];

/// The index after each stride, for each random mixing of an ECG with electrode motion.
fn indices(change: fn(&mut AdaptiveIca), ecg: &[f64], motion: &[f64]) -> Result<Vec<Vec<f64>>> {
    let (Some(ecg), Some(motion)) = (ecg.get(..SAMPLES), motion.get(..SAMPLES)) else {
        return Err(format!("Barros's experiment takes records of {SAMPLES} samples").into());
    };
    let (sources, mut ica, mut random) =
        (Matrix::from_rows(&[ecg, motion])?, AdaptiveIca::default(), Random::new(1));
    change(&mut ica);
    let run = |_| {
        let mixing = Matrix::from_fn(2, 2, |_, _| random.normal());
        let (x, mut network) = (mixing.view().mul(sources.view())?, ica.start(2, MIT_FS)?);
        let index = |t| {
            network.process(x.view().columns(t..t + STRIDE))?;
            Ok(separation_index(network.unmixing().view().mul(mixing.view())?.view())?)
        };
        (0..SAMPLES).step_by(STRIDE).map(index).collect()
    };
    (0..MIXINGS).map(run).collect()
}

fn median_curve(runs: &[Vec<f64>]) -> Vec<(f64, f64)> {
    let point =
        |k: usize| (((k + 1) * STRIDE) as f64, stats::median(runs.iter().map(|run| run[k])));
    (0..SAMPLES / STRIDE).map(point).collect()
}

pub(crate) fn figures_3_and_5(data: &Data, out: &Path) -> Result<()> {
    let names: Vec<&str> = data.holter.iter().map(|(name, _)| name.as_str()).collect();
    let each = format!("Passes 95, on {}", names.join(", "));
    heading(
        "Barros, figures 3 and 5: median index",
        &["Network", "6,000 samples", "20,000", "Passes 95", &each],
    );
    let passes = |curve: &[(f64, f64)]| {
        curve.iter().find(|(_, index)| *index > 95.0).map_or("never".into(), |(t, _)| t.to_string())
    };
    let mut curves: Vec<Series<'_>> = Vec::new();
    for (name, change) in VARIANTS {
        let records = data.holter.iter().map(|(_, ecg)| indices(change, ecg, &data.noise[0]));
        let records = records.collect::<Result<Vec<_>>>()?;
        let each: Vec<String> = records.iter().map(|runs| passes(&median_curve(runs))).collect();
        let curve = median_curve(&records.concat());
        let at = |samples: usize| format!("{:.0}", curve[samples / STRIDE - 1].1);
        row(name, [at(6000), at(SAMPLES), passes(&curve), each.join(", ")]);
        curves.push((name, curve));
    }
    for (file, shown) in [("barros-3.svg", 0..5), ("barros-5.svg", 4..7)] {
        let axes = (("Samples", 0.0..SAMPLES as f64), ("Separation index", 0.0..100.0));
        plot(&out.join(file), axes.0, axes.1, SeriesLabelPosition::LowerLeft, &curves[shown])?;
    }
    Ok(())
}
