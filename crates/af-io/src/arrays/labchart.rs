//! ADInstruments' LabChart: all channels and blocks end to end in `data`, and matrices of channels
//! by blocks that say where each lies, at which rate and in which unit.

use super::array::Array;
use super::variables::Variables;
use crate::source::{Channel, Company, Contents, Found, Quantity, Scale, Scaled};
use crate::{Error, Result, limits};

/// Channels times blocks.
const MAX_PARTS: usize = 1 << 20;

pub(super) fn is_export(variables: &Variables) -> bool {
    ["data", "datastart", "dataend"].iter().all(|name| variables.array(name).is_some())
}

/// Each block is a record.
pub(super) fn open(variables: &Variables) -> Result<Found> {
    let bad = |name: &str| Error::damaged(format!("this LabChart export has no valid `{name}`"));
    let data = variables.array("data").ok_or_else(|| bad("data"))?.clone();
    let (width, blocks) = match variables.array("datastart").map(|it| &it.shape[..]) {
        Some(&[width @ (1..), blocks @ (1..)]) => (width, blocks),
        _ => return Err(bad("datastart")),
    };
    limits::check_channels(width)?;
    let matrix = |name: &str| {
        let fitting =
            |array: &Array| array.numbers(MAX_PARTS).filter(|_| array.shape == [width, blocks]);
        variables.array(name).map(|array| fitting(array).ok_or_else(|| bad(name))).transpose()
    };
    let (starts, ends) =
        matrix("datastart")?.zip(matrix("dataend")?).ok_or_else(|| bad("dataend"))?;
    let (rates, unit_numbers) = (matrix("samplerate")?, matrix("unittextmap")?);
    // Only an export in 16 bits has these.
    let (gains, offsets) = (matrix("scaleunits")?, matrix("scaleoffset")?);
    let [titles, units] = ["titles", "unittext"].map(|name| variables.text(name).to_vec());

    Ok(Found::many(blocks, format!("{blocks} blocks of a LabChart export"), move |block| {
        let (mut channels, mut series, mut scales) = (Vec::new(), Vec::new(), Vec::new());
        for channel in 0..width {
            let part = block * width + channel;
            let entry = |matrix: &Option<Vec<f64>>| matrix.as_ref().map(|matrix| matrix[part]);
            // Positions count from 1, and are -1 where the channel was off.
            let (start, end) = (starts[part] as usize, ends[part] as usize);
            if start > 0 && !(start..=data.count()).contains(&end) {
                return Err(bad("dataend"));
            }
            let count = if start > 0 { end - start + 1 } else { 0 };
            let unit = entry(&unit_numbers)
                .and_then(|number| units.get((number as usize).checked_sub(1)?));
            let quantity = if count > 0 {
                Quantity::of(unit.map_or("", |unit| unit))
            } else {
                Quantity::Unused
            };
            let fs = entry(&rates).filter(|&fs| fs > 0.0);
            channels.push(Channel::new(
                titles.get(channel).map_or("", |title| title),
                quantity,
                fs,
                count,
            ));
            series.push(data.series(start.saturating_sub(1), 1, count));
            scales.push(Scale::new(entry(&gains).unwrap_or(1.0), -entry(&offsets).unwrap_or(0.0)));
        }
        Ok(Contents {
            company: Company::Polygraphic,
            rate_origin: "the variable samplerate".into(),
            unit_origin: "the variable unittext".into(),
            ..Contents::new("LabChart MAT", channels, Scaled(scales, Box::new(series)))
        })
    }))
}
