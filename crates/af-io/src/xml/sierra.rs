//! Philips Sierra XML, versions 1.03 and 1.04. The first describes its waveform in elements apart,
//! and the second in the waveform's own attributes too.

use af_record::{Message, STANDARD_LEADS, Setting, Unit};
use roxmltree::Node;

use super::{base64, children, text_of, xli};
use crate::source::{Channel, Contents, Quantity};
use crate::{Error, ReadOptions, Result, decode, limits};

fn grandchild<'a, 'b>(
    root: Node<'a, 'b>,
    child: &'static str,
    name: &'static str,
) -> Option<Node<'a, 'b>> {
    children(root, child).find_map(|child| children(child, name).next())
}

pub(super) fn read(root: Node<'_, '_>, _: &ReadOptions) -> Result<Contents> {
    let waveform = grandchild(root, "waveforms", "parsedwaveforms")
        .ok_or_else(|| Error::no_signal("this Philips file holds no rhythm waveform"))?;
    let signal = grandchild(root, "dataacquisition", "signalcharacteristics").unwrap_or(root);
    let setting = |names: &[&'static str]| {
        let own = names.iter().find_map(|name| waveform.attribute(*name)).map(str::to_owned);
        own.or_else(|| names.iter().map(|name| text_of(signal, name)).find(|text| !text.is_empty()))
            .unwrap_or_default()
    };
    let number = |names: &[&'static str]| {
        let number = decode::real(&setting(names)).filter(|&number| number > 0.0);
        number.ok_or_else(|| {
            Error::damaged(format!("the Philips waveform has no valid {}", names[0]))
        })
    };
    let fs = number(&["samplespersecond", "samplingrate"])?;
    let step_uv = number(&["resolution", "signalresolution"])?;
    let count =
        limits::check_samples((number(&["durationperchannel"])? * fs / 1e3).round() as u64)?;
    let width =
        number(&["numberofleads", "numberchannelsvalid", "numberchannelsallocated"])? as usize;
    limits::check_channels(width)?;
    limits::check_expansion(count as u64 * width as u64, 0)?;
    let is_offset = decode::real(&setting(&["signaloffset"])).is_some_and(|offset| offset != 0.0);
    if is_offset || setting(&["signalsigned"]).eq_ignore_ascii_case("false") {
        return Err(Error::unsupported(
            "the Philips waveform's samples are unsigned or have an offset",
        ));
    }
    let labels = setting(&["leadlabels"]);
    let mut names: Vec<&str> = labels.split_whitespace().collect();
    if names.is_empty() && matches!(&*setting(&["acquisitiontype"]), "STD-12" | "10-WIRE") {
        names = STANDARD_LEADS.into();
    }

    let text: String =
        waveform.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    let bad = |what: &str| Error::damaged(format!("the Philips waveform {what}"));
    let bytes = || base64(&text).ok_or_else(|| bad("is not valid base64"));
    let split = |all: Vec<i16>| match all.len() >= width * count {
        true => Ok(all.chunks(count.max(1)).take(width).map(<[i16]>::to_vec).collect()),
        false => Err(bad("is truncated")),
    };
    let is_plain = setting(&["compressflag"]).eq_ignore_ascii_case("false");
    let compression =
        if is_plain { String::new() } else { setting(&["compression", "compressmethod"]) };
    let leads: Vec<Vec<i16>> = match (&*setting(&["dataencoding"]), &*compression) {
        ("Base64", "XLI") => {
            let mut leads = xli::decode(&bytes()?, width, count)?;
            if names.starts_with(&STANDARD_LEADS[..6]) {
                restore_limb_leads(&mut leads);
            } else if names.iter().any(|name| STANDARD_LEADS[2..6].contains(name)) {
                return Err(Error::unsupported(
                    "the compressed Philips waveform has its limb leads in an unknown order",
                ));
            }
            leads
        }
        ("Base64", "" | "Uncompressed") => {
            split(bytes()?.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect())?
        }
        ("Plain", _) => {
            let all: Result<_, _> = text.split_whitespace().map(str::parse).collect();
            split(all.map_err(|_| bad("holds text among its numbers"))?)?
        }
        _ => {
            return Err(Error::unsupported(
                "the Philips waveform's encoding or compression is unknown",
            ));
        }
    };
    let channel = |lead| {
        Channel::new(
            names.get(lead).copied().unwrap_or_default(),
            Quantity::Voltage(Unit::Microvolt),
            Some(fs),
            count,
        )
    };
    let scaled = |lead: &Vec<i16>| lead.iter().map(|&value| step_uv * f64::from(value)).collect();
    let samples: Vec<Vec<f64>> = leads.iter().map(scaled).collect();
    let notes = calibration_note(&leads, fs).into_iter().collect();
    let channels = (0..leads.len()).map(channel).collect();
    Ok(Contents { notes, ..Contents::new("Philips Sierra XML", channels, samples) })
}

/// A cardiograph ends the waveform with the pulse that its printout shows, alike in all leads.
fn calibration_note(leads: &[Vec<i16>], fs: f64) -> Option<Message> {
    const SHORTEST_PULSE_S: f64 = 0.1;
    let [first, others @ ..] = leads else { return None };
    let differs = |&t: &usize| others.iter().any(|lead| lead[t] != first[t]);
    let start = (0..first.len()).rfind(differs)? + 1;
    let pulse = first[start..].iter().filter(|&&value| value != 0).count();
    (pulse as f64 >= SHORTEST_PULSE_S * fs).then(|| {
        let note = format!(
            "from {} s on it holds a calibration pulse and no ECG; leave that out with ",
            start as f64 / fs
        );
        Message::from(note).then(Setting::To)
    })
}

/// XLI stores III, aVR, aVL and aVF as what they fall short of their values by I and II.
fn restore_limb_leads(leads: &mut [Vec<i16>]) {
    let [one, two, three, avr, avl, avf, ..] = leads else { return };
    for t in 0..one.len() {
        let (i, ii) = (i32::from(one[t]), i32::from(two[t]));
        let iii = ii - i - i32::from(three[t]);
        three[t] = iii as i16;
        avr[t] = (-(i + ii).div_euclid(2) - i32::from(avr[t])) as i16;
        avl[t] = ((i - iii).div_euclid(2) - i32::from(avl[t])) as i16;
        avf[t] = ((ii + iii).div_euclid(2) - i32::from(avf[t])) as i16;
    }
}
