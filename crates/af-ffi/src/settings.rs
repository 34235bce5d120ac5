//! The names and values of each task's options. The defaults are those of the libraries below.

use std::num::NonZeroUsize;
use std::str::FromStr;

use af_bss::{AdaptiveIca, Approach, Com2, FastIca, FirstLayer, Nonlinearity, Rule, Step};
use af_extract::{Extractor, Options};
use af_files::{Selection, Task};
use af_linalg::Rank;
use af_sim::{Conduction, Rhythm, Simulation};

use crate::status::{Failure, Result};
use crate::table::Batching;

#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub(crate) name: &'a str,
    pub(crate) value: &'a str,
}

fn same_name(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.replace(['-', '_', ' '], "").to_lowercase();
    letters(a) == letters(b)
}

impl Setting<'_> {
    fn refused(self, takes: &str) -> Failure {
        Failure::option(format!("{} cannot be '{}'; it takes {takes}", self.name, self.value))
    }

    fn number(self) -> Result<f64> {
        let number = self.value.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.refused("a number"))
    }

    fn seconds(self) -> Result<f64> {
        let seconds = self.number().ok().filter(|&seconds| seconds >= 0.0);
        seconds.ok_or_else(|| self.refused("seconds, 0 or more"))
    }

    fn whole<T: FromStr>(self) -> Result<T> {
        self.value.trim().parse().map_err(|_| self.refused("a whole number, 0 or more"))
    }

    /// A number, or the word for none.
    fn number_or(self, word: &str) -> Result<Option<f64>> {
        let number = (!same_name(self.value, word)).then(|| self.number()).transpose();
        number.map_err(|_| self.refused(&format!("a number, or {word}")))
    }

    fn jobs(self) -> Result<NonZeroUsize> {
        if same_name(self.value, "all") {
            return Ok(std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
        }
        self.whole().map_err(|_| self.refused("a whole number, 1 or more, or all"))
    }

    fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        lookup(choices, self.value).map_err(|words| self.refused(&format!("one of {words}")))
    }
}

/// The entry of this name, or else all the names.
fn lookup<T: Copy>(table: &[(&str, T)], name: &str) -> std::result::Result<T, String> {
    let found = table.iter().find(|(known, _)| same_name(known, name));
    let names = || table.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", ");
    found.map(|&(_, entry)| entry).ok_or_else(names)
}

type Table<T> = &'static [(&'static str, fn(&mut T, Setting<'_>) -> Result)];

pub(crate) fn by_table<T>(table: Table<T>) -> impl Fn(&mut T, Setting<'_>) -> Result {
    move |options, setting| {
        let set = lookup(table, setting.name).map_err(|names| {
            Failure::option(format!(
                "there is no option '{}'; the options are {names}",
                setting.name
            ))
        })?;
        set(options, setting)
    }
}

/// Rows of `name => the assignment`, in terms of the options and the setting.
macro_rules! table {
    (|$options:ident, $setting:ident| $($name:literal => $assignment:expr,)*) => {
        &[$(($name, |$options, $setting| {
            $assignment;
            Ok(())
        })),*]
    };
}

/// The jobs stay apart from the options that a result records, since they do not change it.
#[derive(Clone)]
pub(crate) struct Extracting {
    pub(crate) options: Options,
    pub(crate) jobs: NonZeroUsize,
}

impl From<Options> for Extracting {
    fn from(options: Options) -> Self {
        Self { options, jobs: NonZeroUsize::MIN }
    }
}

impl Default for Extracting {
    fn default() -> Self {
        Options::default().into()
    }
}

impl Extracting {
    pub(crate) fn set(&mut self, to: Setting<'_>) -> Result {
        if same_name(to.name, "jobs") {
            self.jobs = to.jobs()?;
        } else if same_name(to.name, "method") {
            self.options.set_method(to.value)?;
        } else {
            self.options.set(to.name, to.value)?;
        }
        Ok(())
    }

    pub(crate) fn extractor(self) -> Extractor {
        Extractor::new(self.options).with_jobs(self.jobs)
    }

    pub(crate) fn task(self) -> Task {
        Task::new(self.options).jobs(self.jobs)
    }
}

pub(crate) const READING: Table<Selection> = table! { |it, to|
    "fs" => it.read.fs = Some(to.number()?),
    "unit" => it.read.unit = Some(to.value.parse()?),
    "leads" => it.read.leads = to.value.split_terminator(',').map(str::to_owned).collect(),
    "variable" => it.read.variable = Some(to.value.to_owned()),
    "record" => it.read.record = Some(to.whole()?),
    "from" => it.from_s = Some(to.seconds()?),
    "to" => it.to_s = Some(to.seconds()?),
};

#[derive(Clone, Default)]
pub(crate) struct Simulating {
    model: Simulation,
    conduction: Option<u8>,
}

impl Simulating {
    pub(crate) fn simulation(mut self) -> Result<Simulation> {
        match (&mut self.model.rhythm, self.conduction) {
            (Rhythm::Flutter(conduction), Some(waves)) => *conduction = Conduction::Fixed(waves),
            (_, Some(_)) => return Err(Failure::option("conduction needs the rhythm flutter")),
            (_, None) => {}
        }
        if self.model.episode_s.is_some() && self.model.rhythm != Rhythm::Paroxysmal {
            return Err(Failure::option("episode needs the rhythm paroxysmal"));
        }
        Ok(self.model)
    }
}

const RHYTHMS: &[(&str, Rhythm)] = &[
    ("af", Rhythm::Fibrillation),
    ("flutter", Rhythm::Flutter(Conduction::Variable)),
    ("sinus", Rhythm::Sinus),
    ("paroxysmal", Rhythm::Paroxysmal),
];

pub(crate) const SIMULATING: Table<Simulating> = table! { |it, to|
    "duration" => it.model.duration_s = to.number()?,
    "fs" => it.model.fs = to.number()?,
    "seed" => it.model.seed = to.whole()?,
    "rhythm" => it.model.rhythm = to.choice(RHYTHMS)?,
    "conduction" => it.conduction = Some(to.whole()?),
    "episode" => it.model.episode_s = Some(to.number()?),
    "sources" => it.model.sources = to.whole()?,
    "frequency" => it.model.frequency_hz = Some(to.number()?),
    "amplitude" => it.model.amplitude_mv = Some(to.number()?),
    "heart-rate" => it.model.heart_rate_bpm = to.number()?,
    "ectopic" => it.model.ectopic_share = to.number()?,
    "premature" => it.model.premature_share = to.number()?,
    "paced" => it.model.paced = to.choice(FLAGS)?,
    "noise" => it.model.noise_mv = to.number()?,
    "wander" => it.model.wander_mv = to.number()?,
    "mains" => it.model.mains_hz = to.number_or("off")?,
};

const FLAGS: &[(&str, bool)] = &[("true", true), ("false", false), ("1", true), ("0", false)];

pub(crate) const BATCHING: Table<Batching> = table! { |it, to|
    "jobs" => it.jobs = Some(to.jobs()?),
    "per-lead" => it.per_lead = to.choice(FLAGS)?,
};

#[derive(Clone, Default)]
pub(crate) struct Ica {
    pub(crate) use_com2: bool,
    pub(crate) fastica: FastIca,
    pub(crate) com2: Com2,
}

const APPROACHES: &[(&str, Approach)] =
    &[("symmetric", Approach::Symmetric), ("deflation", Approach::Deflation)];
const NONLINEARITIES: &[(&str, Nonlinearity)] =
    &[("tanh", Nonlinearity::Tanh), ("cube", Nonlinearity::Cube), ("gauss", Nonlinearity::Gauss)];

pub(crate) const ICA: Table<Ica> = table! { |it, to|
    "method" => it.use_com2 = to.choice(&[("fastica", false), ("com2", true)])?,
    "sources" => [it.fastica.rank, it.com2.rank] = [Rank::AtMost(to.whole()?); 2],
    "max-iterations" => [it.fastica.max_iterations, it.com2.max_iterations] = [to.whole()?; 2],
    "tolerance" => [it.fastica.tolerance, it.com2.tolerance] = [to.number()?; 2],
    "approach" => it.fastica.approach = to.choice(APPROACHES)?,
    "nonlinearity" => it.fastica.nonlinearity = to.choice(NONLINEARITIES)?,
};

const RULES: &[(&str, Rule)] =
    &[("super-gaussian", Rule::SuperGaussian), ("sub-gaussian", Rule::SubGaussian)];
const FIRST_LAYERS: &[(&str, FirstLayer)] =
    &[("ica", FirstLayer::Ica), ("whitening", FirstLayer::Whitening), ("none", FirstLayer::Absent)];

pub(crate) const ONLINE_ICA: Table<AdaptiveIca> = table! { |it, to|
    "highpass-hz" => it.highpass_hz = to.number_or("off")?,
    "block" => it.block = to.whole()?,
    "first-layer" => it.first_layer = to.choice(FIRST_LAYERS)?,
    "first-layer-samples" => it.first_layer_samples = to.whole()?,
    "rule" => it.rule = to.choice(RULES)?,
    "step" => it.step = to.number_or("auto")?.map_or(Step::SelfAdaptive, Step::Fixed),
};
