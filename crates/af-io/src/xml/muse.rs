use roxmltree::Node;

use super::{base64, children, text_of};
use crate::groups::{self, Group};
use crate::source::{Channel, Contents, Quantity};
use crate::{Error, ReadOptions, Result, decode, limits};

fn number(node: Node<'_, '_>, name: &'static str) -> Option<f64> {
    decode::real(&text_of(node, name))
}

pub(super) fn read(root: Node<'_, '_>, options: &ReadOptions) -> Result<Contents> {
    let is_rhythm = |waveform: &Node<'_, '_>| {
        !text_of(*waveform, "WaveformType").eq_ignore_ascii_case("median")
    };
    let rhythms = children(root, "Waveform").filter(is_rhythm).map(read_waveform);
    let rhythms = rhythms.collect::<Result<Vec<Group>>>()?;
    if rhythms.is_empty() {
        return Err(Error::no_signal("this GE MUSE file holds no rhythm waveform"));
    }
    Ok(groups::choose("GE MUSE XML", "rhythm waveforms", rhythms, options))
}

fn read_waveform(waveform: Node<'_, '_>) -> Result<Group> {
    let exponent = number(waveform, "SampleExponent").unwrap_or(0.0);
    let fs = number(waveform, "SampleBase").map(|base| base * 10f64.powf(exponent));
    limits::check_channels(children(waveform, "LeadData").count())?;

    let mut group = Vec::new();
    for (index, lead) in children(waveform, "LeadData").enumerate() {
        let bad =
            |what: &str| Error::damaged(format!("lead {} of the MUSE waveform {what}", index + 1));
        let bytes =
            base64(&text_of(lead, "WaveFormData")).ok_or_else(|| bad("is not valid base64"))?;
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
        let baseline = number(lead, "FirstSampleBaseline").unwrap_or(0.0);
        let value = |&pair| step * (f64::from(i16::from_le_bytes(pair)) + baseline);

        let quantity = Quantity::of(&text_of(lead, "LeadAmplitudeUnits"));
        let mut channel = Channel::new(text_of(lead, "LeadID"), quantity, fs, count);
        // Two are in milliseconds and one in samples. They only serve to tell that leads start apart.
        let [start, offset, samples] = [
            (waveform, "WaveformStartTime"),
            (lead, "LeadTimeOffset"),
            (lead, "LeadOffsetFirstSample"),
        ]
        .map(|(node, name)| number(node, name).unwrap_or(0.0));
        channel.start_s = (start + offset) / 1e3 + samples / fs.unwrap_or(1.0);
        let checksum = number(lead, "LeadDataCRC32").filter(|&crc| crc != 0.0);
        if checksum.is_some_and(|crc| crc as i64 as u32 != crc32fast::hash(&bytes)) {
            channel.caveat =
                Some("the checksum is wrong, so the samples were edited or damaged".into());
        } else if text_of(lead, "LeadOff").eq_ignore_ascii_case("true") {
            channel.caveat = Some("the device marked an electrode as off (LeadOff)".into());
        }
        group.push((channel, stored.iter().map(value).collect()));
    }
    Ok(group)
}
