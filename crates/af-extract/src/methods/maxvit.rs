use af_bss::MaxVit;

use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Values::{Integer, Number};
use crate::parameter::decimal;
use crate::{Parameter, Result};

pub(super) const METHOD: Method = Method {
    name: "maxvit",
    help: "The spatial filter with the most power on the f-waves' own frequencies",
    reference: "Phlypo, Zarzoso and Lemahieu (2010)",
    fewest_leads: 2,
    fewest_beats: 0,
    parameters: &[BANDS, SUPPORT, LOWEST, MAX_ITERATIONS, PROJECTION, COMPONENTS],
    run,
};

const BANDS: Parameter = Parameter::new(
    "bands",
    decimal!(MaxVit::DEFAULT.bands),
    Integer(*MaxVit::BANDS.start() as u64, *MaxVit::BANDS.end() as u64),
    "The number of starting bands in 3-9 Hz",
);
const SUPPORT: Parameter = Parameter::new(
    "support-hz",
    decimal!(MaxVit::DEFAULT.support_hz),
    Number(0.1, 10.0),
    "The total width of the spectral support",
);
const LOWEST: Parameter = Parameter::new(
    "lowest-hz",
    decimal!(MaxVit::DEFAULT.lowest_hz),
    Number(0.0, MaxVit::DEFAULT.concentration.search_hz.0),
    "The lowest frequency of the support; the paper has 0",
);
const MAX_ITERATIONS: Parameter = Parameter::new(
    "max-iterations",
    decimal!(MaxVit::DEFAULT.max_iterations),
    Integer(1, 10_000),
    "The maximum number of iterations from each band",
);

fn run(input: &Input<'_>) -> Result<Output> {
    let options = input.options;
    let maxvit = MaxVit::DEFAULT
        .with_bands(options.get(&BANDS)?)
        .with_support_hz(options.get(&SUPPORT)?)
        .with_lowest_hz(options.get(&LOWEST)?)
        .with_max_iterations(options.get(&MAX_ITERATIONS)?);
    separate(input, |x| maxvit.extract(x, input.prepared.fs))
}
