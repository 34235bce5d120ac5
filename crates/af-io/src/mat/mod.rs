//! MATLAB's MAT files: which variable is the ECG, and what the others say about it.

mod v4;
mod v5;
#[cfg(feature = "mat73")]
mod v73;
mod variables;

use std::ops::Range;
use std::path::Path;

use af_linalg::Matrix;
use af_record::{Message, Setting, standard_lead};

use self::variables::{Array, Variables};
use crate::gaps::Gaps;
use crate::select::{is_one_of, list};
use crate::source::{Channel, Contents, Quantity, Source};
use crate::timing::{Timeline, Timing};
use crate::{Error, ErrorKind, ReadOptions, Result, decode, limits};

const MAX_BYTES: u64 = 1 << 32;
/// Beside a longer one, a shorter array is a list of measurements and no signal.
const SHORTEST: usize = 100;

// What variables are called, in lower case and without underscores.
const RATE_NAMES: &str = "fs fshz sr srate sfreq freq frequency rate hz samplerate samplingrate \
    samplefreq samplefrequency samplingfreq samplingfrequency fsample fsamp ecgfs fsecg";
const LEAD_NAMES: &str = "leads lead leadnames leadname leadlabels labels label channels \
    channelnames channellabels chnames signame signames";
const UNIT_NAMES: &str = "unit units";
const TIME_NAMES: &str = "t time times tm timems timestamps";

fn truncated() -> Error {
    Error::damaged("the file is truncated: a MAT variable claims more than it holds")
}

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn is_called(name: &str, names: &str) -> bool {
    is_one_of(&last_part(name).replace('_', "").to_lowercase(), names)
}

/// One row or column of an array, along its longer side.
#[derive(Clone)]
struct Series {
    array: Array,
    first: usize,
    stride: usize,
    count: usize,
}

impl Series {
    fn all_of(array: &Array) -> impl ExactSizeIterator<Item = Self> {
        let Array { rows, cols, .. } = *array;
        let (step, stride) = if rows >= cols { (rows, 1) } else { (1, rows) };
        (0..rows.min(cols)).map(move |i| Self {
            array: array.clone(),
            first: i * step,
            stride,
            count: rows.max(cols),
        })
    }

    fn values(&self, range: Range<usize>) -> impl Iterator<Item = f64> {
        range.map(|t| self.array.get(self.first + t * self.stride))
    }

    /// As times and the positions of beats do, and no ECG does.
    fn only_rises(&self) -> bool {
        self.values(0..self.count).is_sorted_by(|a, b| a < b)
    }
}

impl Source for Vec<Series> {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        for (row, &channel) in out.iter_rows_mut().zip(channels) {
            row.iter_mut()
                .zip(self[channel].values(range.clone()))
                .for_each(|(out, value)| *out = value);
        }
        Ok(())
    }
}

fn parse(bytes: Vec<u8>, is_v4: bool) -> Result<(&'static str, Variables)> {
    let is_hdf5 = bytes.get(512..516) == Some(b"\x89HDF");
    match bytes.get(v5::HEADER - 4..v5::HEADER) {
        _ if is_v4 => Ok(("MAT v4", v4::read(bytes)?)),
        #[cfg(feature = "mat73")]
        Some(version) if is_hdf5 || version == b"\0\x02IM" => Ok(("MAT v7.3", v73::read(bytes)?)),
        #[cfg(not(feature = "mat73"))]
        Some(version) if is_hdf5 || version == b"\0\x02IM" => {
            Err(Error::unsupported("this build lacks the feature `mat73`, which reads MAT v7.3"))
        }
        Some(_) => Ok(("MAT", v5::read(bytes)?)),
        None => Err(truncated()),
    }
}

pub(crate) fn open(path: &Path, is_v4: bool, options: &ReadOptions) -> Result<Contents> {
    let (format, variables) = parse(decode::read_whole(path, MAX_BYTES)?, is_v4)?;
    let chosen = choose(&variables, options.variable.as_deref())?;
    let (home, first) = (&chosen[0].0, &chosen[0].1);
    limits::check_channels(chosen.len() * first.rows.min(first.cols))?;
    let mut leads: Vec<Series> =
        chosen.iter().flat_map(|(_, array)| Series::all_of(array)).collect();
    let count = first.rows.max(first.cols);

    let mut notes = Vec::new();
    let is_rate = |(name, array): &&(String, Array)| {
        is_called(name, RATE_NAMES) && (array.rows, array.cols) == (1, 1)
    };
    let rates = nearest(home, variables.arrays.iter().filter(is_rate));
    let rates: Vec<f64> = rates.iter().map(|(_, array)| array.get(0)).collect();
    let stated =
        rates.first().copied().filter(|&fs| fs > 0.0 && rates.iter().all(|&other| other == fs));
    let time = if leads.len() > 1 && count >= SHORTEST && leads[0].only_rises() {
        notes.push(
            format!("the first series of {home} only rises, so it was taken for time").into(),
        );
        Some(leads.remove(0))
    } else {
        let times =
            nearest(home, variables.arrays.iter().filter(|(name, _)| is_called(name, TIME_NAMES)));
        times
            .iter()
            .find_map(|(_, array)| Series::all_of(array).next())
            .filter(|time| time.count == count && time.only_rises())
    };
    let mut timeline = Timeline::default();
    if let Some(time) = time {
        let mut timing = Timing::new(None, &time.values(0..count.min(512)).collect::<Vec<_>>());
        time.values(0..count).enumerate().for_each(|(row, time)| timing.push(row, row + 1, time));
        timeline = timing.finish(stated.or(options.fs).is_some(), &mut notes)?;
    }
    let gaps = Gaps::new(count, &timeline.gaps)?;
    limits::check_expansion(
        gaps.count() as u64 * leads.len() as u64,
        (count * leads.len()) as u64,
    )?;
    notes.extend(gaps.note().map(Into::into));

    let texts = |names: &str, fits: &dyn Fn(usize) -> bool| {
        let fitting = variables
            .texts
            .iter()
            .filter(|(name, texts)| is_called(name, names) && fits(texts.len()));
        nearest(home, fitting).first().map_or(&[][..], |(_, texts)| texts)
    };
    let names = texts(LEAD_NAMES, &|count| count == leads.len());
    // A lone label is as likely a diagnosis or a person as a lead.
    let names = if names.len() == 1 && !crate::select::names_ecg(&names[0]) { &[] } else { names };
    let units = texts(UNIT_NAMES, &|count| count == leads.len() || count == 1);
    let channel = |index: usize| {
        let own = chosen.get(index).filter(|_| chosen.len() == leads.len());
        let name = own
            .and_then(|(name, _)| standard_lead(last_part(name)))
            .or(names.get(index).map(|name| &**name));
        let quantity = units
            .get(index)
            .or(units.first())
            .map_or(Quantity::Unstated, |unit| Quantity::of(unit));
        Channel::new(name.unwrap_or_default(), quantity, stated.or(timeline.fs), gaps.count())
    };
    let channels = (0..leads.len()).map(channel).collect();
    Ok(Contents {
        notes,
        ..Contents::new(format, channels, (gaps, Box::new(leads) as Box<dyn Source>))
    })
}

/// The variables that share the most of their path with `home`, as its struct's own `fs` does.
fn nearest<'a, T>(
    home: &str,
    found: impl Iterator<Item = &'a (String, T)>,
) -> Vec<&'a (String, T)> {
    let kinship = |name: &str| {
        let shared = name.split('.').zip(home.split('.')).take_while(|(a, b)| a == b).count();
        (shared, std::cmp::Reverse(name.matches('.').count()))
    };
    let mut found: Vec<_> = found.collect();
    let best = found.iter().map(|(name, _)| kinship(name)).max();
    found.retain(|(name, _)| Some(kinship(name)) == best);
    found
}

/// The ECG's matrix, or its vectors where each is named after a lead.
fn choose<'a>(variables: &'a Variables, wanted: Option<&str>) -> Result<Vec<&'a (String, Array)>> {
    let length = |array: &Array| {
        if array.rows.min(array.cols) == 0 { 0 } else { array.rows.max(array.cols) }
    };
    let describe = |arrays: &[&(String, Array)]| {
        list(arrays.iter().map(|(name, a)| format!("{name} ({}x{})", a.rows, a.cols)))
    };
    let mut found: Vec<&(String, Array)> =
        variables.arrays.iter().filter(|(_, array)| length(array) > 0).collect();
    if let Some(wanted) = wanted.map(str::trim) {
        if let Some(exact) = found.iter().find(|(name, _)| name == wanted) {
            return Ok(vec![exact]);
        }
        let all = describe(&found);
        found.retain(|(name, _)| {
            name.strip_prefix(wanted).is_some_and(|rest| rest.starts_with(['.', '(', '{']))
        });
        if found.is_empty() {
            let reason = Message::from(format!("there is no real matrix {wanted}; give "))
                .then(Setting::Variable)
                .then(format!(" one of: {all}"));
            return Err(Error::new(ErrorKind::InvalidArgument, reason));
        }
    }
    found.retain(|(_, array)| length(array) > 1);
    let mut prefer = |keep: &dyn Fn(&Array) -> bool| {
        if found.iter().any(|(_, array)| keep(array)) {
            found.retain(|(_, array)| keep(array));
        }
    };
    prefer(&|array| length(array) >= SHORTEST);
    prefer(&|array| Series::all_of(array).take(2).any(|series| !series.only_rises()));
    let is_lead = |(name, array): &&(String, Array)| {
        let parent = |name: &'_ str| name.len() - last_part(name).len();
        standard_lead(last_part(name)).is_some()
            && name[..parent(name)] == found[0].0[..parent(&found[0].0)]
            && array.rows.min(array.cols) == 1
            && length(array) == length(&found[0].1)
    };
    if found.is_empty() {
        let reason = "the file holds no real matrix; tables, objects and complex arrays are not read, so save the ECG as a plain matrix";
        Err(Error::new(ErrorKind::NoSignal, reason))
    } else if found.len() == 1 || found.iter().all(is_lead) {
        Ok(found)
    } else {
        let reason =
            format!("several variables could be the ECG: {}; choose one with ", describe(&found));
        Err(Error::new(ErrorKind::NeedsOption, Message::from(reason).then(Setting::Variable)))
    }
}
