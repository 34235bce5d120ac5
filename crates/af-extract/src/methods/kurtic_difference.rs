use af_bss::{Estimator, KurticDifference};

use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Choice, Integer};
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "kurtic-difference",
    help: "Rotations that part low kurtosis from high, kept if the spectrum narrows",
    reference: "Phlypo et al.",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[ESTIMATOR, BOOTSTRAP, SEED, MAX_ITERATIONS, PROJECTION],
    run,
};

const ESTIMATOR: Parameter = Parameter::new(
    "estimator",
    "aeml",
    Choice(&["aeml", "eml", "combined"]),
    "How each angle is estimated",
);
const BOOTSTRAP: Parameter = Parameter::new(
    "bootstrap",
    "0",
    Integer(0, 1_000_000),
    "Estimate each angle from so many random samples; 0 uses all",
);
const SEED: Parameter =
    Parameter::new("seed", "0", Integer(0, u32::MAX as u64), "The seed of the bootstrap");
const MAX_ITERATIONS: Parameter =
    Parameter::new("max-iterations", "50", Integer(1, 10_000), "The bound on the sweeps");

fn run(input: &Input<'_>) -> Result<Output> {
    let mut kurtic = KurticDifference::default();
    kurtic.estimator = match input.options.text(&ESTIMATOR) {
        "eml" => Estimator::Eml,
        "combined" => Estimator::Combined,
        _ => Estimator::Aeml,
    };
    kurtic.bootstrap = Some(input.options.get(&BOOTSTRAP)?).filter(|&samples: &usize| samples > 0);
    kurtic.seed = input.options.get(&SEED)?;
    kurtic.max_iterations = input.options.get(&MAX_ITERATIONS)?;
    Ok(kurtic.extract(input.prepared.x.view(), input.prepared.fs)?.into())
}
