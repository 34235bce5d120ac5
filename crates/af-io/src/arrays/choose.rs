//! Which of a file's arrays is the ECG.

use af_record::{Message, Setting, standard_lead};

use super::SHORTEST;
use super::array::Array;
use super::axes::Axes;
use super::variables::{LEAD_NAMES, Variables, is_called, last_part, parent};
use crate::select::{list, names_ecg, names_other};
use crate::{Error, ErrorKind, Result};

/// Beside a table that cannot be read, a shorter array is rather a list of measurements than the
/// ECG: 10 s at 100 Hz.
const CONVINCING: usize = 1000;
const PLAIN: &str =
    "tables, objects and complex arrays are not read, so save the ECG as a plain matrix";

pub(super) struct Candidate<'a> {
    pub name: &'a str,
    pub array: &'a Array,
    pub axes: Axes,
}

fn describe(found: &[Candidate<'_>]) -> String {
    list(found.iter().map(|it| format!("{} ({})", it.name, it.array.size())))
}

fn prefer(found: &mut Vec<Candidate<'_>>, keep: impl Fn(&Candidate<'_>) -> bool) {
    if found.len() > 1 && found.iter().any(&keep) {
        found.retain(keep);
    }
}

/// The ECG's array, or its vectors where each is a lead. Notes anything that was uncertain.
pub(super) fn choose<'a>(
    variables: &'a Variables,
    wanted: Option<&str>,
    notes: &mut Vec<Message>,
) -> Result<Vec<Candidate<'a>>> {
    let lists = variables.texts.iter().filter(|(name, _)| is_called(name, LEAD_NAMES));
    let mut named: Vec<usize> = lists
        .filter(|(_, texts)| texts.iter().any(|text| names_ecg(text)))
        .map(|(_, texts)| texts.len())
        .collect();
    named.sort_unstable();
    named.dedup();
    let (mut found, mut unread) = (Vec::new(), variables.unread.clone());
    for (name, array) in variables.arrays.iter().filter(|(_, array)| array.count() > 0) {
        match Axes::of(array, &named) {
            Some(axes) => found.push(Candidate { name, array, axes }),
            None if array.count() < CONVINCING => {}
            None => unread.push(format!("{name} ({})", array.size())),
        }
    }
    if let Some(wanted) = wanted {
        // HDF5's tools write a path with slashes.
        let wanted = wanted.trim().trim_start_matches('/').replace('/', ".");
        if let Some(exact) = found.iter().position(|it| it.name == wanted) {
            return Ok(vec![found.swap_remove(exact)]);
        }
        let all = describe(&found);
        found.retain(|it| {
            it.name.strip_prefix(&wanted).is_some_and(|rest| rest.starts_with(['.', '(', '{']))
        });
        if found.is_empty() {
            let reason = Message::from(format!("there is no real matrix {wanted}; give "))
                .then(Setting::Variable)
                .then(format!(" one of: {all}"));
            return Err(Error::new(ErrorKind::InvalidArgument, reason));
        }
        unread.clear();
    }
    found.retain(|it| it.axes.time.length > 1);
    prefer(&mut found, |it| it.axes.time.length >= SHORTEST);
    // Ages and diagnoses have a row for each record.
    let records = found.iter().map(|it| it.axes.records.length).max().filter(|&count| count > 1);
    prefer(&mut found, |it| {
        it.axes.records.length > 1 || !records.is_some_and(|n| it.array.shape.contains(&n))
    });
    prefer(&mut found, |it| it.axes.series(it.array, 0).take(2).any(|series| !series.only_rises()));

    let unread = list(unread);
    let Some(first) = found.first() else {
        let but = if unread.is_empty() { String::new() } else { format!(", but {unread}") };
        return Err(Error::new(
            ErrorKind::NoSignal,
            format!("the file holds no real matrix{but}; {PLAIN}"),
        ));
    };
    if found.len() > 1 && !are_leads(&found, &named) {
        let reason =
            format!("several variables could be the ECG: {}; choose one with ", describe(&found));
        return Err(Error::new(
            ErrorKind::NeedsOption,
            Message::from(reason).then(Setting::Variable),
        ));
    }
    let own = last_part(first.name);
    let is_other = wanted.is_none() && names_other(own) && !names_ecg(own);
    let is_unlikely = is_other || first.axes.time.length < CONVINCING && !names_ecg(own);
    if !unread.is_empty() && is_unlikely {
        let reason =
            format!("the ECG may be in {unread}; {PLAIN}, or choose {} with ", describe(&found));
        return Err(Error::new(
            ErrorKind::NeedsOption,
            Message::from(reason).then(Setting::Variable),
        ));
    } else if !unread.is_empty() {
        notes.push(
            format!("{} was taken for the ECG; {unread} cannot be read", describe(&found)).into(),
        );
    } else if is_other {
        notes.push(
            format!("{} was taken for the ECG, though it is named as something else", first.name)
                .into(),
        );
    }
    Ok(found)
}

/// Whether they are vectors of one length that are named after leads, or the cells of one cell
/// array with as many lead names.
fn are_leads(found: &[Candidate<'_>], named: &[usize]) -> bool {
    fn cell_of(name: &str) -> Option<&str> {
        Some(name.strip_suffix('}')?.rsplit_once('{')?.0)
    }
    let first = &found[0];
    let is_named = |it: &Candidate<'_>| {
        standard_lead(last_part(it.name)).is_some() && parent(it.name) == parent(first.name)
    };
    let is_cell =
        |it: &Candidate<'_>| cell_of(it.name).is_some_and(|cell| Some(cell) == cell_of(first.name));
    found.iter().all(|it| it.array.is_vector() && it.array.length() == first.array.length())
        && (found.iter().all(is_named) || found.iter().all(is_cell) && named.contains(&found.len()))
}
