//! Polar's H10, as its two common logging apps save it: `time,ecg,hr,rr,marker` in rows that end
//! early, or the phone's and the sensor's clocks and `ecg [uV]`.

use super::super::heading::split_unit;
use super::{Export, Role, cells, other, separator_of, signal};
use crate::Result;
use crate::source::{Quantity, Scale};

/// The phone stamps packets as they arrive, so only this clock is even.
const SENSOR_CLOCK: &str = "sensor timestamp [ns]";

pub(super) fn is_export(head: &[String]) -> bool {
    let names = head.first().map(|line| cells(line)).unwrap_or_default();
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    names.iter().take(4).eq(["time", "ecg", "hr", "rr"]) || has(SENSOR_CLOCK) && has("ecg [uV]")
}

pub(super) fn describe(lines: &[String]) -> Result<Export> {
    let header = lines.first().map_or("", |line| line);
    let column = |heading: &String| match split_unit(heading) {
        ("ecg", unit) => signal("ecg", Quantity::of(unit), Scale::NONE),
        _ if heading == "time" => other(Role::Time(None)),
        _ if heading == SENSOR_CLOCK => other(Role::Time(Some(1e-9))),
        _ => other(Role::Ignored),
    };
    let mut columns: Vec<_> = cells(header).iter().map(column).collect();
    // The app counts nanoseconds since 1970 or 2000, which takes 18 digits or more.
    let is_nanoseconds =
        |row: &String| cells(row)[0].parse::<u64>().is_ok_and(|t| t >= 10u64.pow(17));
    if columns[0].1 == Role::Time(None) && lines.get(1).is_some_and(is_nanoseconds) {
        columns[0].1 = Role::Time(Some(1e-9));
    }
    Ok(Export {
        format: "Polar",
        first_line: 1,
        columns,
        separator: Some(separator_of(header)),
        implies_millivolts: true,
        ..Export::default()
    })
}
