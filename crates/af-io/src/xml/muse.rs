use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use roxmltree::Node;

use af_record::{Message, Setting};

use super::{children, text_of};
use crate::source::{Channel, Contents, Quantity};
use crate::{Error, Result, decode, limits};

fn number(node: Node<'_, '_>, name: &'static str) -> Option<f64> {
    decode::real(&text_of(node, name))
}

pub(super) fn read(root: Node<'_, '_>) -> Result<Contents> {
    let is_rhythm = |waveform: &Node<'_, '_>| {
        !text_of(*waveform, "WaveformType").eq_ignore_ascii_case("median")
    };
    let waveform = (children(root, "Waveform").find(is_rhythm))
        .ok_or_else(|| Error::no_signal("this GE MUSE file holds no rhythm waveform"))?;
    let exponent = number(waveform, "SampleExponent").unwrap_or(0.0);
    let fs = number(waveform, "SampleBase").map(|base| base * 10f64.powf(exponent));
    limits::check_channels(children(waveform, "LeadData").count())?;

    let (mut channels, mut leads, mut first_offset) = (Vec::new(), Vec::new(), None);
    for (index, lead) in children(waveform, "LeadData").enumerate() {
        let bad =
            |what: &str| Error::damaged(format!("lead {} of the MUSE waveform {what}", index + 1));
        let mut encoded = text_of(lead, "WaveFormData");
        encoded.retain(|c| !c.is_whitespace());
        let bytes = STANDARD.decode(encoded).map_err(|_| bad("is not valid base64"))?;
        if number(lead, "LeadSampleSize").is_some_and(|size| size != 2.0) {
            return Err(Error::unsupported("the MUSE waveform's samples are not of two bytes"));
        }
        let stored = bytes.as_chunks().0;
        let count =
            number(lead, "LeadSampleCountTotal").map_or(stored.len(), |count| count as usize);
        let stored = stored
            .get(..count)
            .ok_or_else(|| bad(&format!("is truncated: it claims {count} samples")))?;
        let step = (number(lead, "LeadAmplitudeUnitsPerBit").filter(|&step| step != 0.0))
            .ok_or_else(|| bad("has no scale"))?;
        leads.push(stored.iter().map(|&pair| step * f64::from(i16::from_le_bytes(pair))).collect());

        let quantity = Quantity::of(&text_of(lead, "LeadAmplitudeUnits"));
        let mut channel = Channel::new(text_of(lead, "LeadID"), quantity, fs, count);
        let offset = number(lead, "LeadTimeOffset");
        let checksum = number(lead, "LeadDataCRC32").filter(|&crc| crc != 0.0);
        if *first_offset.get_or_insert(offset) != offset {
            let caveat =
                "not recorded at the same time as the first lead; choose leads of one time with ";
            channel.caveat = Some(Message::from(caveat).then(Setting::Leads));
        } else if checksum.is_some_and(|crc| crc as i64 as u32 != crc32fast::hash(&bytes)) {
            channel.caveat =
                Some("the checksum is wrong, so the samples were edited or damaged".into());
        }
        channels.push(channel);
    }
    Ok(Contents::new("GE MUSE XML", channels, leads as Vec<Vec<f64>>))
}
