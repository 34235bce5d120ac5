use af_bss::StBss;

use super::components::{COMPONENTS, separate};
use super::fastica::{KURTOSES, MAX_ITERATIONS, NONLINEARITY, TOLERANCE, nonlinearity};
use super::projection::PROJECTION;
use super::sobi::{LAG_STEP, LAGS};
use super::{Input, Method, Output};
use crate::parameter::decimal;
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "st-bss",
    help: "FastICA, then SOBI on the sources of low kurtosis",
    reference: "Castells et al. (2005)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[
        KURTOSIS_LIMIT,
        LAGS,
        LAG_STEP,
        NONLINEARITY,
        MAX_ITERATIONS,
        TOLERANCE,
        PROJECTION,
        COMPONENTS,
    ],
    run,
};

const KURTOSIS_LIMIT: Parameter = Parameter::new(
    "kurtosis-limit",
    decimal!(StBss::DEFAULT.kurtosis_limit),
    KURTOSES,
    "Sources of lower excess kurtosis go on to SOBI",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let options = input.options;
    let st_bss = StBss::DEFAULT
        .with_kurtosis_limit(options.get(&KURTOSIS_LIMIT)?)
        .with_lags(options.get(&LAGS)?)
        .with_lag_step_s(options.get(&LAG_STEP)?)
        .with_nonlinearity(nonlinearity(input))
        .with_max_iterations(options.get(&MAX_ITERATIONS)?)
        .with_tolerance(options.get(&TOLERANCE)?);
    separate(input, |x| st_bss.extract(x, input.prepared.fs))
}
