//! The table of methods, from which every interface takes their names, help and options.

mod average_beat;
mod com2;
mod components;
mod fastica;
mod joint_fit;
mod kurtic_difference;
mod maxvit;
mod projection;
mod scica;
mod sobi;
mod st_bss;
mod stc;

use af_beats::joint_fit::NoiseModel;
use af_beats::{Abs, Locked};
use af_linalg::Matrix;

use crate::parameter::same_name;
use crate::prepare::{self, Prepared};
use crate::{Convergence, Error, Notice, Options, Parameter, Result};

/// The first is the default.
static METHODS: &[Method] = &[
    joint_fit::METHOD,
    fastica::METHOD,
    com2::METHOD,
    sobi::METHOD,
    st_bss::METHOD,
    maxvit::METHOD,
    kurtic_difference::METHOD,
    scica::SOFT_PCA,
    scica::SOFT_ICA,
    scica::HARD_PCA,
    scica::HARD_ICA,
    average_beat::METHOD,
    stc::METHOD,
];

/// One way to extract the atrial activity.
#[derive(Debug)]
pub struct Method {
    name: &'static str,
    help: &'static str,
    reference: &'static str,
    fewest_leads: usize,
    /// Zero if it works without beats.
    fewest_beats: usize,
    parameters: &'static [Parameter],
    run: fn(&Input<'_>) -> Result<Output>,
}

/// What a method is given.
pub(crate) struct Input<'a> {
    pub(crate) prepared: &'a Prepared,
    pub(crate) options: &'a Options,
    /// Whether this is a window of a longer recording, which may fall in a pause of the ventricles.
    pub(crate) may_be_pause: bool,
}

/// What a method finds, in the prepared leads.
pub(crate) struct Output {
    pub(crate) activity: Activity,
    pub(crate) convergence: Convergence,
    pub(crate) warnings: Vec<Notice>,
    /// Whether the activity holds nothing from 50 Hz up.
    pub(crate) is_band_limited: bool,
    /// Of a method that filters out noise: the activity before it did.
    pub(crate) background: Option<Matrix>,
    /// Of such a method: what single electrodes had added, and its model of the noise.
    pub(crate) interference: Option<Matrix>,
    pub(crate) noise: Option<NoiseModel>,
    /// Of a method that has looked for P waves and flutter: what it found.
    pub(crate) locked: Option<Locked>,
}

pub(crate) enum Activity {
    /// One source, seen by every lead.
    Source { signal: Vec<f64>, filter: Vec<f64>, topography: Vec<f64> },
    /// A signal of its own in each lead.
    Leads(Matrix),
}

impl From<af_bss::Extracted> for Output {
    fn from(found: af_bss::Extracted) -> Self {
        use af_bss::Warning;
        let notice = |warning: &Warning| {
            let code = match warning {
                Warning::NotConverged { .. } => "not_converged",
                Warning::HighKurtosis { .. } => "high_kurtosis",
                _ => "method",
            };
            Notice::new(code, warning.to_string())
        };
        let activity = Activity::Source {
            signal: found.source,
            filter: found.filter,
            topography: found.topography,
        };
        let convergence = Convergence { converged: found.converged, iterations: found.iterations };
        Self {
            warnings: found.warnings.iter().map(notice).collect(),
            ..Self::new(activity, convergence)
        }
    }
}

impl Output {
    fn new(activity: Activity, convergence: Convergence) -> Self {
        let warning = (!convergence.converged).then(|| {
            Notice::new(
                "not_converged",
                format!("the fit had not converged after {} iterations", convergence.iterations),
            )
        });
        Self {
            activity,
            convergence,
            warnings: warning.into_iter().collect(),
            is_band_limited: false,
            background: None,
            interference: None,
            noise: None,
            locked: None,
        }
    }
}

impl Input<'_> {
    /// In a pause the ECG is only f-waves, but for a beat or two at its ends.
    fn bare_atria(&self) -> Result<Output> {
        let (x, beats) = (self.prepared.x.view(), &self.prepared.beats);
        let atrial = Abs::new().cancel(x, beats)?;
        Ok(Output::new(Activity::Leads(atrial), Convergence { converged: true, iterations: 0 }))
    }
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Method {
    /// Every method, the default first.
    pub fn all() -> &'static [Self] {
        METHODS
    }

    /// The method used when none is named.
    pub fn default_method() -> &'static Self {
        &METHODS[0]
    }

    /// The method of this name. Case, hyphens and underscores do not matter.
    pub fn find(name: &str) -> Result<&'static Self> {
        let found = METHODS.iter().find(|method| same_name(method.name, name));
        found.ok_or_else(|| Error::UnknownMethod(name.to_owned()))
    }

    /// Its name in every interface.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in one line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Whose method it is.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// The fewest independent leads that it works on.
    pub fn fewest_leads(&self) -> usize {
        self.fewest_leads
    }

    /// The fewest beats that it works on; zero if it needs none.
    pub fn fewest_beats(&self) -> usize {
        self.fewest_beats
    }

    /// Its own options, then the [common ones](Method::common_parameters).
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        self.parameters.iter().chain(prepare::PARAMETERS)
    }

    /// The options of the conditioning, which every method has.
    pub fn common_parameters() -> &'static [Parameter] {
        prepare::PARAMETERS
    }

    pub(crate) fn names() -> String {
        METHODS.iter().map(Self::name).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn run(&self, input: &Input<'_>) -> Result<Output> {
        let (method, leads) = (self.name, input.prepared.rank);
        if leads < self.fewest_leads {
            return Err(Error::TooFewLeads { method, found: leads, needed: self.fewest_leads });
        }
        let (found, needed) = (input.prepared.beats.len(), self.fewest_beats);
        if found < needed && input.may_be_pause {
            return input.bare_atria();
        } else if found < needed {
            return Err(Error::TooFewBeats { method, found, needed });
        }
        let mut output = (self.run)(input)?;
        if let Activity::Source { signal, topography, .. } = &mut output.activity {
            projection::refit(input, signal, topography)?;
        }
        Ok(output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Extractor, Verdict};

    /// Panics on any strip with a gap.
    static FAULTY: Method = Method {
        run: |input| {
            assert!(input.prepared.blank().is_empty(), "a planted fault");
            (joint_fit::METHOD.run)(input)
        },
        ..joint_fit::METHOD
    };

    #[test]
    fn a_panic_costs_only_its_window() {
        let mut simulation = af_sim::Simulation::default();
        simulation.duration_s = 50.0;
        let mut samples = simulation.run().unwrap().recording.samples().select_rows(&[6]);
        samples.row_mut(0)[12_500..12_600].fill(f64::NAN);
        let ecg = crate::Recording::new(samples, 500.0).unwrap();
        let mut extractor = Extractor::new(Options::new(&FAULTY));

        let strip = extractor.extract(&ecg.slice(10_000..15_000).unwrap());
        assert_eq!(strip, Err(Error::Internal("a planted fault".to_owned())));

        let result = extractor.extract(&ecg).unwrap();
        let good: Vec<_> = result.windows.iter().map(|it| it.verdict == Verdict::Good).collect();
        assert_eq!(good, [true, true, false, true, true]);
        let told = result.warnings.iter().filter(|it| it.message.contains("a planted fault"));
        assert_eq!(told.count(), 1);
    }
}
