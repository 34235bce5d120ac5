//! EDF, EDF+ and BDF. The fields that name the patient are never looked at.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{BufReader, Read, Seek};
use std::ops::{Range, RangeInclusive};

use af_linalg::Matrix;

use af_record::Message;

use crate::blob::Blob;
use crate::decode::{self, Encoding};
use crate::gaps::Gaps;
use crate::source::{Channel, Company, Contents, Quantity, Source};
use crate::timing::roundest;
use crate::{Error, Result, limits};

/// The size of the file's own header, and of each signal's.
const HEADER: usize = 256;
/// So many equal numbers at the end of a signal may be padding.
const PADDING_RUN: usize = 4;

struct Signal {
    label: String,
    quantity: Quantity,
    per_record: usize,
    /// Where its samples start in a record.
    offset: u64,
    /// A value is `gain * stored + zero`.
    gain: f64,
    zero: f64,
    /// The stored numbers that the header allows.
    allowed: RangeInclusive<f64>,
    /// Stored numbers that are no samples.
    padding: Vec<i32>,
}

/// The data records, end to end.
struct Records {
    file: BufReader<Blob>,
    position: u64,
    start: u64,
    record_size: u64,
    sample_size: usize,
    signals: Vec<Signal>,
    bytes: Vec<u8>,
}

struct Edf {
    records: Records,
    /// By the samples in a record.
    gaps: HashMap<usize, Gaps>,
}

/// A sample of two or three bytes.
#[inline]
fn stored(bytes: &[u8]) -> i32 {
    match *bytes {
        [a, b] => i16::from_le_bytes([a, b]).into(),
        [a, b, c] => i32::from_le_bytes([0, a, b, c]) >> 8,
        _ => 0,
    }
}

fn text(field: &[u8]) -> String {
    Encoding::Bytes.decode(field).trim_matches([' ', '\0']).to_owned()
}

fn number(field: &[u8], what: &str) -> Result<f64> {
    decode::real(&text(field))
        .ok_or_else(|| Error::damaged(format!("the EDF header has no valid {what}")))
}

fn count(field: &[u8], what: &str) -> Result<usize> {
    match number(field, what)? {
        value if value >= 0.0 && value.fract() == 0.0 => Ok(value.min(1e9) as usize),
        _ => Err(Error::damaged(format!("the EDF header has no valid {what}"))),
    }
}

impl Signal {
    /// The header holds each field for all signals before the next field.
    fn parse(fields: &[u8], index: usize, offset: u64) -> Result<Self> {
        let total = fields.len() / HEADER;
        let field = |start: usize, size: usize| &fields[start * total + index * size..][..size];
        let [low, high, stored_low, stored_high] = [104, 112, 120, 128]
            .map(|start| decode::real(&text(field(start, 8))).unwrap_or(f64::NAN));
        let gain = (high - low) / (stored_high - stored_low);
        let per_record = count(field(216, 8), "number of samples in a record")?;
        let is_used = gain.is_normal() && per_record > 0;
        Ok(Self {
            label: text(field(0, 16)),
            quantity: if is_used { Quantity::of(&text(field(96, 8))) } else { Quantity::Unused },
            per_record,
            offset,
            gain,
            zero: low - gain * stored_low,
            allowed: stored_low.min(stored_high)..=stored_low.max(stored_high),
            padding: Vec::new(),
        })
    }

    fn is_annotations(&self) -> bool {
        matches!(&*self.label, "EDF Annotations" | "BDF Annotations")
    }
}

pub(crate) fn open(mut file: Blob) -> Result<Contents> {
    let size = file.size();
    let (mut header, mut fields) = (Vec::new(), Vec::new());
    decode::read_at(&mut file, 0, HEADER, &mut header)?;
    let (format, sample_size) = if header[0] == 0xFF { ("BDF", 3) } else { ("EDF", 2) };
    let total = count(&header[252..], "number of signals")?;
    limits::check_channels(total)?;
    decode::read_at(&mut file, HEADER as u64, HEADER * total, &mut fields)?;
    let start = (HEADER * (total + 1)) as u64;
    let clock_s = crate::clock::parse(&String::from_utf8_lossy(&header[176..184]), '.');
    if count(&header[184..192], "size").is_ok_and(|stated| stated as u64 != start) {
        return Err(Error::damaged("the EDF header's size does not fit its number of signals"));
    }
    let (mut signals, mut record_size) = (Vec::new(), 0);
    for index in 0..total {
        let signal = Signal::parse(&fields, index, record_size)?;
        record_size += signal.per_record as u64 * sample_size as u64;
        signals.push(signal);
    }
    let (annotations, signals): (Vec<_>, Vec<_>) =
        signals.into_iter().partition(Signal::is_annotations);
    if signals.iter().all(|signal| signal.per_record == 0) {
        return Err(Error::no_signal("the file holds no signal, or only annotations"));
    }
    let duration = number(&header[244..252], "duration of a record")?;
    if duration <= 0.0 {
        return Err(Error::damaged("the EDF header gives its records no duration"));
    }

    let mut notes = Vec::new();
    let claimed = number(&header[236..244], "number of records")?;
    let record_count = settle_count(claimed, size - start, record_size, &mut notes)?;
    file.rewind()?;
    let file = BufReader::with_capacity(1 << 15, file);
    let mut records =
        Records { file, position: 0, start, record_size, sample_size, signals, bytes: Vec::new() };
    let delays = match (&header[195..197], annotations.first()) {
        (b"+D", Some(clock)) => records.delays(clock, record_count, duration)?,
        (b"+D", None) => {
            return Err(Error::damaged("this EDF+D file lacks the times of its records"));
        }
        _ => Vec::new(),
    };

    let padded = records.find_padding(record_count)?;

    let (mut channels, mut gaps) = (Vec::new(), HashMap::new());
    for (signal, is_padded) in records.signals.iter().zip(padded) {
        // Eight characters cannot hold a duration such as a third of a second.
        let fs = roundest(
            signal.per_record as f64 / duration,
            if header[251] == b' ' { 1e-12 } else { 5e-7 / duration },
        );
        if let Entry::Vacant(slot) = gaps.entry(signal.per_record) {
            let stored = limits::check_samples(record_count * signal.per_record as u64)?;
            slot.insert(gaps_of(&delays, signal.per_record, fs, stored)?);
        }
        let count = gaps[&signal.per_record].count();
        let channel = Channel::new(&signal.label, signal.quantity.clone(), Some(fs), count);
        let caveat =
            "the end is padded with a value outside the header's range, which is kept as missing";
        channels.push(Channel { caveat: is_padded.then(|| caveat.into()), ..channel });
    }
    limits::check_expansion(channels.iter().map(|channel| channel.count as u64).sum(), size)?;
    if let Some((_, total)) = delays.last() {
        notes.push(format!("the recording pauses {} time(s), for {total:.3} s in all; the gaps are kept as missing", delays.len()).into());
    }
    Ok(Contents {
        clock_s,
        notes,
        company: Company::Polygraphic,
        ..Contents::new(format, channels, Edf { records, gaps })
    })
}

fn settle_count(
    claimed: f64,
    bytes: u64,
    record_size: u64,
    notes: &mut Vec<Message>,
) -> Result<u64> {
    let held = bytes / record_size;
    if claimed < 1.0 {
        notes.push(
            format!("the file was never finished; its {held} whole records were read").into(),
        );
        return Ok(held);
    } else if claimed > held as f64 {
        let cause = format!(
            "the file is truncated: it holds {held} of the {claimed} records that its header claims"
        );
        return Err(Error::damaged(cause));
    }
    let spare = bytes - claimed as u64 * record_size;
    if spare > 0 {
        notes.push(format!("{spare} bytes after the last record were ignored").into());
    }
    Ok(claimed as u64)
}

/// Rounds each total delay and not each pause, so that no error adds up.
fn gaps_of(delays: &[(u64, f64)], per_record: usize, fs: f64, stored: usize) -> Result<Gaps> {
    let mut before = 0;
    let gap = |&(record, delay): &(u64, f64)| {
        let missing = (delay * fs).round() as u64;
        (record as usize * per_record, missing - std::mem::replace(&mut before, missing))
    };
    Gaps::new(stored, &delays.iter().map(gap).collect::<Vec<_>>())
}

impl Records {
    fn load(&mut self, record: u64, offset: u64, length: usize) -> Result<()> {
        let position = self.start + record * self.record_size + offset;
        // After a failed read the position is not known.
        match std::mem::replace(&mut self.position, u64::MAX) {
            u64::MAX => drop(self.file.seek(std::io::SeekFrom::Start(position))?),
            known => self.file.seek_relative(position as i64 - known as i64)?,
        }
        self.bytes.resize(length, 0);
        self.file.read_exact(&mut self.bytes)?;
        self.position = position + length as u64;
        Ok(())
    }

    /// A number outside the header's range is no sample if it is an extreme of its type, or fills
    /// the end of the last record. Others are kept: many files overstep their range a little.
    /// Gives for each signal whether its end is padded.
    fn find_padding(&mut self, record_count: u64) -> Result<Vec<bool>> {
        let (size, mut padded) = (self.sample_size, Vec::new());
        let largest = (1 << (8 * size - 1)) - 1;
        for index in 0..self.signals.len() {
            let Signal { offset, per_record, .. } = self.signals[index];
            let mut padding = vec![-largest - 1, largest];
            let mut last = None;
            if record_count > 0 && per_record >= PADDING_RUN {
                let start = offset + ((per_record - PADDING_RUN) * size) as u64;
                self.load(record_count - 1, start, PADDING_RUN * size)?;
                let end: Vec<i32> = self.bytes.chunks(size).map(stored).collect();
                last = end.last().copied();
                padding.extend(last.filter(|last| end.iter().all(|other| other == last)));
            }
            let signal = &mut self.signals[index];
            padding.retain(|&number| !signal.allowed.contains(&number.into()));
            padded.push(last.is_some_and(|last| padding.contains(&last)));
            signal.padding = padding;
        }
        Ok(padded)
    }

    /// The records that follow a pause, each with the seconds of all pauses so far.
    fn delays(&mut self, clock: &Signal, count: u64, duration: f64) -> Result<Vec<(u64, f64)>> {
        let fastest = self.signals.iter().map(|signal| signal.per_record).max().unwrap_or(1);
        let slack = 0.5 * duration / fastest as f64;
        let (mut delays, mut origin, mut so_far) = (Vec::new(), None, 0.0);
        for record in 0..count {
            self.load(record, clock.offset, (clock.per_record * self.sample_size).min(64))?;
            let stamp = self.bytes.split(|byte| matches!(byte, 20 | 21)).next().unwrap_or_default();
            let bad =
                |what| Error::damaged(format!("record {} of this EDF+D file {what}", record + 1));
            let onset = decode::real(&text(stamp)).ok_or_else(|| bad("has no time"))?;
            let delay = onset - *origin.get_or_insert(onset) - record as f64 * duration;
            if delay < so_far - (3.0 * slack).max(1e-3) {
                return Err(bad("starts before the previous one ends"));
            } else if delay > so_far + slack {
                so_far = delay;
                delays.push((record, delay));
            }
        }
        Ok(delays)
    }
}

impl Source for Records {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        let per_record = self.signals[channels[0]].per_record;
        let mut rows: Vec<(usize, &mut [f64])> =
            channels.iter().copied().zip(out.iter_rows_mut()).collect();
        rows.sort_by_key(|(channel, _)| *channel);
        for record in range.start / per_record..range.end.div_ceil(per_record) {
            let origin = record * per_record;
            let part = origin.max(range.start)..(origin + per_record).min(range.end);
            for (channel, row) in &mut rows {
                let Signal { offset, gain, zero, .. } = self.signals[*channel];
                let skipped = ((part.start - origin) * self.sample_size) as u64;
                self.load(record as u64, offset + skipped, part.len() * self.sample_size)?;
                let values = row[part.start - range.start..].iter_mut();
                let Signal { allowed, padding, .. } = &self.signals[*channel];
                let physical = |number: i32| {
                    let is_padding = !allowed.contains(&number.into()) && padding.contains(&number);
                    if is_padding { f64::NAN } else { gain * f64::from(number) + zero }
                };
                if self.sample_size == 2 {
                    for (value, bytes) in values.zip(self.bytes.as_chunks::<2>().0) {
                        *value = physical(stored(bytes));
                    }
                } else {
                    for (value, bytes) in values.zip(self.bytes.as_chunks::<3>().0) {
                        *value = physical(stored(bytes));
                    }
                }
            }
        }
        Ok(())
    }
}

impl Source for Edf {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        let gaps = &self.gaps[&self.records.signals[channels[0]].per_record];
        gaps.read(&mut self.records, channels, range, out)
    }
}
