//! PLUX's OpenSignals (BITalino, biosignalsplux): a line of JSON that describes each device's
//! columns, then the converters' counts.

use af_record::Unit;
use serde_json::Value;

use super::{Export, Role, bare, lacks, other, signal};
use crate::Result;
use crate::rate::Claim;
use crate::source::{Company, Quantity, Scale};

const FORMAT: &str = "OpenSignals";
/// The span of an ECG sensor's counts in mV: its supply voltage over its gain.
const BITALINO_SPAN_MV: f64 = 3300.0 / 1100.0;
const BIOSIGNALSPLUX_SPAN_MV: f64 = 3000.0 / 1019.0;

pub(super) fn is_export(head: &[String]) -> bool {
    head.iter().take(4).any(|line| bare(line).starts_with("# OpenSignals Text File Format"))
}

fn items<'a>(device: &'a Value, key: &str) -> &'a [Value] {
    device[key].as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let end = lines.iter().position(|line| bare(line) == "# EndOfHeader");
    let header = &lines[..end.ok_or_else(|| lacks(FORMAT, "end"))?];
    let json = header.iter().find_map(|line| {
        serde_json::from_str::<Value>(line.trim_start_matches(['#', ' ']).trim_end()).ok()
    });
    let json = json.as_ref().and_then(Value::as_object);
    let mut devices: Vec<&Value> = json.into_iter().flat_map(|json| json.values()).collect();
    devices.sort_by_key(|device| device["position"].as_u64());
    let rate = |device: &&Value| device["sampling rate"].as_f64().filter(|&rate| rate > 0.0);
    let fs = devices.first().and_then(rate);
    let fs = fs.filter(|_| devices.iter().all(|device| rate(device) == fs));
    let fs = fs.ok_or_else(|| lacks(FORMAT, "sampling rate for all its devices"))?;
    crate::limits::check_channels(devices.iter().map(|it| items(it, "column").len()).sum())?;
    let columns =
        |device| (0..items(device, "column").len()).map(move |index| column(device, index));
    Ok(Export {
        format: FORMAT,
        first_line: header.len() + 1,
        columns: devices.into_iter().flat_map(columns).collect(),
        rate: Some(Claim::new(fs, "the header")),
        company: Company::Polygraphic,
        unit_origin: Some("the sensor's nominal gain"),
        ..Export::default()
    })
}

fn column(device: &Value, index: usize) -> (String, Role, Scale) {
    let [columns, labels, sensors, bits] =
        ["column", "label", "sensor", "resolution"].map(|key| items(device, key));
    // BITalino gives the resolution of each column, biosignalsplux that of each sensor.
    let per_column = bits.len() == columns.len();
    let counts = |index: usize| bits.get(index).and_then(Value::as_f64).map(f64::exp2);
    let name = columns[index].as_str().unwrap_or_default();
    // The sensors' columns come last, and the user may have given them other labels.
    let sensor = labels.iter().position(|label| *label == columns[index]);
    let Some(sensor) = sensor.or((index + sensors.len()).checked_sub(columns.len())) else {
        let period = counts(index).filter(|_| per_column).unwrap_or(f64::INFINITY);
        return other(if name == "nSeq" { Role::Sequence(period) } else { Role::Ignored });
    };
    let kind = sensors.get(sensor).and_then(Value::as_str).unwrap_or("RAW");
    let model = device["device"].as_str().unwrap_or_default().to_lowercase();
    let millivolts = Quantity::Voltage(Unit::Millivolt);
    match counts(if per_column { index } else { sensor }) {
        _ if kind == "RAW" => signal(name, Quantity::Unstated, Scale::NONE),
        _ if !kind.starts_with("ECG") => signal(name, Quantity::Other(kind.into()), Scale::NONE),
        _ if device["convertedValues"] == 1 => signal("ECG", millivolts, Scale::NONE),
        Some(counts) => {
            let is_bitalino = model.contains("bitalino") || model.is_empty() && counts <= 1024.0;
            let span = if is_bitalino { BITALINO_SPAN_MV } else { BIOSIGNALSPLUX_SPAN_MV };
            signal("ECG", millivolts, Scale::new(span / counts, counts / 2.0))
        }
        None => signal("ECG", Quantity::Unstated, Scale::NONE),
    }
}
