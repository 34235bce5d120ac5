use af_beats::JointFit;

use super::{Activity, Input, Method, Output};
use crate::Values::{Flag, Integer};
use crate::parameter::decimal;
use crate::{Convergence, Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "joint-fit",
    help: "Fits every beat under a model of the atria, then filters out the noise",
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
    "How often the atria and the ventricles are fitted in turn",
);
const DENOISE: Parameter = Parameter::new(
    "denoise",
    if DEFAULT.denoise { "true" } else { "false" },
    Flag,
    "Filter out wander, muscle noise and bursts",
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
