//! The episodes of a result as a file: a table, or WFDB rhythm annotations.

use std::io::{self, Write};

use af_extract::{Extraction, Rhythm};

// The codes of the MIT format, which fill the upper six bits of a word.
const NOTE: u16 = 22;
const RHYTHM_CHANGE: u16 = 28;
const SKIP: u16 = 59;
const AUX: u16 = 63;
/// The most that the other ten bits hold.
const LARGEST_VALUE: u64 = 1023;

/// The time and the WFDB name of each change of rhythm.
fn changes(result: &Extraction) -> Vec<(f64, &'static str)> {
    let windows = result.over_time();
    let name_at = |time: f64| {
        let episode = result.episodes.get(result.episodes.partition_point(|it| it.end_s <= time));
        let window = windows.get(windows.partition_point(|it| it.end_s <= time))?;
        Some(match episode.filter(|episode| episode.start_s <= time) {
            Some(episode) if episode.rhythm == Rhythm::Flutter => "(AFL",
            Some(_) => "(AFIB",
            None if window.rhythm == Rhythm::Unknown => "(NOISE",
            None => "(N",
        })
    };
    let borders = result.episodes.iter().flat_map(|episode| [episode.start_s, episode.end_s]);
    let mut times: Vec<f64> = borders.chain(windows.iter().map(|window| window.start_s)).collect();
    times.sort_by(f64::total_cmp);
    let mut changes: Vec<_> = times.into_iter().filter_map(|at| Some((at, name_at(at)?))).collect();
    changes.dedup_by_key(|(_, name)| *name);
    changes
}

fn word(out: &mut dyn Write, code: u16, value: u64) -> io::Result<()> {
    out.write_all(&(code << 10 | value as u16).to_le_bytes())
}

/// One annotation with its text, `step` samples after the last.
fn annotate(out: &mut dyn Write, code: u16, mut step: u64, text: &str) -> io::Result<()> {
    while step > LARGEST_VALUE {
        let skipped = step.min(i32::MAX as u64);
        let [a, b, c, d] = (skipped as u32).to_le_bytes();
        word(out, SKIP, 0)?;
        out.write_all(&[c, d, a, b])?;
        step -= skipped;
    }
    word(out, code, step)?;
    word(out, AUX, text.len() as u64)?;
    out.write_all(text.as_bytes())?;
    out.write_all(&[0][..text.len() % 2])
}

/// Writes a WFDB annotation file with a `+` at each change of rhythm: `(AFIB`, `(AFL`, `(N` for
/// any other and `(NOISE` for an unknown one. `from_s` is where the result begins in its file.
pub fn annotate_episodes(out: &mut dyn Write, result: &Extraction, from_s: f64) -> io::Result<()> {
    annotate(out, NOTE, 0, &format!("## time resolution: {}", result.fs_hz))?;
    let mut last = 0;
    for (time, name) in changes(result) {
        let sample = (((from_s + time) * result.fs_hz).round() as u64).max(last);
        annotate(out, RHYTHM_CHANGE, sample - last, name)?;
        last = sample;
    }
    word(out, 0, 0)
}
