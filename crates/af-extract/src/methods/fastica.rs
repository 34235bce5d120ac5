use af_bss::{Approach, FastIca, Nonlinearity};

use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Choice, Integer, Number};
use crate::parameter::decimal;
use crate::{Parameter, Result, Values};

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
        COMPONENTS,
    ],
    run,
};

// In the order of their enums.
const APPROACHES: &[&str] = &["symmetric", "deflation"];
const NONLINEARITIES: &[&str] = &["tanh", "cube", "gauss"];
/// No signal has an excess kurtosis below -2.
pub(super) const KURTOSES: Values = Number(-2.0, 100.0);

const APPROACH: Parameter = Parameter::new(
    "approach",
    APPROACHES[FastIca::DEFAULT.approach as usize],
    Choice(APPROACHES),
    "Find the sources all at once, or one by one",
);
pub(super) const NONLINEARITY: Parameter = Parameter::new(
    "nonlinearity",
    NONLINEARITIES[FastIca::DEFAULT.nonlinearity as usize],
    Choice(NONLINEARITIES),
    "The contrast function, which measures non-Gaussianity",
);
pub(super) const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    decimal!(FastIca::DEFAULT.max_iterations),
    Integer(1, 100_000),
    "The maximum number of FastICA iterations",
);
pub(super) const TOLERANCE: Parameter = Parameter::new(
    "tolerance",
    decimal!(FastIca::DEFAULT.tolerance),
    Number(1e-10, 0.1),
    "FastICA has converged when no filter changes by more than this",
);
const KURTOSIS_LIMIT: Parameter = Parameter::new(
    "kurtosis-limit",
    decimal!(FastIca::DEFAULT.kurtosis_limit),
    KURTOSES,
    "Only sources of lower excess kurtosis can be atrial",
);
const EARLY_STOP: Parameter = Parameter::new(
    "early-stop",
    decimal!(match FastIca::DEFAULT.early_stop {
        Some(enough) => enough,
        None => 0.0,
    }),
    Number(*FastIca::EARLY_STOP.start(), *FastIca::EARLY_STOP.end()),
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
    let options = input.options;
    let approach = match options.text(&APPROACH) {
        "deflation" => Approach::Deflation,
        _ => Approach::Symmetric,
    };
    let enough: f64 = options.get(&EARLY_STOP)?;
    let ica = FastIca::DEFAULT
        .with_approach(approach)
        .with_nonlinearity(nonlinearity(input))
        .with_max_iterations(options.get(&MAX_ITERATIONS)?)
        .with_tolerance(options.get(&TOLERANCE)?)
        .with_kurtosis_limit(options.get(&KURTOSIS_LIMIT)?)
        .with_early_stop((enough > 0.0).then_some(enough));
    separate(input, |x| ica.extract(x, input.prepared.fs))
}
