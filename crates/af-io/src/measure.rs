//! The one parser of numbers and their units, for cells, headings and headers.

use af_record::Unit;

/// Marks that only ever group thousands.
const SPACES: [char; 5] = [' ', '\'', '\u{a0}', '\u{202f}', '\u{2019}'];
/// No ECG is sampled more slowly, so `1,024 Hz` and `1.000 Hz` are thousands.
const SLOWEST_HZ: f64 = 50.0;
/// The micro sign of other code pages as Latin-1 shows it: Shift JIS, GBK and EUC-JP, EUC-KR, Big5,
/// DOS, UTF-8 that was decoded twice, and what is left where it could not be encoded.
const MICRO_SIGNS: [&str; 9] = ["\u{83}Ê", "¦Ì", "¥ì", "£g", "æ", "Âµ", "Î¼", "\u{fffd}", "?"];

/// A number as it is written, and what follows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure<'a> {
    digits: &'a str,
    pub rest: &'a str,
}

impl<'a> Measure<'a> {
    /// The number that `text` begins with.
    pub(crate) fn leading(text: &'a str) -> Option<Self> {
        let text = text.trim_start();
        let digits_at = |at: usize| text[at..].bytes().take_while(u8::is_ascii_digit).count();
        let mut end = usize::from(text.starts_with(['-', '+']));
        let mut seen = false;
        while let Some(c) = text[end..].chars().next() {
            let next = end + c.len_utf8();
            let belongs = match c {
                '0'..='9' => true,
                '.' | ',' => digits_at(next) > 0,
                'e' | 'E' if seen => {
                    let start = next + usize::from(text[next..].starts_with(['-', '+']));
                    if digits_at(start) > 0 {
                        end = start + digits_at(start);
                    }
                    false
                }
                _ => seen && SPACES.contains(&c) && digits_at(next) == 3,
            };
            if !belongs {
                break;
            }
            (end, seen) = (next, seen || c.is_ascii_digit());
        }
        seen.then(|| Self { digits: &text[..end], rest: text[end..].trim_start() })
    }

    /// Its value, where a lone comma or point is the decimal one unless `grouping` lists it.
    pub(crate) fn value(self, grouping: &[u8]) -> Option<f64> {
        number(self.digits, grouping).filter(|value| value.is_finite())
    }

    /// The word after the number.
    pub(crate) fn unit(self) -> &'a str {
        let rest = self.rest.trim_start_matches(['(', '[', ',', ';', '\t', '"', ' ']);
        &rest[..rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len())]
    }

    /// As a sampling rate in Hz, from a number that counts so many `hertz`.
    pub(crate) fn rate(self, hertz: f64) -> Option<f64> {
        // A table may repeat the rate for each column.
        let first = self.digits.split(',').next()?;
        let repeats = self.digits.split(',').all(|other| other == first);
        let digits = if repeats { first } else { self.digits };
        let [decimal, grouped] =
            [&b""[..], b",."].map(|marks| Some(number(digits, marks)? * hertz));
        let rate = decimal.filter(|&rate| rate >= SLOWEST_HZ).or(grouped);
        rate.filter(|rate| rate.is_normal() && *rate > 0.0)
    }

    /// The sampling rate of an interval that counts so many `seconds`, as far as its digits tell.
    pub(crate) fn rate_of_interval(self, seconds: f64) -> Option<f64> {
        let rate = 1.0 / (self.value(b"")? * seconds);
        let mantissa = self.digits.split(['e', 'E']).next()?.trim_start_matches(['0', '.', ',']);
        let figures = mantissa.bytes().filter(u8::is_ascii_digit).count();
        let doubt = (5.0 * 0.1f64.powi(figures.min(12) as i32)).min(1e-3);
        (rate.is_normal() && rate > 0.0).then(|| crate::timing::roundest(rate, doubt))
    }
}

/// A whole text as a number. A lone comma or point is the decimal one unless `grouping` lists it.
pub(crate) fn number(text: &str, grouping: &[u8]) -> Option<f64> {
    let is_mark = |c: char| matches!(c, ',' | '.') || SPACES.contains(&c);
    let mark = text.chars().find(|&c| is_mark(c));
    let marks = text.chars().filter(|&c| is_mark(c)).count();
    let groups = |&mark: &char| {
        let may_be_decimal = matches!(mark, ',' | '.') && !grouping.contains(&(mark as u8));
        (marks > 1 || !may_be_decimal) && is_grouped(text, mark)
    };
    let text = mark.filter(groups).map_or_else(|| text.to_owned(), |m| text.replace(m, ""));
    text.replace(',', ".").parse().ok().filter(|_| !text.ends_with(','))
}

/// Whether `mark` stands where it would between thousands.
pub(crate) fn is_grouped(text: &str, mark: char) -> bool {
    let digits = text.trim_start_matches(['-', '+']);
    let whole = digits.split(|c: char| c != mark && matches!(c, '.' | ',')).next().unwrap_or("");
    let mut groups = whole.split(mark);
    let first = groups.next().unwrap_or("");
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && first.len() < whole.len()
        && groups.all(|group| group.len() == 3)
}

/// A unit of voltage, whatever became of its micro sign.
pub(crate) fn voltage(unit: &str) -> Option<Unit> {
    let is_micro = |prefix: &str| MICRO_SIGNS.contains(&prefix);
    let garbled = unit.trim().strip_suffix(['V', 'v']).is_some_and(is_micro);
    unit.parse().ok().or(garbled.then_some(Unit::Microvolt))
}

/// One of a unit of time, in seconds.
pub(crate) fn seconds(unit: &str) -> Option<f64> {
    Some(match &*unit.to_lowercase() {
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "ms" | "msec" | "millis" | "millisec" | "millisecond" | "milliseconds" => 1e-3,
        "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "\u{b5}sec" | "microseconds" => 1e-6,
        "ns" | "nanoseconds" => 1e-9,
        "min" | "minutes" => 60.0,
        "hours" => 3600.0,
        _ => return None,
    })
}

/// One of a unit of frequency, in hertz.
pub(crate) fn hertz(unit: &str) -> Option<f64> {
    match &*unit.to_lowercase() {
        "hz" | "hertz" | "sps" => Some(1.0),
        "khz" | "kilohertz" | "ksps" => Some(1e3),
        _ => None,
    }
}
