use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::parameter::same_name;
use crate::{Error, Method, Parameter, Result};

/// Which mains frequency to filter out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mains {
    /// The one that stands out in the spectrum, if either does.
    #[default]
    Auto,
    /// 50 Hz.
    Hz50,
    /// 60 Hz.
    Hz60,
    /// None.
    Off,
}

impl Mains {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Hz50 => "50",
            Self::Hz60 => "60",
            Self::Off => "off",
        }
    }
}

impl fmt::Display for Mains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mains {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let known = [Self::Auto, Self::Hz50, Self::Hz60, Self::Off];
        let found = known.into_iter().find(|mains| same_name(mains.name(), text));
        found.ok_or_else(|| Error::InvalidOption {
            name: "mains",
            value: text.to_owned(),
            expected: "one of 50, 60, auto, off".to_owned(),
        })
    }
}

/// A method with its options. Every value is checked when it is set.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    method: &'static Method,
    mains: Mains,
    beats: Option<Vec<usize>>,
    measure_lead: Option<String>,
    changed: BTreeMap<&'static str, String>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Method::default_method())
    }
}

impl Options {
    pub(crate) const MEASURE_LEAD: &str = "measure-lead";

    /// A method with its default options.
    pub fn new(method: &'static Method) -> Self {
        Self {
            method,
            mains: Mains::Auto,
            beats: None,
            measure_lead: None,
            changed: BTreeMap::new(),
        }
    }

    /// The method of this name with its default options.
    pub fn for_method(name: &str) -> Result<Self> {
        Method::find(name).map(Self::new)
    }

    /// Changes the method. It is an error if an option was set that the new method lacks.
    pub fn set_method(&mut self, name: &str) -> Result<()> {
        let mut next =
            Self { method: Method::find(name)?, changed: BTreeMap::new(), ..self.clone() };
        self.changed.iter().try_for_each(|(name, value)| next.set(name, value))?;
        *self = next;
        Ok(())
    }

    /// Sets `mains`, `measure-lead` or one of the method's [parameters](Method::parameters).
    ///
    /// Case, hyphens and underscores in the name do not matter.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        if same_name(name, "mains") {
            self.mains = value.parse()?;
            return Ok(());
        } else if same_name(name, Self::MEASURE_LEAD) {
            self.set_measure_lead(Some(value));
            return Ok(());
        }
        let parameters = || self.method.parameters();
        let parameter =
            parameters().find(|p| same_name(p.name, name)).ok_or_else(|| Error::UnknownOption {
                method: self.method.name(),
                name: name.to_owned(),
                known: parameters().map(|p| p.name).collect::<Vec<_>>().join(", "),
            })?;
        self.changed.insert(parameter.name, parameter.check(value)?);
        Ok(())
    }

    /// Chooses the mains frequency.
    pub fn set_mains(&mut self, mains: Mains) {
        self.mains = mains;
    }

    /// Supplies the beats as sample indices from 0; `None` has them detected.
    pub fn set_beats(&mut self, mut beats: Option<Vec<usize>>) {
        if let Some(beats) = &mut beats {
            beats.sort_unstable();
            beats.dedup();
        }
        self.beats = beats;
    }

    /// Has the overall figures and the verdict taken from this lead; `None` or "" for the best.
    pub fn set_measure_lead(&mut self, lead: Option<&str>) {
        self.measure_lead = lead.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned);
    }

    /// The lead that was chosen for the overall figures.
    pub fn measure_lead(&self) -> Option<&str> {
        self.measure_lead.as_deref()
    }

    /// Its place among these leads.
    pub(crate) fn measured_among(&self, leads: &[String]) -> Result<Option<usize>> {
        let Some(name) = self.measure_lead() else { return Ok(None) };
        let found = af_record::find_leads(leads, &[name]).map_err(|_| Error::InvalidOption {
            name: Self::MEASURE_LEAD,
            value: name.to_owned(),
            expected: format!("one of {}", leads.join(", ")),
        })?;
        Ok(found.first().copied())
    }

    /// The method.
    pub fn method(&self) -> &'static Method {
        self.method
    }

    /// The choice of mains frequency.
    pub fn mains(&self) -> Mains {
        self.mains
    }

    /// The beats that the caller supplied.
    pub fn beats(&self) -> Option<&[usize]> {
        self.beats.as_deref()
    }

    /// The name and value of every parameter of the method, defaults included.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.method.parameters().map(|parameter| (parameter.name, self.text(parameter)))
    }

    pub(crate) fn text(&self, parameter: &Parameter) -> &str {
        self.changed.get(parameter.name).map_or(parameter.default, String::as_str)
    }

    /// The value as the type that its [`Values`](crate::Values) stand for.
    pub(crate) fn get<T: FromStr>(&self, parameter: &Parameter) -> Result<T> {
        let text = self.text(parameter);
        text.parse().map_err(|_| Error::Failed(format!("{} cannot be '{text}'", parameter.name)))
    }
}
