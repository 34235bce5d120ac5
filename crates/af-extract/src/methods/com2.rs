use af_bss::Com2;

use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::parameter::decimal;
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "com2",
    help: "Independent components by Jacobi sweeps on the squared kurtoses",
    reference: "Comon (1994)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[MAX_ITERATIONS, TOLERANCE, PROJECTION, COMPONENTS],
    run,
};

pub(super) const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    decimal!(Com2::DEFAULT.max_iterations),
    Integer(1, 10_000),
    "The maximum number of COM2 sweeps",
);
pub(super) const TOLERANCE: Parameter = Parameter::new(
    "tolerance",
    decimal!(Com2::DEFAULT.tolerance),
    Number(1e-10, 0.5),
    "COM2 has converged when no angle is larger, in radians",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let options = input.options;
    let com2 = Com2::DEFAULT
        .with_max_iterations(options.get(&MAX_ITERATIONS)?)
        .with_tolerance(options.get(&TOLERANCE)?);
    separate(input, |x| com2.extract(x, input.prepared.fs))
}
