//! BIOPAC's AcqKnowledge: `data`, `labels` and `units` as in any MAT file, and the interval between
//! samples in `isi` and `isi_units`.

use super::signal::Signal;
use super::variables::Variables;
use crate::measure::seconds;
use crate::rate::Claim;
use crate::source::Company;
use crate::timing::roundest;

pub(super) fn amend(signal: &mut Signal, variables: &Variables) {
    let unit = variables.text("isi_units").first().and_then(|unit| seconds(unit));
    let interval = variables.array("isi").and_then(|isi| Some(isi.scalar()? * unit?));
    if let Some(interval) = interval.filter(|interval| interval.is_normal() && *interval > 0.0) {
        signal.rates.push(Claim::new(roundest(1.0 / interval, 1e-9), "the variable isi"));
        (signal.format, signal.company) = ("BIOPAC MAT", Company::Polygraphic);
    }
}
