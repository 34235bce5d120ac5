//! DICOM waveforms (PS3.3, C.10.9).

mod dataset;

use std::io::Read;

use self::dataset::{CHANNELS, Dataset, GROUP_OFFSET, Parser, SOURCE, Syntax, UNITS, WAVEFORMS};
use crate::blob::Blob;
use crate::groups::{self, Group};
use crate::limits::Inflation;
use crate::numbers::Scalar;
use crate::select::coded_lead;
use crate::source::{Channel, Contents, Quantity};
use crate::{Error, ReadOptions, Result, limits};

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
const STATUS: u32 = 0x003A_0205;
const SENSITIVITY: u32 = 0x003A_0210;
const CORRECTION: u32 = 0x003A_0212;
const BASELINE: u32 = 0x003A_0213;
const TIME_SKEW: u32 = 0x003A_0214;
const SAMPLE_SKEW: u32 = 0x003A_0215;
const CHANNEL_OFFSET: u32 = 0x003A_0218;
const INTERPRETATION: u32 = 0x5400_1006;
const PADDING: u32 = 0x5400_100A;
const DATA: u32 = 0x5400_1010;
/// The values of a channel's status that cast doubt on its samples.
const FAULTS: [&str; 5] = ["DISCONNECTED", "INVALID", "QUESTIONABLE", "UNCALIBRATED", "TEST DATA"];

pub(crate) fn open(blob: &Blob, options: &ReadOptions) -> Result<Contents> {
    let bytes = blob.whole(MAX_BYTES)?;
    // What came over a network is often saved without the preamble and the file's own group.
    let is_bare = bytes.get(PREAMBLE - 4..PREAMBLE) != Some(b"DICM");
    let rest = if is_bare { &bytes[..] } else { &bytes[PREAMBLE..] };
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
        b"" if is_bare => {
            parser.syntax.explicit =
                rest.get(4..6).is_some_and(|kind| kind.iter().all(u8::is_ascii_uppercase))
        }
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
    let (mut rhythms, mut unread) = (Vec::new(), Vec::new());
    for group in dataset.items(WAVEFORMS).filter(|group| !is_beat(group)) {
        let has_lead =
            group.items(CHANNELS).any(|channel| crate::select::names_ecg(&name(channel)));
        match read_group(group, parser.syntax.big_endian) {
            Ok(group) => rhythms.push(group),
            // A sound track beside the ECG need not be readable.
            Err(error) if !has_lead => unread.push(error),
            Err(error) => return Err(error),
        }
    }
    if rhythms.is_empty() {
        let cause =
            "this DICOM file holds no rhythm waveform, but perhaps a picture or a median beat";
        return Err(unread.pop().unwrap_or_else(|| Error::no_signal(cause)));
    }
    let mut contents = groups::choose("DICOM", "waveform groups", rhythms, options);
    contents.notes.extend((!unread.is_empty()).then(|| {
        format!("{} waveform group(s) without an ECG lead cannot be read", unread.len()).into()
    }));
    Ok(contents)
}

/// Measures first, so that a bomb is refused before it takes any memory.
fn inflate(deflated: &[u8]) -> Result<Vec<u8>> {
    let broken = |_| Error::damaged("the deflated DICOM data are truncated or corrupt");
    let decoder = || flate2::bufread::DeflateDecoder::new(deflated);
    let (mut budget, mut probe) = (Inflation::of_file(deflated.len() as u64), decoder());
    while let count @ 1.. =
        std::io::copy(&mut (&mut probe).take(1 << 20), &mut std::io::sink()).map_err(broken)?
    {
        budget.spend(count)?;
    }
    let mut bytes = Vec::with_capacity(probe.total_out() as usize);
    decoder().read_to_end(&mut bytes).map_err(broken)?;
    Ok(bytes)
}

fn read_group(group: &Dataset<'_>, big_endian: bool) -> Result<Group> {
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
            "the DICOM waveform is truncated: it claims {count} samples per lead"
        )));
    }
    // Files declare 0 as padding and still use it as a sample.
    let padding = binary(PADDING, scalar).filter(|&padding| padding != 0.0);
    let fs = Some(group.decimal(RATE, 0.0)?).filter(|&fs| fs > 0.0);

    let (mut leads, start_s) = (Vec::new(), group.decimal(GROUP_OFFSET, 0.0).unwrap_or(0.0) / 1e3);
    for (index, channel) in group.items(CHANNELS).enumerate() {
        let gain = channel.decimal(SENSITIVITY, 1.0)? * channel.decimal(CORRECTION, 1.0)?;
        let baseline = channel.decimal(BASELINE, 0.0)?;
        let value = |t| match scalar.get(data, t * width + index, big_endian) {
            stored if Some(stored) == padding => f64::NAN,
            stored => stored * gain + baseline,
        };
        let unit =
            channel.items(UNITS).next().map(|code| code.text(CODE_VALUE)).unwrap_or_default();
        let [offset, skew, samples] = [CHANNEL_OFFSET, TIME_SKEW, SAMPLE_SKEW]
            .map(|tag| channel.decimal(tag, 0.0).unwrap_or(0.0));
        let status = channel.text(STATUS);
        let fault = FAULTS.iter().find(|fault| status.contains(**fault));
        let channel = Channel {
            start_s: start_s + offset + skew + samples / fs.unwrap_or(1.0),
            caveat: fault
                .map(|fault| format!("the device marked it as {}", fault.to_lowercase()).into()),
            ..Channel::new(name(channel), Quantity::of(&unit), fs, count)
        };
        leads.push((channel, (0..count).map(value).collect()));
    }
    Ok(leads)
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
    // Other leads keep the file's wording, where it has one.
    match number
        .filter(|number| matches!(number, 1..=8 | 61..=65) || meaning.is_empty())
        .and_then(coded_lead)
    {
        Some(lead) => lead.into(),
        _ if meaning.is_empty() => channel.text(CHANNEL_LABEL),
        _ => meaning,
    }
}
