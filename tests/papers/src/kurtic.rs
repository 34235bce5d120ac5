use af_bss::{Concentration, Estimator, KurticDifference, StBss, View};
use af_linalg::stats;

use crate::Result;
use crate::data::{Data, Ecg};
use crate::output::{heading, row, spread};

const NAMES: [&str; 4] = ["st-bss", "AEML", "EML", "combined"];
const ESTIMATORS: [Estimator; 3] = [Estimator::Aeml, Estimator::Eml, Estimator::Combined];
/// The paper has 100.
const BOOTSTRAP_RUNS: u64 = 5;

/// The dominant frequency by each method; with the bootstrap, its mean over the runs.
fn frequencies(ecg: &Ecg, x: View<'_>) -> Result<Vec<f64>> {
    let frequency = |source: &[f64]| {
        ecg.peak(source, Concentration::KURTIC_DIFFERENCE).map(|peak| peak.frequency_hz)
    };
    let mut found = vec![frequency(&StBss::default().extract(x, ecg.fs)?.source)?];
    for estimator in ESTIMATORS {
        let run = |seed| {
            let method = KurticDifference::default()
                .with_estimator(estimator)
                .with_bootstrap(2000)
                .with_seed(seed);
            frequency(&method.extract(x, ecg.fs)?.source)
        };
        found.push(stats::mean(&(0..BOOTSTRAP_RUNS).map(run).collect::<Result<Vec<_>>>()?));
    }
    Ok(found)
}

pub(crate) fn table_2(data: &Data) -> Result<()> {
    let (mut twelve, mut eight) = (Vec::new(), Vec::new());
    for ecg in &data.af {
        twelve.push(frequencies(ecg, ecg.twelve.view())?);
        eight.push(frequencies(ecg, ecg.eight.view())?);
    }
    let title =
        "Kurtic difference, table 2: row less column in Hz; 12 leads above the diagonal, 8 below";
    heading(title, &[&[""], &NAMES[..]].concat());
    for (i, name) in NAMES.into_iter().enumerate() {
        let cell = |j: usize| {
            let records = if j > i { &twelve } else { &eight };
            let differences: Vec<f64> = records.iter().map(|hz| hz[i] - hz[j]).collect();
            if i == j { "0".into() } else { spread(&differences, 2) }
        };
        row(name, (0..NAMES.len()).map(cell));
    }
    Ok(())
}

pub(crate) fn mixture() -> Result<()> {
    heading("Kurtic difference, figure 1: 100 simulated mixtures", &["Estimator", "Correlation"]);
    for (name, estimator) in NAMES[1..].iter().zip(ESTIMATORS) {
        let (mut method, mut fits) = (KurticDifference::default(), Vec::new());
        method.estimator = estimator;
        for seed in 0..100 {
            let mixture = af_sim::kurtic_mixture(seed, 1000.0, 10_000)?;
            let found = method.extract(mixture.observed.view(), 1000.0)?;
            fits.push(
                af_metrics::correlation(&found.source, mixture.sources.row(0))
                    .map_or(0.0, f64::abs),
            );
        }
        row(name, [spread(&fits, 3)]);
    }
    Ok(())
}
