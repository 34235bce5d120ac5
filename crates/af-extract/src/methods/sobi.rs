use af_bss::Sobi;

use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::parameter::decimal;
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "sobi",
    help: "Sources that are uncorrelated at many lags",
    reference: "Belouchrani et al. (1997)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[LAGS, LAG_STEP, MAX_ITERATIONS, TOLERANCE, PROJECTION, COMPONENTS],
    run,
};

pub(super) const LAGS: Parameter = Parameter::new(
    "lags",
    decimal!(Sobi::DEFAULT.lags),
    Integer(*Sobi::LAGS.start() as u64, *Sobi::LAGS.end() as u64),
    "The number of SOBI's lags",
);
pub(super) const LAG_STEP: Parameter = Parameter::new(
    "lag-step-s",
    decimal!(Sobi::DEFAULT.lag_step_s),
    Number(0.001, 0.1),
    "The distance between lags",
);
const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    decimal!(Sobi::DEFAULT.max_iterations),
    Integer(1, 10_000),
    "The maximum number of sweeps",
);
const TOLERANCE: Parameter = Parameter::new(
    "tolerance",
    decimal!(Sobi::DEFAULT.tolerance),
    Number(1e-10, 0.5),
    "Converged when no angle is larger, in radians",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let options = input.options;
    let sobi = Sobi::DEFAULT
        .with_lags(options.get(&LAGS)?)
        .with_lag_step_s(options.get(&LAG_STEP)?)
        .with_max_iterations(options.get(&MAX_ITERATIONS)?)
        .with_tolerance(options.get(&TOLERANCE)?);
    separate(input, |x| sobi.extract(x, input.prepared.fs))
}
