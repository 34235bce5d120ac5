//! The ECG's array, with the rate, times, names and units that the other variables give it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use af_record::{Message, Setting, standard_lead};

use super::SHORTEST;
use super::array::{Array, Series};
use super::axes::Axes;
use super::choose::choose;
use super::variables::{LEAD_NAMES, UNIT_NAMES, Variables, block_of, is_called, last_part, parent};
use crate::gaps::Gaps;
use crate::measure::seconds;
use crate::rate::{self, Claim};
use crate::select::{names_ecg, names_other};
use crate::source::{Channel, Company, Contents, Quantity, Scale, Scaled, Source};
use crate::text::vendors::physionet;
use crate::text::{names_time, split_unit};
use crate::timing::Timing;
use crate::{Error, ReadOptions, Result, decode, limits};

// What variables are called, in lower case and without underscores.
const RATE_NAMES: &str = "fs fshz sr srate sfreq samplerate samplingrate samplefreq \
    samplefrequency samplingfreq samplingfrequency fsample fsamp ecgfs fsecg sampleratehz \
    samplingratehz";
const VAGUE_RATE_NAMES: &str = "freq frequency rate hz";
const TIME_NAMES: &str = "t time times tm timems timestamps ticktimes";
const GAIN_NAMES: &str = "gain adcgain scale scalefactor";
/// More nameless series than a body-surface map has may be records.
const MOST_ELECTRODES: usize = 300;
const MAX_INFO_BYTES: u64 = 1 << 20;

pub(super) struct Signal {
    pub format: &'static str,
    name: String,
    /// One array, or a vector for each lead.
    arrays: Vec<(Array, Axes)>,
    /// The series that holds times, and the seconds in its unit if known.
    own_time: Option<(usize, Option<f64>)>,
    /// A variable that holds them.
    time: Option<(String, Series)>,
    /// For each series but the time.
    leads: Vec<(String, Quantity, Scale)>,
    pub rates: Vec<Claim>,
    pub company: Company,
    unit_origin: String,
    notes: Vec<Message>,
    files: Vec<PathBuf>,
}

/// Finds the variables that describe the ECG and not another signal.
struct Kin<'a> {
    home: &'a str,
    /// The signals of another length, and their structs.
    foreign: HashSet<&'a str>,
}

impl<'a> Kin<'a> {
    fn new(variables: &'a Variables, home: &'a str, length: usize) -> Self {
        let is_signal = |array: &Array| {
            array.length() >= SHORTEST
                && array.length() != length
                && !array.series(0, 1, SHORTEST).only_rises()
        };
        let signals = variables.arrays.iter().filter(|(_, array)| is_signal(array));
        Self { home, foreign: signals.flat_map(|(name, _)| [name, parent(name)]).collect() }
    }

    /// Those of these names that share the most of their path with the ECG, as its own struct's do.
    fn nearest<T>(
        &self,
        all: &'a [(String, T)],
        names: &str,
        fits: impl Fn(&T) -> bool,
    ) -> Vec<&'a (String, T)> {
        let applies = |name: &str| {
            let owner = parent(name);
            let rest = self.home.strip_prefix(owner);
            let is_above = owner.is_empty()
                || rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
            block_of(name) == block_of(self.home)
                && (is_above || !self.foreign.contains(owner) && !names_other(owner))
        };
        let kinship = |name: &str| {
            let shared =
                name.split('.').zip(self.home.split('.')).take_while(|(a, b)| a == b).count();
            (shared, std::cmp::Reverse(name.matches('.').count()))
        };
        let mut found: Vec<_> = all
            .iter()
            .filter(|(name, it)| is_called(name, names) && applies(name) && fits(it))
            .collect();
        let best = found.iter().map(|(name, _)| kinship(name)).max();
        found.retain(|(name, _)| Some(kinship(name)) == best);
        found
    }
}

/// The value of a scalar, or of a short vector that repeats it for each lead or record.
fn uniform(array: &Array) -> Option<f64> {
    let values = array.numbers(SHORTEST - 1)?;
    values
        .first()
        .copied()
        .filter(|first| first.is_finite() && *first > 0.0 && values.iter().all(|v| v == first))
}

impl Signal {
    pub(super) fn find(
        format: &'static str,
        variables: &Variables,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut notes = Vec::new();
        let chosen = choose(variables, options.variable.as_deref(), &mut notes)?;
        let (home, axes) = (chosen[0].name, chosen[0].axes);
        let (length, width) = (axes.time.length, chosen.len() * axes.leads.length);
        limits::check_channels(width)?;
        limits::check_records(axes.records.length)?;
        axes.prepare(chosen[0].array)?;
        let kin = Kin::new(variables, home, length);
        let texts = |names, fits: &dyn Fn(usize) -> bool| {
            kin.nearest(&variables.texts, names, |texts| fits(texts.len())).first().copied()
        };

        let mut first = axes.series(chosen[0].array, 0);
        let rises =
            width > 1 && length >= SHORTEST && first.next().is_some_and(|it| it.only_rises());
        let fits = |count: usize| count == width || rises && count + 1 == width;
        // A list may begin after the time.
        let entry = |list: Option<&(String, Vec<String>)>, index: usize| match list
            .map(|(_, list)| &list[..])
        {
            Some([all]) => all.clone(),
            Some(list) => (index + list.len())
                .checked_sub(width)
                .map_or_else(String::new, |at| list[at].clone()),
            None => String::new(),
        };
        // A lone label is as likely a diagnosis or a person as a lead.
        let names =
            texts(LEAD_NAMES, &fits).filter(|(_, names)| names.len() > 1 || names_ecg(&names[0]));
        let units = texts(UNIT_NAMES, &|count| fits(count) || count == 1);
        let (mut leads, mut own_time) = (Vec::new(), None);
        for index in 0..width {
            let (label, unit) = (entry(names, index), entry(units, index));
            let (label, own_unit) = split_unit(&label);
            let unit = if own_unit.is_empty() { &unit } else { own_unit };
            let is_time = label.len() > 1 && names_time(label) && width > 1;
            if own_time.is_none() && (is_time || rises && index == 0) {
                let note =
                    format!("the first series of {home} only rises, so it was taken for time");
                notes.extend((!is_time).then(|| note.into()));
                own_time = Some((index, seconds(unit)));
                continue;
            }
            let own = chosen.get(index).filter(|_| chosen.len() == width);
            let name = own.and_then(|it| standard_lead(last_part(it.name))).unwrap_or(label);
            leads.push((name.to_owned(), Quantity::of(unit), Scale::NONE));
        }

        let mut rates = Vec::new();
        for (names, explicit) in [(RATE_NAMES, true), (VAGUE_RATE_NAMES, false)] {
            for (name, array) in
                kin.nearest(&variables.arrays, names, |array| uniform(array).is_some())
            {
                rates.extend(uniform(array).map(|fs| Claim {
                    fs,
                    origin: format!("the variable {name}"),
                    explicit,
                }));
            }
        }
        let series = |array: &Array| array.series(0, 1, length);
        let is_time = |array: &Array| {
            array.is_vector() && array.length() == length && series(array).only_rises()
        };
        let time = kin
            .nearest(&variables.arrays, TIME_NAMES, is_time)
            .first()
            .map(|(name, array)| (name.clone(), series(array)));
        let gains = kin.nearest(&variables.arrays, GAIN_NAMES, |array| {
            uniform(array).is_some_and(|gain| gain != 1.0)
        });
        if let Some((name, _)) = gains.first() {
            notes.push(format!("the variable {name} was not applied to the samples").into());
        }
        let signal = Self {
            format,
            name: home.to_owned(),
            arrays: chosen.iter().map(|it| (it.array.clone(), it.axes)).collect(),
            own_time,
            time,
            leads,
            rates,
            company: Company::Leads,
            unit_origin: units
                .or(names)
                .map(|(name, _)| format!("the variable {name}"))
                .unwrap_or_default(),
            notes,
            files: Vec::new(),
        };
        Ok(signal.with_doubts(names.is_some()))
    }

    fn with_doubts(mut self, is_named: bool) -> Self {
        let axes = self.arrays[0].1;
        if axes.is_doubtful {
            self.notes.push(format!("{}; if that is wrong, save it as records by samples by leads, with a list `leads`", self.reading()).into());
        } else if !is_named && axes.leads.length > MOST_ELECTRODES {
            let note = format!(
                "{}; if each is a record, save it with a third dimension of 1, or choose one with ",
                self.reading()
            );
            self.notes.push(Message::from(note).then(Setting::Leads));
        }
        self
    }

    fn reading(&self) -> String {
        let (array, Axes { records, time, leads, .. }) = &self.arrays[0];
        let (name, size) = (&self.name, array.size());
        format!(
            "{name} ({size}) is read as {} record(s) of {} samples in {} lead(s)",
            records.length, time.length, leads.length
        )
    }

    /// Their number and a description, if there are several.
    pub(super) fn records(&self) -> Option<(usize, String)> {
        Some(self.arrays[0].1.records.length)
            .filter(|&count| count > 1)
            .map(|count| (count, self.reading()))
    }

    /// PhysioNet's `val` holds counts, whose names and gains are in an `.info` file beside it.
    pub(super) fn amend_from_info(&mut self, path: &Path) -> Result<()> {
        let Some(file) = decode::beside(path, "info").filter(|_| self.name == "val") else {
            return Ok(());
        };
        let info = physionet::read_info(&decode::text(&decode::read_whole(&file, MAX_INFO_BYTES)?));
        let Some(info) = info.map_err(|error| error.in_file(&file))? else { return Ok(()) };
        if info.signals.len() != self.leads.len() {
            let (listed, held) = (info.signals.len(), self.leads.len());
            return Err(Error::damaged(format!(
                "the .info file beside it lists {listed} signals, and it holds {held}"
            )));
        }
        self.rates.extend(info.fs.map(|fs| Claim::new(fs, "the .info file")));
        (self.leads, self.unit_origin) = (info.signals, "the .info file".into());
        self.files = vec![path.to_owned(), file];
        Ok(())
    }

    pub(super) fn read(&self, record: usize, given_fs: Option<f64>) -> Result<Contents> {
        let mut series: Vec<Series> =
            self.arrays.iter().flat_map(|(array, axes)| axes.series(array, record)).collect();
        let (count, mut notes) = (self.arrays[0].1.time.length, self.notes.clone());
        let times = match (self.own_time, &self.time) {
            (Some((index, unit)), _) => {
                Some((timing(&series.remove(index), unit)?, format!("the time in {}", self.name)))
            }
            (None, Some((name, time))) => {
                Some((timing(time, None)?, format!("the time in {name}")))
            }
            (None, None) => None,
        };
        let rate = rate::weigh(self.rates.clone(), times, given_fs, &mut notes)?;
        let gaps = Gaps::new(count, &rate.gaps)?;
        limits::check_expansion(
            gaps.count() as u64 * series.len() as u64,
            (count * series.len()) as u64,
        )?;
        notes.extend(gaps.note().map(Into::into));
        let channel = |(name, quantity, _): &(String, Quantity, Scale)| {
            Channel::new(name, quantity.clone(), rate.fs, gaps.count())
        };
        let channels = self.leads.iter().map(channel).collect();
        let source = Scaled(self.leads.iter().map(|lead| lead.2).collect(), Box::new(series));
        Ok(Contents {
            notes,
            company: self.company,
            doubts_unit: true,
            rate_origin: rate.origin,
            unit_origin: self.unit_origin.clone(),
            files: self.files.clone(),
            ..Contents::new(self.format, channels, (gaps, Box::new(source) as Box<dyn Source>))
        })
    }
}

fn timing(time: &Series, unit: Option<f64>) -> Result<Timing> {
    let mut timing = Timing::new(unit, &time.values(0..512)?);
    for piece in time.pieces() {
        let (start, times) = piece?;
        (start..).zip(times).for_each(|(row, time)| timing.push(row, row + 1, time));
    }
    Ok(timing)
}
