use af_beats::Stc;

use super::average_beat::{AFTER, BEATS, BEFORE, average};
use super::{Activity, Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::parameter::decimal;
use crate::{Convergence, Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "stc",
    help: "Subtracts the average beat, shifted, scaled and rotated to fit each beat",
    reference: "Stridh and Sörnmo (2001)",
    fewest_leads: 1,
    fewest_beats: 3,
    parameters: &[MAX_SHIFT, ITERATIONS, BEFORE, AFTER, BEATS],
    run,
};

const MAX_SHIFT: Parameter = Parameter::new(
    "max-shift-s",
    decimal!(Stc::new().max_shift_s),
    Number(*Stc::MAX_SHIFT_S.start(), *Stc::MAX_SHIFT_S.end()),
    "The largest shift of the average beat",
);
const ITERATIONS: Parameter = Parameter::new(
    "iterations",
    decimal!(Stc::new().iterations),
    Integer(*Stc::ITERATIONS.start() as u64, *Stc::ITERATIONS.end() as u64),
    "How many times the rotation and the gains are refitted",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let stc = Stc::new()
        .with_average(average(input)?)
        .with_max_shift_s(input.options.get(&MAX_SHIFT)?)
        .with_iterations(input.options.get(&ITERATIONS)?);
    let atrial = stc.cancel(input.prepared.x.view(), &input.prepared.beats)?;
    Ok(Output::new(
        Activity::Leads(atrial),
        Convergence { converged: true, iterations: stc.iterations },
    ))
}
