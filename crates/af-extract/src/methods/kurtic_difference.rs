use af_bss::{Estimator, KurticDifference};

use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Choice, Integer};
use crate::parameter::decimal;
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "kurtic-difference",
    help: "Rotations that separate low from high kurtosis, kept if the spectrum narrows",
    reference: "Phlypo et al.",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[ESTIMATOR, BOOTSTRAP, SEED, MAX_ITERATIONS, PROJECTION, COMPONENTS],
    run,
};

/// In the order of their enum.
const ESTIMATORS: &[&str] = &["aeml", "eml", "combined"];

const ESTIMATOR: Parameter = Parameter::new(
    "estimator",
    ESTIMATORS[KurticDifference::DEFAULT.estimator as usize],
    Choice(ESTIMATORS),
    "How each angle is estimated",
);
const BOOTSTRAP: Parameter = Parameter::new(
    "bootstrap",
    decimal!(match KurticDifference::DEFAULT.bootstrap {
        Some(samples) => samples,
        None => 0,
    }),
    Integer(0, *KurticDifference::BOOTSTRAP.end() as u64),
    "Estimate each angle from this many random samples; 0 uses all",
);
const SEED: Parameter = Parameter::new(
    "seed",
    decimal!(KurticDifference::DEFAULT.seed),
    Integer(0, u32::MAX as u64),
    "The seed of the bootstrap",
);
const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    decimal!(KurticDifference::DEFAULT.max_iterations),
    Integer(1, 10_000),
    "The maximum number of sweeps",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let options = input.options;
    let estimator = match options.text(&ESTIMATOR) {
        "eml" => Estimator::Eml,
        "combined" => Estimator::Combined,
        _ => Estimator::Aeml,
    };
    let samples: usize = options.get(&BOOTSTRAP)?;
    let kurtic = KurticDifference::DEFAULT
        .with_estimator(estimator)
        .with_bootstrap((samples > 0).then_some(samples))
        .with_seed(options.get(&SEED)?)
        .with_max_iterations(options.get(&MAX_ITERATIONS)?);
    separate(input, |x| kurtic.extract(x, input.prepared.fs))
}
