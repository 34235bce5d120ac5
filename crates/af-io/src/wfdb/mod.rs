//! PhysioNet's WFDB records.

pub(crate) mod annotations;
#[cfg(feature = "flac")]
mod flac;
mod header;
mod packing;
mod segment;
mod signal_file;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};

use af_linalg::Matrix;

use af_record::{Message, Setting};

use self::header::{Header, Signal};
use self::segment::{Segment, Target, beside, locate};
use self::signal_file::Cursor;
use crate::source::{Channel, Contents, Quantity, Source};
use crate::{Error, Result, decode, limits};

/// The header of the record that `path` is the stem or a signal file of.
pub(crate) fn header_of(path: &Path) -> Option<PathBuf> {
    ["hea", "HEA"].into_iter().find_map(|extension| {
        if !path.is_file() {
            return Some(path.with_added_extension(extension)).filter(|header| header.is_file());
        }
        let header = path.with_extension(extension);
        let same = |part: &PathBuf| part.as_os_str().eq_ignore_ascii_case(path);
        // A broken header is reported, lest its record be read without its gains.
        let is_broken = || {
            matches!(&*decode::extension(path), "dat" | "mat")
                && header.is_file()
                && Header::read(&header).is_err()
        };
        (parts(&header).iter().any(same) || is_broken()).then_some(header)
    })
}

/// Whether a text under another extension than `.hea` is the header of files beside it.
pub(crate) fn is_header(path: &Path, text: &str) -> bool {
    Header::parse(text).is_ok_and(|header| {
        header.signals.first().is_some_and(|signal| {
            signal.file.contains(char::is_alphabetic) && beside(path, &signal.file).is_file()
        })
    })
}

/// The signal files or segment headers that a header names; none if it cannot be read.
pub(crate) fn parts(path: &Path) -> Vec<PathBuf> {
    let Ok(header) = Header::read(path) else { return Vec::new() };
    let segments = header.segments.iter().map(|(name, _)| beside(path, &format!("{name}.hea")));
    let files = header.signals.iter().map(|signal| beside(path, &signal.file));
    segments.chain(files).filter(|part| part != path).collect()
}

/// For each signal of the layout, a segment's own signal and the factor between the units.
type Placement = Vec<Option<(usize, f64)>>;

struct Record {
    /// The signals of the whole record.
    layout: Vec<Signal>,
    segments: Vec<(Segment, Placement)>,
    /// The frames that each stretch covers, and its segment unless it is a gap.
    timeline: Vec<(Range<usize>, Option<usize>)>,
    /// The segment read last, and its open files.
    open: (usize, Vec<Option<Cursor>>),
}

pub(crate) fn open(path: &Path) -> Result<Contents> {
    let header = Header::read(path)?;
    let (rate, rate_is_stated, clock_s) = (header.rate, header.rate_is_stated, header.clock_s);
    let mut files = vec![path.to_owned()];
    let mut record = Record {
        layout: Vec::new(),
        segments: Vec::new(),
        timeline: Vec::new(),
        open: (usize::MAX, Vec::new()),
    };
    if header.segments.is_empty() {
        record.add(Segment::new(header, path)?, false)?;
        record.timeline.push((0..record.segments[0].0.frames, Some(0)));
    } else {
        record.join(&header, path, &mut files)?;
    }

    let frames = record.timeline.last().map_or(0, |(frames, _)| frames.end) as u64;
    let signal_files = record.segments.iter().flat_map(|(segment, _)| &segment.files);
    let sizes: BTreeMap<&PathBuf, u64> = signal_files.map(|file| (&file.path, file.size)).collect();
    let width: u64 = record.layout.iter().map(|signal| signal.per_frame as u64).sum();
    limits::check_expansion(frames.saturating_mul(width), sizes.values().sum())?;
    files.extend(sizes.into_keys().cloned());

    let mut channels = Vec::new();
    for (index, signal) in record.layout.iter().enumerate() {
        let count = limits::check_samples(frames * signal.per_frame as u64)?;
        let fs = Some(rate * signal.per_frame as f64);
        let mut channel = Channel::new(&signal.name, Quantity::of(&signal.unit), fs, count);
        let uncalibrated = |(segment, map): &(Segment, Vec<Option<(usize, f64)>>)| {
            segment.frames > 0
                && map[index].is_some_and(|(own, _)| !segment.signals[own].calibrated)
        };
        if record.segments.iter().any(uncalibrated) {
            channel.caveat = Some(
                "uncalibrated, so a gain of 200 was assumed and amplitudes are not true mV".into(),
            );
        }
        channels.push(channel);
    }
    let mut contents = Contents { files, clock_s, ..Contents::new("WFDB", channels, record) };
    if !rate_is_stated {
        let note = format!(
            "the header states no sampling rate, which in WFDB means {rate} Hz; if that is wrong, give it with "
        );
        contents.notes.push(Message::from(note).then(Setting::Rate));
    }
    Ok(contents)
}

impl Record {
    /// Adds a segment, whose signals are those of the layout by name or else by position.
    fn add(&mut self, segment: Segment, by_name: bool) -> Result<()> {
        if self.segments.is_empty() {
            self.layout = segment.signals.clone();
        }
        let mut unused: Vec<usize> = (0..segment.signals.len()).collect();
        let mut map = Vec::new();
        for wanted in &self.layout {
            let named = unused.iter().position(|&own| segment.signals[own].name == wanted.name);
            let Some(place) = named.or((!by_name && !unused.is_empty()).then_some(0)) else {
                map.push(None);
                continue;
            };
            let own = unused.remove(place);
            let signal = &segment.signals[own];
            let factor = match (Quantity::of(&signal.unit), Quantity::of(&wanted.unit)) {
                (Quantity::Voltage(from), Quantity::Voltage(to)) => {
                    Some(from.millivolts() / to.millivolts())
                }
                (_, Quantity::Voltage(_)) => None,
                _ => Some(1.0),
            };
            if signal.per_frame != wanted.per_frame {
                return Err(Error::unsupported("a signal changes its rate between segments"));
            }
            map.push(factor.map(|factor| (own, factor)));
        }
        self.segments.push((segment, map));
        Ok(())
    }

    fn join(&mut self, header: &Header, path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
        let has_layout = header.segments[0].1 == 0;
        let mut known: HashMap<PathBuf, usize> = HashMap::new();
        let mut start = 0;
        for (name, frames) in &header.segments {
            let end = limits::check_samples(start as u64 + *frames as u64)?;
            let mut index = None;
            if name != "~" {
                let (own_path, _) = locate(path, &format!("{name}.hea"))?;
                if !known.contains_key(&own_path) {
                    let own = Header::read(&own_path)?;
                    if !own.segments.is_empty() {
                        return Err(Error::damaged(format!("segment {name} has segments itself")));
                    } else if own.rate_is_stated && (own.rate / header.rate - 1.0).abs() > 1e-4 {
                        return Err(Error::damaged(format!("segment {name} has another rate")));
                    }
                    known.insert(own_path.clone(), self.segments.len());
                    self.add(Segment::new(own, &own_path)?, has_layout)?;
                    files.push(own_path.clone());
                }
                index = Some(known[&own_path]);
                if self.segments[known[&own_path]].0.frames < *frames {
                    return Err(Error::damaged(format!("segment {name} is truncated")));
                }
            }
            self.timeline.push((start..end, index));
            start = end;
        }
        if let Some(claimed) = header.frames.filter(|&claimed| claimed > start) {
            let cause = format!(
                "the segments hold {start} of the {claimed} samples that the header claims"
            );
            return Err(Error::damaged(cause));
        }
        Ok(())
    }
}

impl Source for Record {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        let per_frame = self.layout[channels[0]].per_frame;
        let first =
            self.timeline.partition_point(|(frames, _)| frames.end * per_frame <= range.start);
        for (frames, index) in &self.timeline[first..] {
            let origin = frames.start * per_frame;
            if origin >= range.end {
                break;
            }
            let part = origin.max(range.start)..(frames.end * per_frame).min(range.end);
            let mut targets = Vec::new();
            for (row, &channel) in out.iter_rows_mut().zip(channels) {
                let out = &mut row[part.start - range.start..part.end - range.start];
                match index.and_then(|index| self.segments[index].1[channel]) {
                    Some((signal, factor)) => targets.push(Target { signal, factor, out }),
                    None => out.fill(f64::NAN),
                }
            }
            if let Some(index) = index.filter(|_| !part.is_empty()) {
                let segment = &self.segments[index].0;
                if self.open.0 != index {
                    self.open = (index, segment.files.iter().map(|_| None).collect());
                }
                let own = part.start - origin..part.end - origin;
                segment.read(&mut self.open.1, per_frame, own, &mut targets)?;
            }
        }
        Ok(())
    }
}
