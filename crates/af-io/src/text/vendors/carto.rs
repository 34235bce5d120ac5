//! Biosense Webster's CARTO 3: `ECG_Export_4.x`, a gain, and counts under names such as `V1(22)`.

use af_record::Unit;

use super::{Export, bare, lacks, signal, value_of};
use crate::Result;
use crate::measure::number;
use crate::rate::Claim;
use crate::source::{Company, Quantity, Scale};

const FORMAT: &str = "CARTO";
/// The export does not state its rate. This is the one that open readers of it assume.
const RATE_HZ: f64 = 1000.0;

pub(super) fn is_export(head: &[String]) -> bool {
    head.iter().take(4).any(|line| bare(line).starts_with("ECG_Export_"))
}

/// The names of a line in which each is followed by its channel's number in brackets.
fn names(line: &str) -> Option<Vec<&str>> {
    fn name(cell: &str) -> Option<&str> {
        let (name, channel) = cell.rsplit_once('(')?;
        channel.parse::<u32>().ok().map(|_| bare(name))
    }
    bare(line).strip_suffix(')')?.split(')').map(name).collect()
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let listed = lines.iter().enumerate().find_map(|(index, line)| Some((index, names(line)?)));
    let (index, names) = listed.ok_or_else(|| lacks(FORMAT, "names of channels"))?;
    let gain = lines[..index].iter().find_map(|line| value_of(bare(line), "Raw ECG to MV (gain)"));
    let gain = gain.and_then(|gain| number(gain, b"")).filter(|gain| gain.is_normal());
    let scale = Scale::new(gain.ok_or_else(|| lacks(FORMAT, "gain"))?, 0.0);
    let column = |name| signal(name, Quantity::Voltage(Unit::Millivolt), scale);
    Ok(Export {
        format: FORMAT,
        first_line: index + 1,
        columns: names.into_iter().map(column).collect(),
        rate: Some(Claim { explicit: false, ..Claim::new(RATE_HZ, "CARTO's usual exports") }),
        company: Company::Catheters,
        unit_origin: Some("the header's gain"),
        ..Export::default()
    })
}
