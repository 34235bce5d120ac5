use crate::{Error, Result};

/// The twelve standard leads, in their usual order and spelling.
pub const STANDARD_LEADS: [&str; 12] =
    ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];

/// The standard lead that `name` spells, as in `avr`, `Lead II`, `ECG V1` or `MLII`.
pub fn standard_lead(name: &str) -> Option<&'static str> {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
    let letters = letters.to_lowercase();
    let prefixes = ["mdc", "ecg", "ekg", "lead", "ml"];
    let bare = prefixes.iter().fold(&*letters, |rest, p| rest.strip_prefix(p).unwrap_or(rest));
    STANDARD_LEADS.into_iter().find(|lead| lead.eq_ignore_ascii_case(bare))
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
pub(crate) fn tidy_names(names: &[impl AsRef<str>]) -> Vec<String> {
    let mut tidy: Vec<String> = Vec::with_capacity(names.len());
    for (index, name) in names.iter().map(|name| name.as_ref().trim()).enumerate() {
        let stem = match standard_lead(name) {
            Some(standard) => standard.to_owned(),
            None if name.is_empty() => format!("ch{}", index + 1),
            None => name.replace(char::is_control, " "),
        };
        let (mut name, mut copy) = (stem.clone(), 1);
        while tidy.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            copy += 1;
            name = format!("{stem}_{copy}");
        }
        tidy.push(name);
    }
    tidy
}
