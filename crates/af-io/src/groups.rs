//! Formats that store their leads in several groups: DICOM, HL7 aECG and GE MUSE.

use af_record::{Message, Setting, find_leads, tidy_lead_names};

use crate::ReadOptions;
use crate::select::{list, names_ecg};
use crate::source::{Channel, Contents};

/// Leads with their samples.
pub(crate) type Group = Vec<(Channel, Vec<f64>)>;

fn names(group: &Group) -> Vec<String> {
    tidy_lead_names(&group.iter().map(|(channel, _)| &channel.name).collect::<Vec<_>>())
}

/// The largest ECG that has all the wanted leads. If none has, each lead comes from the largest
/// group that has it. `what` is the format's word for groups.
pub(crate) fn choose(
    format: &'static str,
    what: &str,
    mut groups: Vec<Group>,
    options: &ReadOptions,
) -> Contents {
    groups.sort_by_cached_key(|group| {
        let has_lead = group.iter().any(|(channel, _)| names_ecg(&channel.name));
        std::cmp::Reverse((has_lead, group.iter().map(|(_, lead)| lead.len()).sum::<usize>()))
    });
    let (count, mut notes) = (groups.len(), Vec::new());
    let has_all = |group: &Group| find_leads(&names(group), &options.leads).is_ok();
    let complete = groups.iter().position(has_all);
    let mut chosen = if count == 0 { Vec::new() } else { groups.remove(complete.unwrap_or(0)) };
    let mut known: std::collections::HashSet<String> = names(&chosen).into_iter().collect();
    let named = groups.into_iter().flat_map(|group| names(&group).into_iter().zip(group));
    let (other_names, others): (Vec<_>, Vec<_>) =
        named.filter(|(name, _)| known.insert(name.clone())).unzip();
    if complete.is_none() {
        chosen.extend(others);
    } else if count > 1 && options.leads.is_empty() {
        let note = Message::from(format!("of {count} {what}, the largest ECG was read"));
        notes.push(match list(other_names) {
            others if others.is_empty() => note,
            others => note.then(format!("; the others have {others} for ")).then(Setting::Leads),
        });
    }
    let (channels, leads): (Vec<_>, Vec<Vec<f64>>) = chosen.into_iter().unzip();
    Contents { notes, ..Contents::new(format, channels, leads) }
}
