use std::path::Path;

use af_bss::{Concentration, FastIca};
use af_linalg::stats;
use plotters::prelude::SeriesLabelPosition;

use crate::Result;
use crate::data::{Data, LEADS, V1};
use crate::output::{count, heading, median, plot, row};

pub(crate) fn sources_and_weights(data: &Data, out: &Path) -> Result<()> {
    let (mut kurtosis, mut weights, mut is_atrial) = (Vec::new(), Vec::new(), Vec::new());
    for ecg in &data.af {
        let sources = FastIca::default().separate(ecg.eight.view())?;
        let peak = ecg.peak(sources.sources.row(0), Concentration::BONIZZI)?;
        is_atrial.push(sources.kurtosis[0] < 0.0 && peak.concentration > 0.3);
        kurtosis.push(sources.kurtosis);
        let atrial = FastIca::default().extract(ecg.eight.view(), ecg.fs)?.source;
        let shares = ecg.twelve.view().mul_vector(&atrial)?;
        let top = shares.iter().fold(0.0, |top, share| share.abs().max(top));
        weights.push(shares.iter().map(|share| share.abs() / top).collect::<Vec<_>>());
    }
    heading("Rieta: sources by kurtosis", &["Figure", "Value"]);
    row("Lowest kurtosis, median", [median(kurtosis.iter().map(|all| all[0]), 2)]);
    row("Highest kurtosis, median", [median(kurtosis.iter().map(|all| all[all.len() - 1]), 1)]);
    row("Records with a source below 0", [count(kurtosis.iter().map(|all| all[0] < 0.0))]);
    row("... whose SC is also above 30 %", [count(is_atrial.into_iter())]);
    row("Records where V1 has the largest weight", [count(weights.iter().map(|it| it[V1] == 1.0))]);
    heading("Rieta, table 1: weights over the largest", &[&[""], &LEADS[..]].concat());
    row("Median", (0..LEADS.len()).map(|lead| median(weights.iter().map(|it| it[lead]), 2)));

    let quartile = |share: f64| {
        let point = |k: usize| {
            let mut values: Vec<f64> =
                kurtosis.iter().filter_map(|all| all.get(k).copied()).collect();
            (k as f64 + 1.0, stats::quantile(&mut values, share))
        };
        (0..8).map(point).collect()
    };
    plot(
        &out.join("rieta.svg"),
        ("Source, by kurtosis", 1.0..8.0),
        ("Excess kurtosis", -2.0..40.0),
        SeriesLabelPosition::UpperLeft,
        &[
            ("upper quartile", quartile(0.75)),
            ("median", quartile(0.5)),
            ("lower quartile", quartile(0.25)),
        ],
    )
}
