//! The time of day at which a recording began. Its date, which may identify a patient, is not read.

/// Seconds from midnight. Midnight itself is what files say that have no time, or hide it.
pub(crate) fn time_of_day([hours, minutes, seconds]: [f64; 3]) -> Option<f64> {
    let is_valid = [(hours, 24.0), (minutes, 60.0), (seconds, 60.0)]
        .iter()
        .all(|(value, limit)| (0.0..*limit).contains(value));
    Some(3600.0 * hours + 60.0 * minutes + seconds).filter(|&time| is_valid && time > 0.0)
}

/// The same from three numbers with this mark between them, as `13:05:00`.
pub(crate) fn parse(text: &str, mark: char) -> Option<f64> {
    let numbers: Option<Vec<f64>> = text.split(mark).map(|it| it.trim().parse().ok()).collect();
    time_of_day(numbers?.try_into().ok()?)
}
