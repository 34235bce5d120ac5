use af_beats::Abs;

use super::{Activity, Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::{Convergence, Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "abs",
    help: "Subtracts the average beat",
    reference: "common practice",
    fewest_leads: 1,
    fewest_beats: 3,
    parameters: &[BEFORE, AFTER, BEATS],
    run,
};

pub(super) const BEFORE: Parameter = Parameter::new(
    "before-s",
    "0.04",
    Number(0.0, 0.5),
    "How long before the QRS onset the average beat starts",
);
pub(super) const AFTER: Parameter =
    Parameter::new("after-s", "0.08", Number(0.0, 0.5), "How long after the T end it stops");
pub(super) const BEATS: Parameter =
    Parameter::new("beats-per-template", "60", Integer(2, 10_000), "The most beats in one average");

pub(super) fn average(input: &Input<'_>) -> Result<Abs> {
    let mut abs = Abs::default();
    abs.before_s = input.options.get(&BEFORE)?;
    abs.after_s = input.options.get(&AFTER)?;
    abs.beats_per_template = input.options.get(&BEATS)?;
    Ok(abs)
}

fn run(input: &Input<'_>) -> Result<Output> {
    let atrial = average(input)?.cancel(input.prepared.x.view(), input.beats()?)?;
    Ok(Output::new(Activity::Leads(atrial), Convergence { converged: true, iterations: 0 }))
}
