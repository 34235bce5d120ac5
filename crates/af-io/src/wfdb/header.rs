//! The `.hea` file, as found in the wild. Dates and comments, which may name a patient, are skipped.

use std::path::Path;

use super::packing::Packing;
use crate::decode::real;
use crate::{Error, Result, decode, limits};

const MAX_BYTES: u64 = 4 << 20;
const MAX_SAMPLES_PER_FRAME: usize = 1 << 16;
/// What the format prescribes where a header gives none.
const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_RATE: f64 = 250.0;

#[derive(Debug)]
pub(super) struct Header {
    /// Frames a second.
    pub rate: f64,
    pub rate_is_stated: bool,
    pub frames: Option<usize>,
    /// The base time, in seconds from midnight.
    pub clock_s: Option<f64>,
    pub signals: Vec<Signal>,
    /// Names and lengths, if this is the header of a multi-segment record.
    pub segments: Vec<(String, usize)>,
}

#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub file: String,
    /// None for a signal that is declared and not stored.
    pub packing: Option<Packing>,
    pub per_frame: usize,
    pub skew: usize,
    pub byte_offset: u64,
    pub gain: f64,
    pub calibrated: bool,
    pub baseline: f64,
    pub unit: String,
    pub initial: i32,
    pub name: String,
}

impl Header {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let bytes = decode::read_whole(path, MAX_BYTES)?;
        Self::parse(&decode::text(&bytes)).map_err(|error| error.in_file(path))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let mut lines = (text.split(['\n', '\r']))
            .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c.is_control()))
            .filter(|line| !line.is_empty() && !line.starts_with('#'));
        let record = lines.next().ok_or_else(|| Error::damaged("the WFDB header is empty"))?;
        let bad =
            |what| Error::damaged(format!("the WFDB header's first line has no valid {what}"));
        let mut fields = record.split_whitespace();
        // After a slash comes the number of segments, or the record's name after a folder's.
        let segment_count = (fields.next().and_then(|name| name.rsplit_once('/')))
            .and_then(|(_, count)| count.parse::<usize>().ok());
        let signal_count: usize =
            fields.next().and_then(|n| n.parse().ok()).ok_or_else(|| bad("number of signals"))?;
        limits::check_channels(signal_count)?;
        let rate = (fields.next())
            .map(|field| real(before(field, &['/', '('])).filter(|&rate| rate >= 0.0))
            .map(|rate| rate.ok_or_else(|| bad("sampling rate")))
            .transpose()?
            .filter(|&rate| rate > 0.0);
        let frames = match fields.next().filter(|field| !field.contains(':')) {
            Some(field) => length(field).ok_or_else(|| bad("length"))?,
            None => 0,
        };
        let mut header = Self {
            rate: rate.unwrap_or(DEFAULT_RATE),
            rate_is_stated: rate.is_some(),
            frames: Some(limits::check_samples(frames)?).filter(|&frames| frames > 0),
            clock_s: record.split_whitespace().skip(3).find_map(|it| crate::clock::parse(it, ':')),
            signals: Vec::new(),
            segments: Vec::new(),
        };

        let lists_segments = |line: &str| {
            let mut fields = line.split_whitespace();
            fields.next().is_some_and(|name| !name.ends_with(".dat")) && fields.count() == 1
        };
        let segment_count =
            segment_count.filter(|_| lines.clone().next().is_none_or(lists_segments));
        let (count, what) = segment_count.map_or((signal_count, "signal"), |n| (n, "segment"));
        for number in 1..=count {
            let line = lines.next().ok_or_else(|| {
                let found = number - 1;
                Error::damaged(format!(
                    "the header is truncated: it lists {found} of {count} {what}s"
                ))
            })?;
            if segment_count.is_none() {
                header.signals.push(Signal::parse(line, number)?);
                continue;
            }
            let mut rest = line;
            let name = next_field(&mut rest).unwrap_or_default();
            let frames = length(rest)
                .ok_or_else(|| Error::damaged(format!("segment {number} has no valid length")))?;
            header.segments.push((name.to_owned(), limits::check_samples(frames)?));
        }
        Ok(header)
    }
}

impl Signal {
    /// `file format[xN][:skew][+offset] gain[(baseline)][/unit] bits zero first checksum block name`
    fn parse(line: &str, number: usize) -> Result<Self> {
        let bad =
            |what| Error::damaged(format!("signal {number} of the header has no valid {what}"));
        let mut rest = line;
        let file = next_field(&mut rest).unwrap_or_default();
        let storage = next_field(&mut rest).ok_or_else(|| bad("format"))?;
        let marks = ['x', ':', '+'];
        let modifier = |mark: char, default: u32| match storage.split_once(mark) {
            Some((_, tail)) => before(tail, &marks).parse().map_err(|_| bad("format")),
            None => Ok(default),
        };
        let code = before(storage, &marks).parse().map_err(|_| bad("format"))?;
        let per_frame = modifier('x', 1)?.max(1) as usize;
        if per_frame > MAX_SAMPLES_PER_FRAME {
            return Err(Error::limit(format!("{per_frame} samples per frame exceed the limit")));
        }

        let calibration = next_field(&mut rest).unwrap_or("0");
        let (scale, unit) = calibration.split_once('/').unwrap_or((calibration, ""));
        let gain = real(before(scale, &['('])).ok_or_else(|| bad("gain"))?;
        let baseline = (scale.split_once('('))
            .map(|(_, tail)| real(before(tail, &[')'])).ok_or_else(|| bad("baseline")))
            .transpose()?;
        // Some writers leave out the last numbers and still give a name.
        let mut numbers = [None; 5];
        for slot in &mut numbers {
            let mut ahead = rest;
            *slot = next_field(&mut ahead).and_then(real);
            rest = if slot.is_some() { ahead } else { rest };
        }
        let [_, zero, initial, ..] = numbers;
        Ok(Self {
            file: file.to_owned(),
            packing: if code == 0 || file == "~" { None } else { Some(Packing::of(code)?) },
            per_frame,
            skew: modifier(':', 0)? as usize,
            byte_offset: modifier('+', 0)?.into(),
            gain: if gain == 0.0 { DEFAULT_GAIN } else { gain },
            calibrated: gain != 0.0,
            baseline: baseline.or(zero).unwrap_or(0.0),
            unit: if unit.is_empty() { "mV" } else { unit }.to_owned(),
            initial: initial.or(zero).unwrap_or(0.0) as i32,
            name: rest.split("# ").next().unwrap_or(rest).trim_end().to_owned(),
        })
    }
}

fn next_field<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let (field, tail) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    *rest = tail.trim_start();
    Some(field).filter(|field| !field.is_empty())
}

fn before<'a>(text: &'a str, marks: &[char]) -> &'a str {
    text.split(marks).next().unwrap_or(text)
}

fn length(text: &str) -> Option<u64> {
    real(text).filter(|value| *value >= 0.0 && value.fract() == 0.0).map(|value| value as u64)
}
