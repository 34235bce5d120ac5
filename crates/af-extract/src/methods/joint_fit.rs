use af_beats::JointFit;
use af_linalg::Matrix;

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
    let fitted = JointFit::new()
        .with_rounds(input.options.get(&ROUNDS)?)
        .with_denoise(input.options.get(&DENOISE)?)
        .with_electrodes(electrodes(&prepared.names))
        .with_gaps(prepared.guessed())
        .extract(prepared.x.view(), input.beats()?)?;
    Ok(Output {
        background: Some(fitted.background),
        locked: Some(fitted.locked),
        ..Output::new(
            Activity::Leads(fitted.atrial),
            Convergence { converged: fitted.converged, iterations: fitted.iterations },
        )
    })
}

/// The weight of each electrode in each lead, if all leads are standard ones.
fn electrodes(names: &[String]) -> Option<Matrix> {
    // Right arm, left arm, left leg.
    let limbs = |name: &String| match name.as_str() {
        "I" => Some([-1.0, 1.0, 0.0]),
        "II" => Some([-1.0, 0.0, 1.0]),
        "III" => Some([0.0, -1.0, 1.0]),
        "aVR" => Some([1.0, -0.5, -0.5]),
        "aVL" => Some([-0.5, 1.0, -0.5]),
        "aVF" => Some([-0.5, -0.5, 1.0]),
        "V1" | "V2" | "V3" | "V4" | "V5" | "V6" => Some([-1.0 / 3.0; 3]),
        _ => None,
    };
    let weights = names.iter().map(limbs).collect::<Option<Vec<[f64; 3]>>>()?;
    let chest = names.iter().filter(|name| name.starts_with('V'));
    let mut rows: Vec<Vec<f64>> =
        chest.map(|own| names.iter().map(|name| f64::from(name == own)).collect()).collect();
    rows.extend((0..3).map(|limb| weights.iter().map(|lead| lead[limb]).collect()));
    // Without limb leads, the three limbs act as one.
    rows.dedup();
    Matrix::from_rows(&rows).ok().filter(|_| names.len() > 1)
}
