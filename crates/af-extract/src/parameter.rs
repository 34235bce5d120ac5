//! The options of a method, as every interface lists and sets them.

use std::fmt;

use crate::{Error, Result};

/// One option of a method.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Lower case with hyphens; a unit is its last word.
    pub name: &'static str,
    /// What it does, in one line.
    pub help: &'static str,
    /// The value when it is not set.
    pub default: &'static str,
    /// What it takes.
    pub values: Values,
    /// What releases without this option did, if that is not its default.
    pub(crate) former: Option<&'static str>,
}

/// The values that a [`Parameter`] takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// A number between two bounds, both included.
    Number(f64, f64),
    /// A whole number between two bounds, both included.
    Integer(u64, u64),
    /// One of these words.
    Choice(&'static [&'static str]),
    /// `true` or `false`; also `on`, `off`, `yes`, `no`, `1` and `0`.
    Flag,
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(low, high) => write!(f, "a number from {low} to {high}"),
            Self::Integer(low, high) if *high == usize::MAX as u64 => {
                write!(f, "a whole number of {low} or more")
            }
            Self::Integer(low, high) => write!(f, "a whole number from {low} to {high}"),
            Self::Choice(words) => write!(f, "one of {}", words.join(", ")),
            Self::Flag => write!(f, "true or false"),
        }
    }
}

impl Parameter {
    pub(crate) const fn new(
        name: &'static str,
        default: &'static str,
        values: Values,
        help: &'static str,
    ) -> Self {
        Self { name, help, default, values, former: None }
    }

    pub(crate) const fn formerly(self, value: &'static str) -> Self {
        Self { former: Some(value), ..self }
    }

    /// The value in its standard spelling, if it is allowed.
    pub(crate) fn check(&self, value: &str) -> Result<String> {
        let text = value.trim().to_lowercase();
        let number = text.parse::<f64>().ok();
        let accepted = match self.values {
            Values::Number(low, high) => {
                number.filter(|n| (low..=high).contains(n)).map(|n| n.to_string())
            }
            Values::Integer(low, high) => number
                .filter(|n| n.fract() == 0.0 && (low as f64..=high as f64).contains(n))
                .map(|n| (n as u64).to_string()),
            Values::Choice(words) => words.contains(&text.as_str()).then_some(text),
            Values::Flag => match text.as_str() {
                "true" | "on" | "yes" | "1" => Some("true".to_owned()),
                "false" | "off" | "no" | "0" => Some("false".to_owned()),
                _ => None,
            },
        };
        accepted.ok_or_else(|| Error::InvalidOption {
            name: self.name,
            value: value.to_owned(),
            expected: self.values.to_string(),
        })
    }
}

/// Whether two names are one, so that `MaxIterations` and `max_iterations` are `max-iterations`.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.replace(['-', '_', ' '], "").to_lowercase();
    letters(a) == letters(b)
}

/// A constant number as a `&'static str`, so that a default is written only in its own crate.
macro_rules! decimal {
    ($number:expr) => {{
        const SPELT: ([u8; 32], usize) = $crate::parameter::spell($number as f64);
        match std::str::from_utf8(SPELT.0.split_at(SPELT.1).0) {
            Ok(text) => text,
            Err(_) => unreachable!(),
        }
    }};
}
pub(crate) use decimal;

/// The shortest decimal of a number, and its length. One that needs over 15 places does not compile.
pub(crate) const fn spell(number: f64) -> ([u8; 32], usize) {
    let (size, mut scale) = (number.abs(), 1_u64);
    while (size * scale as f64).round() / scale as f64 != size {
        scale *= 10;
        assert!(scale <= 10_u64.pow(15), "the number has no short decimal");
    }
    let digits = (size * scale as f64).round() as u64;
    let (mut text, mut length, mut place) = ([b'-'; 32], (number < 0.0) as usize, scale);
    while place * 10 <= digits {
        place *= 10;
    }
    while place > 0 {
        text[length] = b'0' + (digits / place % 10) as u8;
        length += 1;
        if place == scale && scale > 1 {
            text[length] = b'.';
            length += 1;
        }
        place /= 10;
    }
    (text, length)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_constant_is_spelt_as_it_is_printed() {
        let spelt = [decimal!(0), decimal!(200_usize), decimal!(1e-4), decimal!(-12.5)];
        assert_eq!(spelt, ["0", "200", "0.0001", "-12.5"]);
    }
}
