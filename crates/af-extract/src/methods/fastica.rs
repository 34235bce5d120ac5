use af_bss::{Approach, FastIca, Nonlinearity};

use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Choice, Integer, Number};
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "fastica",
    help: "Independent components; the atrial one is chosen by kurtosis and spectrum",
    reference: "Rieta, Castells, Sánchez and Igual",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[
        APPROACH,
        NONLINEARITY,
        MAX_ITERATIONS,
        TOLERANCE,
        KURTOSIS_LIMIT,
        EARLY_STOP,
        PROJECTION,
    ],
    run,
};

const APPROACH: Parameter = Parameter::new(
    "approach",
    "symmetric",
    Choice(&["symmetric", "deflation"]),
    "Find the sources all at once, or one by one",
);
pub(super) const NONLINEARITY: Parameter = Parameter::new(
    "nonlinearity",
    "tanh",
    Choice(&["tanh", "cube", "gauss"]),
    "What measures a source's distance from Gaussian",
);
pub(super) const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    "200",
    Integer(1, 100_000),
    "The bound on FastICA's iterations",
);
pub(super) const TOLERANCE: Parameter = Parameter::new(
    "tolerance",
    "0.0001",
    Number(1e-10, 0.1),
    "FastICA has converged when no filter turns by more",
);
const KURTOSIS_LIMIT: Parameter = Parameter::new(
    "kurtosis-limit",
    "0",
    Number(-2.0, 100.0),
    "Only sources of lower excess kurtosis can be atrial",
);
const EARLY_STOP: Parameter = Parameter::new(
    "early-stop",
    "0",
    Number(0.0, 1.0),
    "Stop at the first such source with this spectral concentration; 0 is off",
);

pub(super) fn nonlinearity(input: &Input<'_>) -> Nonlinearity {
    match input.options.text(&NONLINEARITY) {
        "cube" => Nonlinearity::Cube,
        "gauss" => Nonlinearity::Gauss,
        _ => Nonlinearity::Tanh,
    }
}

fn run(input: &Input<'_>) -> Result<Output> {
    let (options, mut ica) = (input.options, FastIca::default());
    if options.text(&APPROACH) == "deflation" {
        ica.approach = Approach::Deflation;
    }
    ica.nonlinearity = nonlinearity(input);
    ica.max_iterations = options.get(&MAX_ITERATIONS)?;
    ica.tolerance = options.get(&TOLERANCE)?;
    ica.kurtosis_limit = options.get(&KURTOSIS_LIMIT)?;
    ica.early_stop = Some(options.get(&EARLY_STOP)?).filter(|&enough: &f64| enough > 0.0);
    Ok(ica.extract(input.prepared.x.view(), input.prepared.fs)?.into())
}
