use af_record::Unit;
use roxmltree::Node;

use super::{children, text_of};
use crate::source::{Channel, Contents, Quantity};
use crate::timing::{roundest, seconds};
use crate::{Error, Result, decode, limits};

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

pub(super) fn read(root: Node<'_, '_>) -> Result<Contents> {
    let rhythms = parts(root, "series").filter(|series| code(*series) != "REPRESENTATIVE_BEAT");
    let sets: Vec<Node<'_, '_>> = rhythms.flat_map(|series| parts(series, "sequenceSet")).collect();
    let digits = |set: &&Node<'_, '_>| {
        let values = parts(**set, "sequence").flat_map(|sequence| children(sequence, "value"));
        values.map(|value| text_of(value, "digits").split_whitespace().count()).sum::<usize>()
    };
    let largest = if sets.len() == 1 { sets.first() } else { sets.iter().rev().max_by_key(digits) };
    let set =
        *largest.ok_or_else(|| Error::no_signal("this HL7 aECG file holds no rhythm series"))?;
    limits::check_channels(parts(set, "sequence").count().saturating_sub(1))?;

    let (mut channels, mut leads, mut fs) = (Vec::new(), Vec::new(), None);
    for (index, sequence) in parts(set, "sequence").enumerate() {
        let bad =
            |what| Error::damaged(format!("sequence {} of the aECG series {what}", index + 1));
        let value = children(sequence, "value").next().ok_or_else(|| bad("has no value"))?;
        if code(sequence).starts_with("TIME_") {
            let step = measure(value, "increment").and_then(|(step, unit)| {
                Some(step * if unit.is_empty() { 1.0 } else { seconds(unit)? })
            });
            fs = step.map(|step| roundest(1.0 / step, 1e-5));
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
        channels.push(Channel::new(name, Quantity::of(unit), None, samples.len()));
        leads.push(samples);
    }
    channels.iter_mut().for_each(|channel| channel.fs = fs);
    let mut contents = Contents::new("HL7 aECG", channels, leads);
    if sets.len() > 1 {
        contents
            .notes
            .push(format!("of {} sets of leads, the largest was read", sets.len()).into());
    }
    Ok(contents)
}
