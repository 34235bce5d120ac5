use af_bss::StBss;

use super::fastica::{MAX_ITERATIONS, NONLINEARITY, TOLERANCE, nonlinearity};
use super::sobi::{LAG_STEP, LAGS};

use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::Number;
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
    ],
    run,
};

const KURTOSIS_LIMIT: Parameter = Parameter::new(
    "kurtosis-limit",
    "1.5",
    Number(-2.0, 100.0),
    "Sources of lower excess kurtosis go on to SOBI",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let mut st_bss = StBss::default();
    st_bss.kurtosis_limit = input.options.get(&KURTOSIS_LIMIT)?;
    st_bss.lags = input.options.get(&LAGS)?;
    st_bss.lag_step_s = input.options.get(&LAG_STEP)?;
    st_bss.nonlinearity = nonlinearity(input);
    st_bss.max_iterations = input.options.get(&MAX_ITERATIONS)?;
    st_bss.tolerance = input.options.get(&TOLERANCE)?;
    Ok(st_bss.extract(input.prepared.x.view(), input.prepared.fs)?.into())
}
