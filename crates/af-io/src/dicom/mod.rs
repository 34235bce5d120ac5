//! DICOM waveforms (PS3.3, C.10.9).

mod dataset;

use std::io::Read;
use std::path::Path;

use af_record::STANDARD_LEADS;

use self::dataset::{CHANNELS, Dataset, Parser, SOURCE, Syntax, UNITS, WAVEFORMS};
use crate::limits::Inflation;
use crate::numbers::Scalar;
use crate::source::{Channel, Contents, Quantity};
use crate::{Error, Result, decode, limits};

const MAX_BYTES: u64 = 1 << 30;
const PREAMBLE: usize = 132;

const TRANSFER_SYNTAX: u32 = 0x0002_0010;
const CODE_VALUE: u32 = 0x0008_0100;
const CODE_MEANING: u32 = 0x0008_0104;
const CHANNEL_COUNT: u32 = 0x003A_0005;
const SAMPLE_COUNT: u32 = 0x003A_0010;
const RATE: u32 = 0x003A_001A;
const GROUP_LABEL: u32 = 0x003A_0020;
const CHANNEL_LABEL: u32 = 0x003A_0203;
const SENSITIVITY: u32 = 0x003A_0210;
const CORRECTION: u32 = 0x003A_0212;
const BASELINE: u32 = 0x003A_0213;
const INTERPRETATION: u32 = 0x5400_1006;
const PADDING: u32 = 0x5400_100A;
const DATA: u32 = 0x5400_1010;

pub(crate) fn open(path: &Path) -> Result<Contents> {
    let bytes = decode::read_whole(path, MAX_BYTES)?;
    let rest = bytes.get(PREAMBLE..).unwrap_or_default();
    let mut parser =
        Parser { rest, syntax: Syntax { explicit: true, big_endian: false }, elements: 0 };
    let mut syntax: &[u8] = b"";
    while parser.rest.starts_with(&[2, 0]) {
        let (tag, _, length) = parser.header()?;
        let value = parser.take(length)?;
        if tag == TRANSFER_SYNTAX {
            syntax = value.strip_suffix(b"\0").unwrap_or(value).trim_ascii();
        }
    }
    let inflated;
    match syntax {
        b"" => {
            return Err(Error::damaged("the DICOM file is truncated or names no transfer syntax"));
        }
        b"1.2.840.10008.1.2" => parser.syntax.explicit = false,
        b"1.2.840.10008.1.2.2" => parser.syntax.big_endian = true,
        b"1.2.840.10008.1.2.1.99" => {
            inflated = inflate(parser.rest)?;
            parser.rest = &inflated;
        }
        _ => {}
    }
    let dataset = parser.dataset(0)?;

    let is_beat = |group: &&Dataset<'_>| {
        let label = group.text(GROUP_LABEL).to_uppercase();
        ["MEDIAN", "AVERAGE", "REPRESENTATIVE"].iter().any(|word| label.contains(word))
    };
    let rhythms: Vec<&Dataset<'_>> =
        dataset.items(WAVEFORMS).filter(|group| !is_beat(group)).collect();
    let merit = |group: &&&Dataset<'_>| {
        let has_lead =
            group.items(CHANNELS).any(|channel| crate::select::names_ecg(&name(channel)));
        (has_lead, group.bytes(DATA).map_or(0, <[u8]>::len))
    };
    let group = (rhythms.iter().rev().max_by_key(merit)).ok_or_else(|| {
        Error::no_signal(
            "this DICOM file holds no rhythm waveform, but perhaps a picture or a median beat",
        )
    })?;
    let mut contents = read_group(group, parser.syntax.big_endian)?;
    if rhythms.len() > 1 {
        contents
            .notes
            .push(format!("of {} waveform groups, the largest ECG was read", rhythms.len()).into());
    }
    Ok(contents)
}

/// Measures first, so that a bomb is refused before it takes any memory.
fn inflate(deflated: &[u8]) -> Result<Vec<u8>> {
    let broken = |_| Error::damaged("the deflated DICOM data are truncated or corrupt");
    let decoder = || flate2::bufread::DeflateDecoder::new(deflated);
    let (mut budget, mut probe) = (Inflation::of_file(deflated.len()), decoder());
    while let count @ 1.. =
        std::io::copy(&mut (&mut probe).take(1 << 20), &mut std::io::sink()).map_err(broken)?
    {
        budget.spend(count)?;
    }
    let mut bytes = Vec::with_capacity(probe.total_out() as usize);
    decoder().read_to_end(&mut bytes).map_err(broken)?;
    Ok(bytes)
}

fn read_group(group: &Dataset<'_>, big_endian: bool) -> Result<Contents> {
    let binary = |tag, scalar: Scalar| {
        let bytes = group.bytes(tag).filter(|bytes| bytes.len() >= scalar.size())?;
        Some(scalar.get(bytes, 0, big_endian))
    };
    let width = binary(CHANNEL_COUNT, Scalar::Unsigned(2)).unwrap_or(0.0) as usize;
    let count = binary(SAMPLE_COUNT, Scalar::Unsigned(4)).unwrap_or(0.0) as usize;
    limits::check_channels(width)?;
    let scalar = match &*group.text(INTERPRETATION) {
        "SB" => Scalar::Signed(1),
        "UB" => Scalar::Unsigned(1),
        "SS" => Scalar::Signed(2),
        "US" => Scalar::Unsigned(2),
        "SL" => Scalar::Signed(4),
        "UL" => Scalar::Unsigned(4),
        "" => {
            return Err(Error::damaged("the DICOM waveform is truncated or gives no sample type"));
        }
        _ => {
            return Err(Error::unsupported(
                "the DICOM waveform's samples are companded or of 64 bits",
            ));
        }
    };
    let data = group.bytes(DATA).unwrap_or_default();
    if group.items(CHANNELS).count() != width {
        return Err(Error::damaged(format!(
            "the DICOM waveform does not define its {width} channels"
        )));
    } else if (data.len() / scalar.size()) < width.saturating_mul(count) {
        return Err(Error::damaged(format!(
            "the DICOM waveform is truncated: it claims {count} samples a lead"
        )));
    }
    // Files declare 0 as padding and still use it as a sample.
    let padding = binary(PADDING, scalar).filter(|&padding| padding != 0.0);
    let fs = Some(group.decimal(RATE, 0.0)?).filter(|&fs| fs > 0.0);

    let (mut channels, mut leads) = (Vec::new(), Vec::new());
    for (index, channel) in group.items(CHANNELS).enumerate() {
        let gain = channel.decimal(SENSITIVITY, 1.0)? * channel.decimal(CORRECTION, 1.0)?;
        let baseline = channel.decimal(BASELINE, 0.0)?;
        let value = |t| match scalar.get(data, t * width + index, big_endian) {
            stored if Some(stored) == padding => f64::NAN,
            stored => stored * gain + baseline,
        };
        leads.push((0..count).map(value).collect::<Vec<f64>>());
        let unit =
            channel.items(UNITS).next().map(|code| code.text(CODE_VALUE)).unwrap_or_default();
        channels.push(Channel::new(name(channel), Quantity::of(&unit), fs, count));
    }
    Ok(Contents::new("DICOM", channels, leads))
}

/// By the SCP-ECG or MDC code where it is a standard lead's, as the wording of meanings varies.
fn name(channel: &Dataset<'_>) -> String {
    let source = channel.items(SOURCE).next();
    let [code, meaning] =
        [CODE_VALUE, CODE_MEANING].map(|tag| source.map(|s| s.text(tag)).unwrap_or_default());
    let number = code
        .strip_prefix("5.6.3-9-")
        .or(code.strip_prefix("2:"))
        .and_then(|n| n.parse::<usize>().ok());
    match number {
        Some(number @ 1..=2) => STANDARD_LEADS[number - 1].into(),
        Some(number @ 3..=8) => STANDARD_LEADS[number + 3].into(),
        Some(number @ 61..=64) => STANDARD_LEADS[number - 59].into(),
        Some(65) => "-aVR".into(),
        _ if meaning.is_empty() => channel.text(CHANNEL_LABEL),
        _ => meaning,
    }
}
