use af_bss::MaxVit;

use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "maxvit",
    help: "The spatial filter with the most power on the f-waves' own frequencies",
    reference: "Phlypo, Zarzoso and Lemahieu (2010)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[BANDS, SUPPORT, LOWEST, MAX_ITERATIONS, PROJECTION],
    run,
};

const BANDS: Parameter =
    Parameter::new("bands", "8", Integer(1, 64), "The number of starting bands in 3-9 Hz");
const SUPPORT: Parameter = Parameter::new(
    "support-hz",
    "2.5",
    Number(0.1, 10.0),
    "The total width of the spectral support",
);
const LOWEST: Parameter = Parameter::new(
    "lowest-hz",
    "2.5",
    Number(0.0, 3.0),
    "The lowest frequency of the support; the paper has 0",
);
const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    "30",
    Integer(1, 10_000),
    "The bound on the iterations from each band",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let mut maxvit = MaxVit::default();
    maxvit.bands = input.options.get(&BANDS)?;
    maxvit.support_hz = input.options.get(&SUPPORT)?;
    maxvit.lowest_hz = input.options.get(&LOWEST)?;
    maxvit.max_iterations = input.options.get(&MAX_ITERATIONS)?;
    Ok(maxvit.extract(input.prepared.x.view(), input.prepared.fs)?.into())
}
