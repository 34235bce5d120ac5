use af_beats::JointFit;

use super::{Activity, Input, Method, Output};
use crate::Values::{Flag, Integer};
use crate::parameter::decimal;
use crate::{Convergence, Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "joint-fit",
    help: "Fits the beats and a model of the f-waves together, then filters out noise",
    reference: "afx",
    fewest_leads: 1,
    fewest_beats: 2,
    parameters: &[ROUNDS, DENOISE],
    run,
};

const DEFAULT: &JointFit = &JointFit::new();
const ROUNDS: Parameter = Parameter::new(
    "rounds",
    decimal!(DEFAULT.rounds),
    Integer(*JointFit::ROUNDS.start() as u64, *JointFit::ROUNDS.end() as u64),
    "How many times the f-wave model and the QRST complexes are refitted",
);
const DENOISE: Parameter = Parameter::new(
    "denoise",
    if DEFAULT.denoise { "true" } else { "false" },
    Flag,
    "Filter out baseline wander, muscle noise and bursts of noise",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let prepared = input.prepared;
    let fitted = prepared
        .joint_fit()
        .with_rounds(input.options.get(&ROUNDS)?)
        .with_denoise(input.options.get(&DENOISE)?)
        .extract(prepared.x.view(), &prepared.beats)?;
    Ok(Output {
        is_band_limited: true,
        background: Some(fitted.background),
        interference: fitted.interference,
        noise: Some(fitted.noise),
        locked: Some(fitted.locked),
        ..Output::new(
            Activity::Leads(fitted.atrial),
            Convergence { converged: fitted.converged, iterations: fitted.iterations },
        )
    })
}
