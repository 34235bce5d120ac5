//! The columns of a table in memory that count time or samples, and so are no leads.

use std::ops::RangeInclusive;

use af_extract::View;
use af_record::{Message, Setting};

/// Fewer rows may rise by chance.
const FEWEST_ROWS: usize = 32;
/// The rates of ECG recorders, in Hz. It spans less than a factor of 1000, so one unit fits at most.
const RATES_HZ: RangeInclusive<f64> = 40.0..=32_000.0;
/// The ticks in a second of seconds, milliseconds, microseconds and nanoseconds.
const TICKS_PER_S: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// Those of minutes, hours and days, which are taken only where the given rate confirms them.
const SLOW_TICKS_PER_S: [f64; 3] = [1.0 / 60.0, 1.0 / 3600.0, 1.0 / 86_400.0];
/// The share by which a given rate may differ from that of the times, as for a file.
const RATE_TOLERANCE: f64 = 0.01;
/// Rounded times lie within so many of their usual steps of a straight line.
const JITTER_STEPS: f64 = 2.0;

/// What the columns of time or sample numbers in a table say.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clock {
    /// Their places, in order. A table of nothing else has none.
    pub columns: Vec<usize>,
    /// The rate that was given, or else that of the times.
    pub fs_hz: Option<f64>,
    /// What the user should know of each.
    pub notes: Vec<String>,
}

/// The rows of a column that hold a number, each with that number.
fn present(column: &[f64]) -> impl DoubleEndedIterator<Item = (f64, f64)> {
    (0..column.len()).map(|row| (row as f64, column[row])).filter(|(_, value)| value.is_finite())
}

/// By how much each number exceeds the one before it, per row.
fn steps(column: &[f64]) -> impl Iterator<Item = f64> {
    present(column).zip(present(column).skip(1)).map(|(a, b)| (b.1 - a.1) / (b.0 - a.0))
}

/// As times do, however coarsely they are rounded, and no ECG does. A flat lead with a step does not.
fn keeps_rising(column: &[f64]) -> bool {
    steps(column).all(|step| step >= 0.0)
        && present(column).count() >= FEWEST_ROWS
        && steps(column).filter(|&step| step > 0.0).count() >= column.len() / FEWEST_ROWS + 2
}

/// The mean step of a column that keeps rising, unless it has gaps.
fn even_step(times: &[f64]) -> Option<f64> {
    let (first, last) = (present(times).next()?, present(times).next_back()?);
    let step = (last.1 - first.1) / (last.0 - first.0);
    let mut rises: Vec<f64> = steps(times).filter(|&rise| rise > 0.0).collect();
    let middle = rises.len() / 2;
    let jitter = JITTER_STEPS * *rises.select_nth_unstable_by(middle, f64::total_cmp).1;
    let on_line =
        |(row, time): (f64, f64)| (time - first.1 - (row - first.0) * step).abs() <= jitter;
    present(times).all(on_line).then_some(step)
}

/// To a whole number of hertz, where that moves no sample by a step; rounded times blur it so much.
fn rate_of(step: f64, rows: usize) -> Option<f64> {
    let rate = TICKS_PER_S.iter().map(|ticks| ticks / step).find(|it| RATES_HZ.contains(it))?;
    let drift = (rate.round() / rate - 1.0).abs() * rows as f64;
    Some(if drift < JITTER_STEPS { rate.round() } else { rate })
}

impl Clock {
    /// The rows that [`Clock::may_be_in`] should get.
    pub const FIRST_ROWS: usize = 256;

    /// Whether a table that begins so may have such a column. Each row of `start` is a column.
    pub fn may_be_in(start: View<'_>) -> bool {
        start.iter_rows().any(keeps_rising)
    }

    /// Finds them. Each row of `table` is a column. Uneven times are refused, as are times that
    /// contradict `fs_hz`: either would give a wrong frequency.
    pub fn find(table: View<'_>, fs_hz: Option<f64>) -> Result<Self, Message> {
        let mut clock = Self { fs_hz, ..Self::default() };
        clock.columns = (0..table.rows()).filter(|&it| keeps_rising(table.row(it))).collect();
        if clock.columns.len() == table.rows() {
            clock.columns.clear();
        }
        for times in clock.columns.iter().map(|&column| table.row(column)) {
            let first = times.iter().copied().fold(f64::INFINITY, f64::min);
            let last = times.iter().copied().fold(first, f64::max);
            let column = format!("the column that rises from {first} to {last:.3}");
            let Some(step) = even_step(times) else {
                let remedy = "give a row of NaN for each missing sample, or resample the table";
                return Err(format!("{column} seems to be time, but is uneven; {remedy}").into());
            };
            // Steps of 1 may be milliseconds, but as well sample numbers.
            let (is_count, timed) = (step == 1.0, rate_of(step, times.len()));
            let fits = |fs: f64| {
                let mut units = TICKS_PER_S.iter().chain(&SLOW_TICKS_PER_S);
                is_count || units.any(|ticks| (step * fs / ticks - 1.0).abs() <= RATE_TOLERANCE)
            };
            let mut note = format!("{column} counts time or samples, and was left out");
            match (clock.fs_hz, timed) {
                (Some(fs), Some(timed)) if !fits(fs) => {
                    let cause = format!("{column} seems to be time at {timed:.1} Hz, not {fs} Hz");
                    let remedy = Message::from(cause).then("; remove it, or correct ");
                    return Err(remedy.then(Setting::Rate));
                }
                (None, Some(timed)) if !is_count => {
                    clock.fs_hz = Some(timed);
                    note += &format!("; it gave the rate, {timed:.1} Hz");
                }
                _ => {}
            }
            clock.notes.push(note);
        }
        Ok(clock)
    }
}
