use af_record::Unit;
use roxmltree::Node;

use super::{children, text_of};
use crate::groups::{self, Group};
use crate::measure::seconds;
use crate::source::{Channel, Contents, Quantity};
use crate::timing::roundest;
use crate::{Error, ReadOptions, Result, decode, limits};

/// HL7 wraps each part in a `component`.
fn parts<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    children(node, "component").flat_map(move |component| children(component, name))
}

fn code<'a>(node: Node<'a, '_>) -> &'a str {
    children(node, "code").find_map(|code| code.attribute("code")).unwrap_or_default()
}

/// The value and the unit of the child called `name`.
fn measure<'a>(node: Node<'a, '_>, name: &'static str) -> Option<(f64, &'a str)> {
    let child = children(node, name).next()?;
    Some((decode::real(child.attribute("value")?)?, child.attribute("unit").unwrap_or_default()))
}

pub(super) fn read(root: Node<'_, '_>, options: &ReadOptions) -> Result<Contents> {
    let rhythms = parts(root, "series").filter(|series| code(*series) != "REPRESENTATIVE_BEAT");
    let sets = rhythms.flat_map(|series| parts(series, "sequenceSet")).map(read_set);
    let sets = sets.collect::<Result<Vec<Group>>>()?;
    if sets.is_empty() {
        return Err(Error::no_signal("this HL7 aECG file holds no rhythm series"));
    }
    Ok(groups::choose("HL7 aECG", "sets of leads", sets, options))
}

/// The time of a set's first sample: a quantity, or the time of day of a `YYYYMMDDhhmmss.sss`.
fn start_s(times: Node<'_, '_>) -> Option<f64> {
    let (head, unit) = measure(times, "head")?;
    let stamp = children(times, "head").next()?.attribute("value")?;
    let part = |range| stamp.get(range).and_then(decode::real);
    match seconds(unit) {
        Some(unit) => Some(head * unit),
        None => Some(3600.0 * part(8..10)? + 60.0 * part(10..12)? + part(12..stamp.len())?),
    }
}

fn read_set(set: Node<'_, '_>) -> Result<Group> {
    limits::check_channels(parts(set, "sequence").count().saturating_sub(1))?;

    let (mut group, mut fs, mut start) = (Vec::new(), None, None);
    for (index, sequence) in parts(set, "sequence").enumerate() {
        let bad =
            |what| Error::damaged(format!("sequence {} of the aECG series {what}", index + 1));
        let value = children(sequence, "value").next().ok_or_else(|| bad("has no value"))?;
        if code(sequence).starts_with("TIME_") {
            let step = measure(value, "increment").and_then(|(step, unit)| {
                Some(step * if unit.is_empty() { 1.0 } else { seconds(unit)? })
            });
            fs = step.map(|step| roundest(1.0 / step, 1e-5));
            start = start_s(value);
            continue;
        }
        let (scale, unit) = measure(value, "scale").ok_or_else(|| bad("has no scale"))?;
        let (origin, origin_unit) = measure(value, "origin").unwrap_or_default();
        let origin = match (origin_unit.parse::<Unit>(), unit.parse::<Unit>()) {
            (Ok(from), Ok(to)) => origin * from.millivolts() / to.millivolts(),
            _ => origin,
        };
        let sample = |digit: &str| digit.parse().map(|digit: f64| origin + scale * digit);
        let samples: Result<Vec<f64>, _> =
            text_of(value, "digits").split_whitespace().map(sample).collect();
        let samples = samples.map_err(|_| bad("holds text among its digits"))?;
        let name = code(sequence).strip_prefix("MDC_ECG_LEAD_").unwrap_or(code(sequence));
        let name = if name.eq_ignore_ascii_case("AVRneg") { "-aVR" } else { name };
        group.push((Channel::new(name, Quantity::of(unit), None, samples.len()), samples));
    }
    for (channel, _) in &mut group {
        (channel.fs, channel.start_s) = (fs, start.unwrap_or(0.0));
    }
    Ok(group)
}
