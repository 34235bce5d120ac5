use af_beats::Abs;

use super::{Activity, Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::parameter::decimal;
use crate::{Convergence, Parameter, Result, Values};

pub(super) const METHOD: Method = Method {
    name: "abs",
    help: "Subtracts the average beat",
    reference: "common practice",
    fewest_leads: 1,
    fewest_beats: 3,
    parameters: &[BEFORE, AFTER, BEATS],
    run,
};

const MARGIN: Values = Number(*Abs::MARGIN_S.start(), *Abs::MARGIN_S.end());
pub(super) const BEFORE: Parameter = Parameter::new(
    "before-s",
    decimal!(Abs::new().before_s),
    MARGIN,
    "How long before the QRS onset the average beat starts",
);
pub(super) const AFTER: Parameter = Parameter::new(
    "after-s",
    decimal!(Abs::new().after_s),
    MARGIN,
    "How long after the T end it stops",
);
pub(super) const BEATS: Parameter = Parameter::new(
    "beats-per-template",
    decimal!(Abs::new().beats_per_template),
    Integer(*Abs::BEATS_PER_TEMPLATE.start() as u64, *Abs::BEATS_PER_TEMPLATE.end() as u64),
    "The most beats in one average",
);

pub(super) fn average(input: &Input<'_>) -> Result<Abs> {
    Ok(Abs::new()
        .with_before_s(input.options.get(&BEFORE)?)
        .with_after_s(input.options.get(&AFTER)?)
        .with_beats_per_template(input.options.get(&BEATS)?))
}

fn run(input: &Input<'_>) -> Result<Output> {
    let atrial = average(input)?.cancel(input.prepared.x.view(), &input.prepared.beats)?;
    Ok(Output::new(Activity::Leads(atrial), Convergence { converged: true, iterations: 0 }))
}
