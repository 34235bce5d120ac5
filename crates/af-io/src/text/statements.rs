//! What the lines above a table state about its rate, unit and scale.

use af_record::{Message, Setting, Unit};

use crate::measure::{Measure, hertz, seconds, voltage};
use crate::rate::Claim;
use crate::select::{is_one_of, names_ecg, names_other, words};

pub(super) const UNIT_KEYS: &str = "unit units einheit unité unités unidad unidades unità unidade \
    eenheid enhet jednostka единица 単位 单位 단위";
/// In lower case, without what is no letter.
const RATE_KEYS: [&str; 11] = [
    "samplingrate",
    "samplerate",
    "samplingfreq",
    "samplefreq",
    "samplespersec",
    "abtastrate",
    "abtastfreq",
    "messrate",
    "chantillonnage",
    "muestreo",
    "campionamento",
];
const INTERVAL_KEYS: [&str; 5] =
    ["samplinginterval", "sampleinterval", "samplingperiod", "sampleperiod", "timestep"];
/// Parts of the names of other frequencies.
const OTHER_KEYS: [&str; 12] = [
    "filter", "pass", "notch", "mains", "line", "power", "cutoff", "band", "heart", "pulse",
    "dominant", "resp",
];
/// In bytes.
const LONGEST_KEY: usize = 256;
const SCALE_KEYS: &str = "gain scale scaling resolution sensitivity lsb factor unit units";

/// Each with the number of its line.
#[derive(Debug, Default)]
pub(super) struct Statements {
    pub rates: Vec<Claim>,
    pub unit: Option<(Unit, usize)>,
    pub notes: Vec<Message>,
    units_differ: bool,
}

impl Statements {
    /// Takes what it can use from a line such as `Sample Rate,512 hertz` or `Units:= mV`.
    pub(super) fn read(&mut self, line: &str, number: usize) {
        let lower = line.to_lowercase();
        let (mut rest, mut searched, mut scales) = (&*lower, 0, false);
        let known = self.rates.len();
        // Each number, with the text between it and the one before.
        while let Some(digit) =
            rest[searched..].find(|c: char| c.is_ascii_digit()).map(|at| at + searched)
        {
            let (key, value) =
                rest.split_at(digit - usize::from(rest[searched..digit].ends_with(" .")));
            let Some(measure) = Measure::leading(value) else { break };
            // The 1 of `Sampling rate ch1: 500` belongs to the key.
            if measure.rest.starts_with([':', '=']) && key.len() < LONGEST_KEY {
                searched = rest.len() - measure.rest.len();
                continue;
            }
            let claim = |(fs, explicit)| Claim { fs, origin: format!("line {number}"), explicit };
            // After the rate, as in `500 Hz (resampled from 1000 Hz)`, only its very name counts.
            let counts = self.rates.len() == known || names_rate(key);
            self.rates.extend(rate(key, measure).filter(|_| counts).map(claim));
            scales |= is_scale(key, measure);
            (rest, searched) = (measure.rest, 0);
        }
        if scales {
            let note = format!(
                "line {number} states a gain or a scale, which was not applied; if the values are counts, scale them first and give their unit with "
            );
            self.notes.push(Message::from(note).then(Setting::Unit));
        } else if let Some(unit) = unit(line).filter(|_| !self.units_differ) {
            if let Some((known, other)) = self.unit.filter(|&(known, _)| known != unit) {
                let note = format!(
                    "line {number} states {unit} and line {other} {known}, so neither was used"
                );
                self.notes.push(note.into());
                self.units_differ = true;
            }
            self.unit = (!self.units_differ).then_some((unit, number));
        }
    }
}

/// Whether a lower-case text is what a sampling rate is called.
pub(super) fn names_rate(key: &str) -> bool {
    let letters: String = key.chars().filter(|c| c.is_alphabetic()).collect();
    RATE_KEYS.iter().any(|known| letters.contains(known))
        || words(key).any(|word| is_one_of(&word, "fs srate sfreq"))
}

fn concerns_other_signal(key: &str) -> bool {
    let is_other = |word: String| word != "rate" && word != "id" && names_other(&word);
    words(key).any(is_other) && !words(key).any(|word| word.len() > 1 && names_ecg(&word))
}

/// The rate that a number states after `key`, and whether it is called the sampling rate.
fn rate(key: &str, measure: Measure<'_>) -> Option<(f64, bool)> {
    let letters: String = key.chars().filter(|c| c.is_alphabetic()).collect();
    let has = |keys: &[&str]| keys.iter().any(|known| letters.contains(known));
    let (unit, last_word) = (measure.unit(), words(key).last().unwrap_or_default());
    let per_sample = measure.rest.split_whitespace().next().is_some_and(|u| u.ends_with("/sample"));
    let in_hertz = hertz(unit).or(hertz(&last_word));
    let own = last_clause(key).replace([' ', '-', '_'], "");
    let is_other =
        !names_rate(last_clause(key)) && OTHER_KEYS.iter().any(|other| own.contains(other));
    if is_other || concerns_other_signal(key) {
        None
    } else if measure.rest.starts_with("samples/s") {
        Some((measure.rate(1.0)?, true))
    } else if has(&INTERVAL_KEYS) || per_sample || words(key).any(|word| word == "dt") {
        Some((measure.rate_of_interval(seconds(unit).or(seconds(&last_word))?)?, true))
    } else if names_rate(key) && seconds(unit).is_none() {
        Some((measure.rate(in_hertz.unwrap_or(1.0))?, true))
    } else if !has(&OTHER_KEYS) && (unit == "hertz" || has(&["freq", "rate", "sampl"])) {
        Some((measure.rate(in_hertz?)?, has(&["sampl"])))
    } else {
        None
    }
}

/// A key begins after the previous value, as in `Units: mV, resolution: 16 bits`.
fn last_clause(key: &str) -> &str {
    key.trim_end_matches([',', ';', ' ']).rsplit([',', ';']).next().unwrap_or(key)
}

/// As in `Resolution: 4.88 uV` or `Gain: 200 adu/mV`, but not the paper's `10 mm/mV`.
fn is_scale(key: &str, measure: Measure<'_>) -> bool {
    let key = last_clause(key);
    let nearby = || words(key).chain(words(measure.rest).take(3));
    words(key).any(|word| is_one_of(&word, SCALE_KEYS))
        && measure.value(b"") != Some(1.0)
        && nearby().any(|word| voltage(&word).is_some())
        && !nearby().any(|word| is_one_of(&word, "mm cm div"))
}

fn unit(line: &str) -> Option<Unit> {
    let is_mark = |c: char| c.is_whitespace() || ",;:=|\"'()[]_".contains(c);
    let mut parts = line.split(is_mark).filter(|part| !part.is_empty());
    let key = parts.position(|part| is_one_of(&part.to_lowercase(), UNIT_KEYS))?;
    let before: Vec<String> = words(line).take(key).collect();
    voltage(parts.next()?.trim_end_matches('.'))
        .filter(|_| !concerns_other_signal(&before.join(" ")))
}
