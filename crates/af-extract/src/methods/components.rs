//! Reduces a map of many leads before it is separated.
//!
//! A body surface map holds a dozen sources or so. In its other directions lies noise, which costs
//! the cube of their number, and in which a short record lets a separation find what it likes.

use af_bss::Extracted;
use af_linalg::{View, project};

use super::{Input, Output};
use crate::Values::Integer;
use crate::parameter::decimal;
use crate::{Notice, Parameter, Result};

const MOST_COMPONENTS: u64 = 512;

/// An option of every method that finds one source.
pub(super) const COMPONENTS: Parameter = Parameter::new(
    "components",
    "12",
    Integer(2, MOST_COMPONENTS),
    "Reduce more leads than this to so many principal components first",
)
.formerly(decimal!(MOST_COMPONENTS));

/// Has `extract` find one source in the leads, or in their main components if they are too many.
pub(super) fn separate(
    input: &Input<'_>,
    extract: impl FnOnce(View<'_>) -> af_bss::Result<Extracted>,
) -> Result<Output> {
    let (x, count) = (input.prepared.x.view(), input.options.get(&COMPONENTS)?);
    if input.prepared.rank <= count {
        return Ok(extract(x)?.into());
    }
    let axes = af_beats::joint_fit::principal_axes(x, &input.prepared.beats, count)?;
    let mut found = extract(axes.view().mul(x)?.view())?;
    found.filter = project(&found.filter, axes.view())?;
    // The source has a mean of 0 and a variance of 1.
    found.topography = x.mul_vector(&found.source)?;
    found.topography.iter_mut().for_each(|share| *share /= x.cols() as f64);
    let message = format!(
        "{} leads were reduced to {count} principal components before the separation; the \
         option `components` sets their number",
        x.rows()
    );
    let mut output = Output::from(found);
    output.warnings.push(Notice::new("reduced_leads", message));
    Ok(output)
}
