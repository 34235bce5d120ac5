//! Which channels of a file are read.

use af_record::{
    Message, STANDARD_LEADS, Setting, find_leads, names_catheter, standard_lead, tidy_lead_names,
};

use crate::source::{Channel, Company, Contents, Quantity};
use crate::{Error, ErrorKind, ReadOptions, Result};

/// Words of a name, without their trailing digits, that mark another signal than a surface ECG.
const OTHER_WORDS: &str = "abd abdo abdomen abp acc accel accx accy accz age airflow annotation \
    annotations art battery bp bpm class co cvp eda event events flow gsr gyro hr ibi icp id label \
    labels loc marker markers nbp pap pcg peak peaks ppg pulse quality rate roc rpeak rpeaks rr sao \
    scg sex snore spo status stim thor thorax trig trigger";
const OTHER_PREFIXES: [&str; 7] = ["eeg", "eog", "emg", "resp", "pleth", "temp", "press"];
/// Electrodes of the 10-20 system that no ECG lead is named like.
const SCALP: [&str; 8] = ["fp1", "fp2", "fpz", "fz", "cz", "pz", "oz", "afz"];

pub(crate) fn is_one_of(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub(crate) fn words(name: &str) -> impl Iterator<Item = String> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(str::to_lowercase)
}

pub(crate) fn stem(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The lead of one of SCP-ECG's numbers, which DICOM uses too.
pub(crate) fn coded_lead(number: usize) -> Option<&'static str> {
    const FROM_9: [&str; 12] =
        ["V7", "V2R", "V3R", "V4R", "V5R", "V6R", "V7R", "X", "Y", "Z", "CC5", "CM5"];
    Some(match number {
        1..=2 => STANDARD_LEADS[number - 1],
        3..=8 => STANDARD_LEADS[number + 3],
        9..=20 => FROM_9[number - 9],
        61..=64 => STANDARD_LEADS[number - 59],
        65..=67 => ["-aVR", "V8", "V9"][number - 65],
        _ => return None,
    })
}

/// Whether the name is that of a surface ECG lead.
pub(crate) fn names_ecg(name: &str) -> bool {
    let lead_word = |word: String| {
        let stems = ["v", "vx", "vy", "vz", "mcl", "cm", "cc", "mv", "lead", "avr"];
        word.contains("ecg")
            || word.contains("ekg")
            || stems.contains(&stem(word.trim_end_matches('r')))
    };
    standard_lead(name).is_some() || words(name).any(lead_word)
}

/// Whether the name is that of another signal.
pub(crate) fn names_other(name: &str) -> bool {
    let is_other = |word: String| {
        is_one_of(stem(&word), OTHER_WORDS)
            || OTHER_PREFIXES.iter().any(|prefix| word.starts_with(prefix))
    };
    names_catheter(name) || words(name).any(is_other)
}

/// The chosen channels and their tidy names. Says in the notes what was left out.
pub(crate) fn choose(
    contents: &mut Contents,
    options: &ReadOptions,
) -> Result<Vec<(usize, String)>> {
    let channels = &contents.channels;
    let stated: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let names = tidy_lead_names(&stated);
    let is_voltage =
        |channel: &Channel| matches!(channel.quantity, Quantity::Voltage(_) | Quantity::Unstated);
    let mut chosen: Vec<usize> = Vec::new();
    for wanted in &options.leads {
        let exact =
            |names: &[String]| names.iter().position(|n| n.eq_ignore_ascii_case(wanted.trim()));
        let index = match exact(&stated).or_else(|| exact(&names)) {
            Some(index) => index,
            None => find_leads(&names, &[wanted])?[0],
        };
        if let (Quantity::Other(unit), None) = (&channels[index].quantity, options.unit) {
            let reason = format!(
                "channel {} is in {unit}, which is not a voltage; choose another with ",
                names[index]
            );
            let reason = Message::from(reason)
                .then(Setting::Leads)
                .then(", or give its true unit with ")
                .then(Setting::Unit);
            return Err(Error::new(ErrorKind::InvalidArgument, reason));
        }
        if channels[index].quantity == Quantity::Unused {
            let reason = format!(
                "channel {} has no samples or no scale; choose another with ",
                names[index]
            );
            let reason = Message::from(reason).then(Setting::Leads);
            return Err(Error::new(ErrorKind::InvalidArgument, reason));
        } else if !chosen.contains(&index) {
            chosen.push(index);
        }
    }
    if options.leads.is_empty() {
        let surely = |c: &Channel| {
            standard_lead(&c.name).is_some() || names_ecg(&c.name) && !names_other(&c.name)
        };
        let scalp = || stated.iter().flat_map(|name| words(name)).any(|w| SCALP.contains(&&*w));
        let strict = match contents.company {
            Company::Leads => false,
            Company::Polygraphic => channels.iter().any(surely) || scalp(),
            Company::Catheters => true,
        };
        let is_ecg = |c: &Channel| {
            (is_voltage(c) || options.unit.is_some() && surely(c) && c.quantity != Quantity::Unused)
                && (surely(c) || !strict && !names_other(&c.name))
        };
        let left_out: Vec<usize>;
        (chosen, left_out) = (0..channels.len()).partition(|&index| is_ecg(&channels[index]));
        let left_out = list(left_out.iter().map(|&index| &names[index]));
        if chosen.is_empty() && channels.iter().any(|c| is_voltage(c) || surely(c)) {
            let reason = format!(
                "no channel is marked as an ECG in a unit of voltage; choose among {left_out} with "
            );
            let reason = Message::from(reason).then(Setting::Leads);
            return Err(Error::new(ErrorKind::NeedsOption, reason));
        } else if chosen.is_empty() {
            return Err(Error::no_signal(format!(
                "none of its channels ({left_out}) is a voltage"
            )));
        } else if !left_out.is_empty() {
            contents.notes.push(format!("left out as not a surface ECG: {left_out}").into());
        }
    }
    Ok(chosen.into_iter().map(|index| (index, names[index].clone())).collect())
}

/// Names for a message, which a 256-lead map must not flood.
pub(crate) fn list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 32;
    let names: Vec<_> = names.into_iter().collect();
    let shown = names.iter().take(SHOWN).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
