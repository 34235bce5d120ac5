use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use af_linalg::Matrix;
use af_record::{Message, Recording, Setting, Unit};

use crate::select::{choose, list};
use crate::source::{Channel, Contents, Quantity, Source};
use crate::{Error, ErrorKind, Result, detect, limits};

/// What a file may leave unsaid, and which part of it to read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sampling rate in Hz. It overrides the file's own, with a note.
    pub fs: Option<f64>,
    /// The unit of the file's values. It overrides the file's own, with a note.
    pub unit: Option<Unit>,
    /// The leads to read, in this order and in any spelling. Empty means all ECG channels.
    pub leads: Vec<String>,
    /// The array of a MAT, HDF5 or `.npz` file that holds the ECG, such as `val` or `ECG.data`.
    pub variable: Option<String>,
    /// Which record of a file that holds several, counted from 1. See [`Records`](crate::Records).
    pub record: Option<usize>,
}

impl ReadOptions {
    /// Sets [`fs`](Self::fs).
    #[must_use]
    pub fn with_fs(self, fs: impl Into<Option<f64>>) -> Self {
        Self { fs: fs.into(), ..self }
    }

    /// Sets [`unit`](Self::unit).
    #[must_use]
    pub fn with_unit(self, unit: impl Into<Option<Unit>>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Sets [`leads`](Self::leads).
    #[must_use]
    pub fn with_leads(self, leads: &[impl AsRef<str>]) -> Self {
        Self { leads: leads.iter().map(|lead| lead.as_ref().to_owned()).collect(), ..self }
    }

    /// Sets [`variable`](Self::variable).
    #[must_use]
    pub fn with_variable(self, variable: impl Into<String>) -> Self {
        Self { variable: Some(variable.into()), ..self }
    }

    /// Sets [`record`](Self::record).
    #[must_use]
    pub fn with_record(self, number: impl Into<Option<usize>>) -> Self {
        Self { record: number.into(), ..self }
    }
}

/// Reads a whole recording. A WFDB record is named by its header, its signal file or its stem.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Recording> {
    let mut reader = Reader::open(path, options)?;
    reader.read(0..reader.sample_count())
}

/// An open recording. Of WFDB, EDF, BDF, ISHNE, NumPy, HDF5 and large text files it holds in memory
/// little more than the range that is asked for.
pub struct Reader {
    format: &'static str,
    fs: f64,
    stated_fs: Option<f64>,
    rate_origin: Message,
    unit_origin: Message,
    record_count: usize,
    clock_s: Option<f64>,
    sample_count: usize,
    leads: Vec<String>,
    messages: Vec<Message>,
    /// The messages as text, which [`Self::notes`] lends.
    notes: Vec<String>,
    files: Vec<PathBuf>,
    source: Box<dyn Source>,
    groups: Vec<Group>,
    /// For each lead, one of the file's units in mV.
    millivolts: Vec<f64>,
}

/// The leads of one rate and length.
struct Group {
    channels: Vec<usize>,
    rows: Vec<usize>,
    count: usize,
    /// Its rate over the recording's.
    pace: f64,
}

impl Reader {
    /// Recognises the format, checks what the file claims against its size, and chooses the leads.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        (detect::open(path, options).and_then(|found| found.pick(options.record)))
            .and_then(|contents| Self::new(path, contents, options))
            .map_err(|error| error.in_file(path))
    }

    pub(crate) fn new(path: &Path, mut contents: Contents, options: &ReadOptions) -> Result<Self> {
        if let Some(fs) = options.fs.filter(|&fs| !(fs > 0.0 && fs.is_finite())) {
            return Err(af_record::Error::Rate(fs).into());
        }
        limits::check_channels(contents.channels.len())?;
        if contents.channels.iter().all(|channel| channel.count == 0) {
            return Err(Error::no_signal("the file is empty: it has no samples"));
        }
        let (indices, leads): (Vec<_>, Vec<_>) =
            choose(&mut contents, options)?.into_iter().unzip();
        let chosen: Vec<&Channel> =
            indices.iter().map(|&index| &contents.channels[index]).collect();
        let stated_fs = chosen.iter().filter_map(|channel| channel.fs).reduce(f64::max);
        let fs = settle_rate(stated_fs, options.fs, &mut contents.notes)?;

        let mut groups: Vec<Group> = Vec::new();
        for (row, channel) in chosen.iter().enumerate() {
            let pace = channel.fs.zip(stated_fs).map_or(1.0, |(own, top)| own / top);
            let count = channel.count;
            let known = groups.iter().position(|group| (group.pace, group.count) == (pace, count));
            let index = known.unwrap_or(groups.len());
            if known.is_none() {
                groups.push(Group { channels: Vec::new(), rows: Vec::new(), count, pace });
            }
            groups[index].channels.push(indices[row]);
            groups[index].rows.push(row);
        }
        let longest = groups.iter().map(|group| (group.count as f64 / group.pace).round() as u64);
        let sample_count = limits::check_samples(longest.max().unwrap_or(0))?;
        if sample_count == 0 {
            return Err(Error::no_signal("the leads are empty: they have no samples"));
        }
        let stored = chosen.iter().map(|channel| channel.count as u64).sum();
        limits::check_expansion(sample_count as u64 * leads.len() as u64, stored)?;

        let mut files = contents.files;
        if files.is_empty() {
            files.push(path.to_owned());
        }
        let mut reader = Self {
            format: contents.format,
            fs,
            stated_fs,
            rate_origin: options.fs.map_or(contents.rate_origin.into(), |_| Setting::Rate.into()),
            unit_origin: contents.unit_origin.into(),
            record_count: contents.record_count,
            clock_s: contents.clock_s,
            sample_count,
            millivolts: vec![1.0; leads.len()],
            leads,
            messages: contents.notes,
            notes: Vec::new(),
            files,
            source: contents.source,
            groups,
        };
        let slower = |row: usize| chosen[row].fs < stated_fs;
        reader.note_leads(slower, format!("sampled more slowly, and interpolated to {fs} Hz"));
        let is_shifted = |row: usize| (chosen[row].start_s - chosen[0].start_s).abs() * fs > 1.0;
        let shifted =
            "not recorded at the same time as the first lead; choose leads of one time with ";
        reader.note_leads(is_shifted, Message::from(shifted).then(Setting::Leads));
        let mut caveats: Vec<&Message> =
            chosen.iter().filter_map(|channel| channel.caveat.as_ref()).collect();
        caveats.sort_by_cached_key(ToString::to_string);
        caveats.dedup();
        for caveat in caveats {
            reader.note_leads(|row| chosen[row].caveat.as_ref() == Some(caveat), caveat.clone());
        }
        reader.settle_units(&chosen, options.unit, contents.implies_millivolts)?;
        if contents.doubts_unit && options.unit.is_none() {
            reader.check_stated_units(&chosen)?;
        }
        reader.notes = reader.messages.iter().map(Message::to_string).collect();
        Ok(reader)
    }

    /// The format's name, for people.
    pub fn format(&self) -> &str {
        self.format
    }

    /// The sampling rate in Hz.
    pub fn fs(&self) -> f64 {
        self.fs
    }

    /// The rate that the file states, which [`ReadOptions::fs`] may have overridden.
    pub fn stated_fs(&self) -> Option<f64> {
        self.stated_fs
    }

    /// Where the rate came from, for people: `the header`, `line 3`, `the time column`.
    pub fn rate_origin(&self) -> &Message {
        &self.rate_origin
    }

    /// The unit of the file's values and where it came from, for people: `uV, from the header`.
    pub fn unit_origin(&self) -> &Message {
        &self.unit_origin
    }

    /// The time of day of the first sample in seconds from midnight, if a WFDB, EDF or ISHNE file
    /// states one.
    pub fn start_clock_s(&self) -> Option<f64> {
        self.clock_s
    }

    /// The number of records in the file, of which this is one.
    pub fn record_count(&self) -> usize {
        self.record_count
    }

    /// The names of the chosen leads.
    pub fn leads(&self) -> &[String] {
        &self.leads
    }

    /// The number of samples in each lead.
    pub fn sample_count(&self) -> usize {
        self.sample_count
    }

    /// What the user should know about how this is read. Each window carries these too.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same notes as messages, whose settings each interface can spell in its own way.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// Every file that belongs to the recording, so that none is overwritten.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The samples in `range`, as far as they exist. Ranges may overlap and come in any order;
    /// compressed signals are fastest in ascending order.
    pub fn read(&mut self, range: Range<usize>) -> Result<Recording> {
        self.read_unnamed(range).map_err(|error| error.in_file(&self.files[0]))
    }

    fn read_unnamed(&mut self, asked: Range<usize>) -> Result<Recording> {
        let range = asked.start..asked.end.min(self.sample_count);
        if range.is_empty() {
            let reason = format!("samples {asked:?} lie outside its 0..{}", self.sample_count);
            return Err(Error::new(ErrorKind::InvalidArgument, reason));
        }
        let mut samples = self.read_stored(range)?;
        for (row, &factor) in samples.iter_rows_mut().zip(&self.millivolts) {
            if factor != 1.0 {
                // Dividing by 1000 gives the decimal that was meant; multiplying by 0.001 may not.
                let divisor = 1.0 / factor;
                row.iter_mut().for_each(|value| *value /= divisor);
            }
        }
        let recording = Recording::new(samples, self.fs)?.with_leads(&self.leads)?;
        Ok(recording.with_messages(self.messages.iter().cloned()))
    }

    /// Samples at the recording's rate, in the file's units.
    fn read_stored(&mut self, range: Range<usize>) -> Result<Matrix> {
        let mut samples = limits::allocate(self.leads.len(), range.len())?;
        if let [group] = &self.groups[..] {
            self.source.read(&group.channels, range, &mut samples)?;
            return Ok(samples);
        }
        for group in &self.groups {
            let end = (((range.end - 1) as f64 * group.pace) as usize + 2).min(group.count);
            let start = ((range.start as f64 * group.pace) as usize).min(end);
            let mut own = limits::allocate(group.rows.len(), end - start)?;
            if start < end {
                self.source.read(&group.channels, start..end, &mut own)?;
            }
            for (own, &row) in own.iter_rows().zip(&group.rows) {
                for (value, t) in samples.row_mut(row).iter_mut().zip(range.clone()) {
                    *value = interpolate(own, t as f64 * group.pace - start as f64);
                }
            }
        }
        Ok(samples)
    }

    fn note_leads(&mut self, concerned: impl Fn(usize) -> bool, what: impl Into<Message>) {
        let names =
            list((0..self.leads.len()).filter(|&row| concerned(row)).map(|row| &self.leads[row]));
        if !names.is_empty() {
            self.messages.push(Message::from(format!("{names}: ")).then(what));
        }
    }

    fn settle_units(
        &mut self,
        chosen: &[&Channel],
        given: Option<Unit>,
        implies_millivolts: bool,
    ) -> Result<()> {
        let stated = |row: usize| match chosen[row].quantity {
            Quantity::Voltage(unit) => Some(unit),
            _ => None,
        };
        let unstated: Vec<usize> = (0..chosen.len()).filter(|&row| stated(row).is_none()).collect();
        let mut fallback = Unit::Millivolt;
        if let Some(given) = given {
            let what = Message::from(format!("read in {given}, as "))
                .then(Setting::Unit)
                .then(" says, though the file states another unit");
            self.note_leads(|row| stated(row).is_some_and(|unit| unit != given), what);
        } else if !unstated.is_empty() {
            let swing = self.typical_swing(&unstated)?;
            // An ECG swings by at most 5 mV, and f-waves alone by as little as 0.03 mV.
            fallback = match swing {
                30_000.0.. => Unit::Nanovolt,
                30.0.. => Unit::Microvolt,
                _ if swing > 0.0 && swing < 0.007 => Unit::Volt,
                _ => Unit::Millivolt,
            };
            if !(implies_millivolts && fallback == Unit::Millivolt) {
                let guess = format!(
                    "the file states no unit, so {fallback} was guessed from the amplitude"
                );
                self.messages.push(
                    Message::from(guess)
                        .then("; if that is wrong, give it with ")
                        .then(Setting::Unit),
                );
            }
        }
        for (row, factor) in self.millivolts.iter_mut().enumerate() {
            *factor = given.or(stated(row)).unwrap_or(fallback).millivolts();
        }
        let mut units: Vec<String> =
            (0..chosen.len()).filter_map(stated).map(|u| u.to_string()).collect();
        units.sort();
        units.dedup();
        let from_file = format!("{}, from {}", units.join(" and "), self.unit_origin);
        let guessed = format!("{fallback}, guessed from the amplitude");
        self.unit_origin = match given {
            Some(given) => Message::from(format!("{given}, from ")).then(Setting::Unit),
            None if unstated.is_empty() => from_file.into(),
            None if units.is_empty() => guessed.into(),
            None => format!("{from_file}; otherwise {guessed}").into(),
        };
        Ok(())
    }

    /// Says so if the amplitude is one that only another unit explains.
    fn check_stated_units(&mut self, chosen: &[&Channel]) -> Result<()> {
        /// A thousandth of a large ECG's swing, and a thousand times that of f-waves alone.
        const PLAUSIBLE_MV: Range<f64> = 0.004..30.0;
        let Some(unit) = chosen.iter().find_map(|channel| match channel.quantity {
            Quantity::Voltage(unit) => Some(unit),
            _ => None,
        }) else {
            return Ok(());
        };
        let in_unit = |&row: &usize| chosen[row].quantity == Quantity::Voltage(unit);
        let swing = self.typical_swing(&(0..chosen.len()).filter(in_unit).collect::<Vec<_>>())?
            * unit.millivolts();
        if swing > 0.0 && !PLAUSIBLE_MV.contains(&swing) {
            let note = format!(
                "the file states {unit}, in which the leads span {} mV, unlike an ECG; if that is wrong, give the unit with ",
                swing as f32
            );
            self.messages.push(Message::from(note).then(Setting::Unit));
        }
        Ok(())
    }

    /// The median over leads and 2-second pieces of the range of values, which neither an offset
    /// nor an artefact moves. Zero if all is flat.
    fn typical_swing(&mut self, rows: &[usize]) -> Result<f64> {
        const PIECES: usize = 16;
        let length = ((2.0 * self.fs) as usize).clamp(16, 4096);
        let stride = (self.sample_count / PIECES).max(length);
        let mut swings = Vec::new();
        for start in (0..self.sample_count).step_by(stride) {
            let piece = self.read_stored(start..(start + length).min(self.sample_count))?;
            for &row in rows {
                let finite = || piece.row(row).iter().copied().filter(|value| value.is_finite());
                swings.push(finite().fold(f64::MIN, f64::max) - finite().fold(f64::MAX, f64::min));
            }
        }
        swings.retain(|&swing| swing > 0.0);
        swings.sort_by(f64::total_cmp);
        Ok(swings.get(swings.len() / 2).copied().unwrap_or(0.0))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Reader"))
            .field("format", &self.format)
            .field("fs", &self.fs)
            .field("leads", &self.leads)
            .field("sample_count", &self.sample_count)
            .finish_non_exhaustive()
    }
}

fn settle_rate(stated: Option<f64>, given: Option<f64>, notes: &mut Vec<Message>) -> Result<f64> {
    let Some(fs) = given.or(stated) else {
        let reason = "the file does not state its sampling rate; give it in Hz with ";
        return Err(Error::new(ErrorKind::NeedsOption, Message::from(reason).then(Setting::Rate)));
    };
    if let Some(stated) = stated.filter(|stated| (stated - fs).abs() > 1e-4 * fs) {
        let note = Message::from(format!("read at {fs} Hz, as ")).then(Setting::Rate);
        notes.push(note.then(format!(" says, though the file states {stated} Hz")));
    }
    if !(fs > 0.0 && fs <= limits::RATE_HZ) {
        let reason = format!(
            "a sampling rate of {fs} Hz lies outside the limit of 0 to {} Hz; give the true one with ",
            limits::RATE_HZ
        );
        return Err(Error::new(ErrorKind::Limit, Message::from(reason).then(Setting::Rate)));
    }
    Ok(fs)
}

/// Linear between samples, level after the last, and missing beyond that.
fn interpolate(samples: &[f64], position: f64) -> f64 {
    let (index, fraction) = (position as usize, position.fract());
    match samples.get(index..) {
        Some([left, right, ..]) if fraction > 0.0 => left + fraction * (right - left),
        Some([left, ..]) => *left,
        _ => f64::NAN,
    }
}
