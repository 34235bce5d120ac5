use std::collections::HashMap;

use crate::{Error, Result};

/// The twelve standard leads, in their usual order and spelling.
pub const STANDARD_LEADS: [&str; 12] =
    ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];

/// The standard lead that `name` spells, as in `avr`, `Lead II`, `ECG V1` or `MLII`.
///
/// An inverted lead (`-aVR`) and a difference (`I-II`) are leads of their own.
pub fn standard_lead(name: &str) -> Option<&'static str> {
    let name = name.trim().to_lowercase();
    let is_mark = |c: char| !c.is_alphanumeric();
    let mut bare = name.as_str();
    for prefix in ["mdc", "ecg", "ekg", "lead", "ml"] {
        bare = bare.trim_start_matches(is_mark).strip_prefix(prefix).unwrap_or(bare);
    }
    let minus = ['-', '\u{2212}'];
    let joined = bare.len() < name.len() && bare.starts_with('-');
    let core = bare.trim_start_matches(is_mark);
    if !joined && bare[..bare.len() - core.len()].ends_with(minus) {
        return None;
    }
    let core = core.trim_end_matches(is_mark);
    let core =
        ["ecg", "ekg", "-ref"].iter().fold(core, |rest, s| rest.strip_suffix(s).unwrap_or(rest));
    let core = core.trim_end_matches(is_mark);
    // The limb leads of French, Spanish and Italian devices.
    let core = core.strip_prefix('d').filter(|rest| rest.starts_with('i')).unwrap_or(core);
    let core = if core.starts_with('i') { core.to_owned() } else { core.replace([' ', '_'], "") };
    STANDARD_LEADS.into_iter().find(|lead| lead.eq_ignore_ascii_case(&core))
}

/// The position in `available` of each wanted lead, in any case or standard spelling.
pub fn find_leads(available: &[String], wanted: &[impl AsRef<str>]) -> Result<Vec<usize>> {
    let find = |name: &str| {
        let standard = standard_lead(name);
        (available.iter().position(|lead| lead.eq_ignore_ascii_case(name.trim())))
            .or_else(|| {
                available
                    .iter()
                    .position(|lead| standard.is_some() && standard_lead(lead) == standard)
            })
            .ok_or_else(|| Error::UnknownLead {
                name: name.to_owned(),
                available: available.to_vec(),
            })
    };
    wanted.iter().map(|name| find(name.as_ref())).collect()
}

/// Names in the standard spelling where there is one, none empty and no two alike.
pub fn tidy_lead_names(names: &[impl AsRef<str>]) -> Vec<String> {
    let mut tidy: Vec<String> = Vec::with_capacity(names.len());
    // For each name that is taken, the number of its last copy.
    let mut taken: HashMap<String, usize> = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        let printable = name.as_ref().replace(char::is_control, " ");
        let name = printable.trim();
        let stem = match standard_lead(name) {
            Some(standard) => standard.to_owned(),
            None if name.is_empty() => format!("ch{}", index + 1),
            None => name.to_owned(),
        };
        let key = stem.to_ascii_lowercase();
        let (mut name, mut copy) = (stem.clone(), taken.get(&key).copied().unwrap_or(1));
        while taken.contains_key(&name.to_ascii_lowercase()) {
            copy += 1;
            name = format!("{stem}_{copy}");
        }
        taken.insert(name.to_ascii_lowercase(), 1);
        taken.insert(key, copy);
        tidy.push(name);
    }
    tidy
}
