use af_bss::Sobi;

use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "sobi",
    help: "Sources that are uncorrelated at many lags",
    reference: "Belouchrani et al. (1997)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[LAGS, LAG_STEP, MAX_ITERATIONS, TOLERANCE, PROJECTION],
    run,
};

pub(super) const LAGS: Parameter =
    Parameter::new("lags", "17", Integer(1, 200), "The number of SOBI's lags");
pub(super) const LAG_STEP: Parameter =
    Parameter::new("lag-step-s", "0.02", Number(0.001, 0.1), "The distance between lags");
const MAX_ITERATIONS: Parameter =
    Parameter::new("max-iterations", "200", Integer(1, 10_000), "The bound on the sweeps");
const TOLERANCE: Parameter = Parameter::new(
    "tolerance",
    "0.001",
    Number(1e-10, 0.5),
    "Converged when no angle is larger, in radians",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let mut sobi = Sobi::default();
    sobi.lags = input.options.get(&LAGS)?;
    sobi.lag_step_s = input.options.get(&LAG_STEP)?;
    sobi.max_iterations = input.options.get(&MAX_ITERATIONS)?;
    sobi.tolerance = input.options.get(&TOLERANCE)?;
    Ok(sobi.extract(input.prepared.x.view(), input.prepared.fs)?.into())
}
