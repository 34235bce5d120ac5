use af_beats::{Beats, Stc};
use af_bss::{Com2, Concentration, Constraint, Reference, Scica, StBss};

use crate::Result;
use crate::data::{Data, V1};
use crate::output::{heading, median, row, spread};

const METHODS: [&str; 7] = [
    "com2",
    "scica-hard-ica",
    "scica-hard-pca",
    "scica-soft-ica",
    "scica-soft-pca",
    "st-bss",
    "stc",
];

pub(crate) fn table_1(data: &Data) -> Result<()> {
    let mut figures = METHODS.map(|_| [Vec::new(), Vec::new(), Vec::new()]);
    for ecg in &data.af {
        let (x, fs) = (ecg.eight.view(), ecg.fs);
        let beats = Beats::find(ecg.twelve.view(), fs)?;
        let mut sources = vec![Com2::default().extract(x, fs)?.source];
        for constraint in [Constraint::Hard, Constraint::Soft] {
            for reference in [Reference::Ica, Reference::Pca] {
                let scica = Scica::new(constraint, reference);
                sources.push(scica.extract(x, fs, &beats.tq_intervals())?.source);
            }
        }
        sources.push(StBss::default().extract(x, fs)?.source);
        sources.push(Stc::default().cancel(ecg.twelve.view(), &beats)?.row(V1).to_vec());
        for (source, [concentration, kurtosis, frequency]) in sources.iter().zip(&mut figures) {
            let peak = ecg.peak(source, Concentration::BONIZZI)?;
            concentration.push(100.0 * peak.concentration);
            kurtosis.extend(af_metrics::kurtosis(source));
            frequency.push(peak.frequency_hz);
        }
    }
    let title = format!("Bonizzi, table 1: {} records", data.af.len());
    heading(&title, &["Method", "SC (%)", "Kurtosis, median", "Frequency (Hz)"]);
    for (name, [concentration, kurtosis, frequency]) in METHODS.into_iter().zip(figures) {
        row(name, [spread(&concentration, 1), median(kurtosis, 2), spread(&frequency, 2)]);
    }
    Ok(())
}
