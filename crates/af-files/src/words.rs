//! Counts and lengths of time, worded alike in messages, reports and programs.

/// As in `1 lead` and `12 leads`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A length of time in the two largest units that it needs.
pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    let parts = match whole {
        0..120 => return format!("{} s", (seconds * 10.0).round() / 10.0),
        120..3600 => [(whole / 60, "min"), (whole % 60, "s")],
        _ => [((whole + 30) / 3600, "h"), ((whole + 30) / 60 % 60, "min")],
    };
    let parts = parts.iter().filter(|(number, _)| *number > 0);
    parts.map(|(number, unit)| format!("{number} {unit}")).collect::<Vec<_>>().join(" ")
}

/// As in `12 leads, 10 s at 500 Hz`.
pub fn shape(leads: usize, samples: usize, fs: f64) -> String {
    let rate = (fs * 1e3).round() / 1e3;
    format!("{}, {} at {rate} Hz", count(leads, "lead"), duration(samples as f64 / fs))
}
