//! The sampling rate and the gaps that a time column implies.

use af_record::{Message, Setting};

use crate::{Error, ErrorKind, Result};

const DAY: f64 = 86_400.0;
/// A step of this many usual ones skips a sample.
const LONG_STEPS: f64 = 1.6;
/// Within so many rows of a repeated time, a small jump comes from rounding too.
const NEAR_ROWS: usize = 8;

/// Follows a time column row by row.
pub(crate) struct Timing {
    /// The seconds in one of its units, if known.
    unit: Option<f64>,
    /// A longer step than this skips samples.
    longest_regular: f64,
    last: Option<(usize, f64)>,
    /// The regular steps: their number, their sum, the shortest and the longest.
    steps: usize,
    span: f64,
    extremes: (f64, f64),
    /// The number of steps that are next to nothing.
    crowded: usize,
    /// The last row whose time was a repeat, and how many of them ran up to it.
    repeats: Option<(usize, usize)>,
    /// The row after each longer step, and the step.
    jumps: Vec<(usize, f64)>,
    /// The line at which time first runs backwards.
    reversal: Option<usize>,
}

/// What a time column says.
#[derive(Default)]
pub(crate) struct Timeline {
    pub fs: Option<f64>,
    /// From one row to the next, in the column's own unit.
    pub step: Option<f64>,
    /// Rows, and the number of samples that are missing before each.
    pub gaps: Vec<(usize, u64)>,
}

impl Timing {
    pub(crate) fn new(unit: Option<f64>, head: &[f64]) -> Self {
        let mut steps: Vec<f64> =
            head.windows(2).map(|p| p[1] - p[0]).filter(|&s| s > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        // Rounded times step unevenly, so the measure is a long step and not the median.
        let long =
            steps.get(steps.len().saturating_sub(1) * 9 / 10).copied().unwrap_or(f64::INFINITY);
        Self {
            unit,
            longest_regular: LONG_STEPS * long,
            last: None,
            steps: 0,
            span: 0.0,
            extremes: (f64::INFINITY, 0.0),
            crowded: 0,
            repeats: None,
            jumps: Vec::new(),
            reversal: None,
        }
    }

    pub(crate) fn push(&mut self, row: usize, line: usize, time: f64) {
        if !time.is_finite() {
            return;
        }
        let Some((last_row, last_time)) = self.last.replace((row, time)) else { return };
        let (rows, mut elapsed) = (row - last_row, time - last_time);
        if self.unit == Some(1.0) && (-DAY..-0.9 * DAY).contains(&elapsed) {
            elapsed += DAY;
        }
        let step = elapsed / rows as f64;
        if step < -self.longest_regular.min(f64::MAX) || step < 0.0 && self.span <= 0.0 {
            self.reversal.get_or_insert(line);
        } else if step > self.longest_after_repeats(row) && rows == 1 {
            self.jumps.push((row, step));
        } else {
            if step == 0.0 {
                self.add_repeat(row);
            }
            self.add_regular(rows, step);
        }
    }

    /// Times with a fixed number of digits grow coarser than the step: they repeat, and then jump.
    fn longest_after_repeats(&self, row: usize) -> f64 {
        let steps = match self.repeats {
            Some((last, run)) if last + 1 == row => 1.5 + run as f64 / LONG_STEPS,
            Some((last, _)) if last + NEAR_ROWS >= row => 1.5,
            _ => 1.0,
        };
        steps * self.longest_regular
    }

    fn add_repeat(&mut self, row: usize) {
        let run = self.repeats.filter(|&(last, _)| last + 1 == row).map_or(0, |(_, run)| run);
        self.repeats = Some((row, run + 1));
        let longest = self.longest_after_repeats(row + 1);
        while let Some((_, step)) =
            self.jumps.pop_if(|it| it.0 + run + NEAR_ROWS >= row && it.1 <= longest)
        {
            self.add_regular(1, step);
        }
    }

    fn add_regular(&mut self, rows: usize, step: f64) {
        self.steps += rows;
        self.span += rows as f64 * step;
        self.extremes = (self.extremes.0.min(step), self.extremes.1.max(step));
        self.crowded += usize::from(step < 0.1 * self.longest_regular);
    }

    /// Given a rate from elsewhere, a time column that makes no sense is only noted.
    pub(crate) fn finish(mut self, has_rate: bool, notes: &mut Vec<Message>) -> Result<Timeline> {
        if let Some(line) = self.reversal {
            let cause = format!("time runs backwards at line {line}");
            if has_rate {
                notes.push(format!("{cause}, so the time column was ignored").into());
                return Ok(Timeline::default());
            }
            let reason = Message::from(format!("{cause}; sort the rows, or give the rate with "))
                .then(Setting::Rate)
                .then(" to use them in the file's order");
            return Err(Error::new(ErrorKind::NeedsOption, reason));
        }
        if 100 * self.crowded > self.steps {
            // Times are coarse or come in packets, so most jumps only make up for repeated times.
            let mut sizes: Vec<f64> = self.jumps.iter().map(|&(_, step)| step).collect();
            sizes.sort_by(f64::total_cmp);
            let usual = if sizes.len() > 8 { sizes[sizes.len() * 3 / 4] } else { 0.0 };
            for (row, step) in std::mem::take(&mut self.jumps) {
                if step > 4.0 * usual {
                    self.jumps.push((row, step));
                } else {
                    self.add_regular(1, step);
                }
            }
            notes
                .push("times repeat or are uneven, so the rows were taken as evenly spaced".into());
        }
        let step = self.span / self.steps as f64;
        if !(step > 0.0 && step.is_finite()) {
            return Ok(Timeline::default());
        }
        let guess = match step {
            _ if has_rate || step == 1.0 => None,
            ..0.05 => Some((1.0, "seconds")),
            ..50.0 => Some((1e-3, "milliseconds")),
            ..5e4 => Some((1e-6, "microseconds")),
            _ => Some((1e-9, "nanoseconds")),
        };
        let doubt = (self.extremes.1 - self.extremes.0) * (self.jumps.len() + 1) as f64 / self.span;
        let unit = self.unit.or(guess.map(|(unit, _)| unit));
        let fs = unit.map(|unit| roundest(1.0 / (step * unit), doubt.clamp(1e-9, 2e-3)));
        if let (None, Some((..0.5, name)), Some(fs)) = (self.unit, guess, fs) {
            let guess =
                Message::from(format!("time was taken to be in {name}, which gives {fs} Hz"));
            notes.push(guess.then("; if that is wrong, give the rate with ").then(Setting::Rate));
        }
        let step = fs.zip(unit).map_or(step, |(fs, unit)| 1.0 / (fs * unit));
        let missing =
            |&(row, jump): &(usize, f64)| (row, ((jump / step).round() as u64).saturating_sub(1));
        Ok(Timeline { fs, step: Some(step), gaps: self.jumps.iter().map(missing).collect() })
    }
}

/// The number with the fewest decimals that lies within a relative `doubt` of `rate`.
pub(crate) fn roundest(rate: f64, doubt: f64) -> f64 {
    let rounded =
        (0..7).map(|decimals| 10f64.powi(decimals)).map(|scale| (rate * scale).round() / scale);
    rounded.into_iter().find(|rounded| (rounded - rate).abs() <= doubt * rate).unwrap_or(rate)
}
