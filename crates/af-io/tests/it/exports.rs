//! Small exports of devices and data sets, with the fixtures' samples. They also seed the fuzzer.

use std::io::Write;

use crate::fixtures::*;
use crate::millivolts;

pub(crate) fn rows(row: impl Fn(usize) -> String) -> String {
    (0..COUNT).map(|t| row(t) + "\r\n").collect()
}

fn pair(t: usize, between: &str) -> String {
    format!("{}{between}{}", millivolts(0, t), millivolts(1, t))
}

/// Ranges of 32.768 and 16.384 mV make steps of 1 and 0.5 µV.
pub(crate) fn labsystem() -> String {
    let channel = |(label, range)| {
        format!("Channel #:  1\nLabel: {label}\nRange: {range}mv \nLow: .5Hz\nSample rate: 500Hz\n")
    };
    let channels = [("II", "32.768"), ("A1-A2", ".5"), ("V1", "16.384")].map(channel).concat();
    format!(
        "[Header]\nChannels exported: 3\nSamples per channel: {COUNT}\nSample Rate: 500Hz\n{channels}\n[Data]\n"
    ) + &rows(|t| format!("{},7,{}", stored(0, t), 2 * stored(1, t)))
}

pub(crate) fn prucka() -> Files {
    let inf = format!(
        "Patient = Roe, Jane\nNumber of Channel = 3\nPoints for Each Channel = {COUNT}\n\
         Data Sampling Rate = 500 points/second\nChannel Number  Channel Label\n2   II\n7   V1\n81   B1-B2\n"
    );
    vec![("r.txt", rows(|t| pair(t, " ") + " 0.5 ").into()), ("r.inf", inf.into())]
}

pub(crate) fn carto() -> String {
    "ECG_Export_4.0\nRaw ECG to MV (gain) = 0.000500\nUnipolar Mapping Channel=M1\nM1(1)   II(111)   V1(22)   \n".to_owned()
        + &rows(|t| format!("3   {}   {}   ", 2 * stored(0, t), 2 * stored(1, t)))
}

pub(crate) fn labchart(is_timed: bool) -> String {
    let row = |t| {
        let time = if is_timed { format!("{}\t", t as f64 / 500.0) } else { String::new() };
        format!(
            "{time}{}\t{}\t90{}",
            millivolts(0, t),
            stored(1, t),
            if t == 9 { "\t#* Jane Roe" } else { "" }
        )
    };
    "Interval=\t0.002 s\nDateFormat=\t\nChannelTitle=\tII\tV1\tCuff\nRange=\t2.000 mV\t10.000 V\t10.000 V\nUnitName=\t*\tµV\tmmHg\n".to_owned() + &rows(row)
}

pub(crate) fn biopac(is_timed: bool) -> String {
    let (heading, tab) = if is_timed { ("min\t", "\t") } else { ("", "") };
    let time = |t| if is_timed { format!("{:.5e}\t", t as f64 / 30_000.0) } else { String::new() };
    format!(
        "Jane Roe.acq\n2 msec/sample\n3 channels\nII\nmV\nV1\nmV\nBelt\nVolts\n{heading}CH1\tCH2\tCH5\t\n{tab}120\t120\t120\t\n"
    ) + &rows(|t| format!("{}{}\t4\t", time(t), pair(t, "\t")))
}

/// A BITalino, whose packets 40 to 42 were lost.
pub(crate) fn opensignals() -> String {
    let json = r#"{"00:00": {"device": "bitalino_rev", "sensor": ["EDA", "ECG"], "label": ["A1", "A2"], "column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 10], "sampling rate": 100}}"#;
    let row = |t| format!("{}\t0\t77\t{}\t\n", t % 16, 512 + stored(0, t));
    format!("# OpenSignals Text File Format. Version 1\n# {json}\n# EndOfHeader\n")
        + &(0..40).chain(43..COUNT).map(row).collect::<String>()
}

pub(crate) fn polar() -> [String; 2] {
    let time = |t| 600_000_000_000_000_000 + 2_000_000 * t as u64;
    let events = |t| ["", ",71", ",,850,MARK"][if t % 50 < 3 { t % 50 } else { 0 }];
    [
        "time,ecg,hr,rr,marker\n".to_owned()
            + &rows(|t| format!("{},{}{}", time(t), millivolts(0, t), events(t))),
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n".to_owned()
            + &rows(|t| {
                format!(
                    "2024-01-01T10:00:00.{:03};{};{};{}",
                    t / 73 * 146,
                    time(t),
                    2 * t,
                    stored(0, t)
                )
            }),
    ]
}

pub(crate) fn apple([rate, lead, unit]: [&str; 3], decimal: char) -> String {
    format!("Nom,Jane Roe\nVersion,1.90\n{rate}\n\n\n{lead}\n{unit},µV\n\n")
        + &rows(|t| format!("{}{decimal}000", stored(0, t)))
}

pub(crate) fn rdsamp() -> String {
    "'sample interval','MLII','V1'\n'0.002 sec','mV','mV'\n".to_owned()
        + &rows(|t| format!("{t},{}", pair(t, ",")))
}

/// The second recording has the samples of V1.
pub(crate) fn withings() -> String {
    let row = |lead| {
        let signal: Vec<String> = (0..COUNT).map(|t| stored(lead, t).to_string()).collect();
        format!("2020-01-01T10:00:00+01:00,1,500,30,1,\"{}\",,Jane Roe\n", signal.join(","))
    };
    format!(
        "date,type,frequency,duration,wearposition,signal,doctor_assessment,doctor_name\n{}{}",
        row(0),
        row(1)
    )
}

pub(crate) fn physionet_mat() -> Files {
    let counts = interleaved().into_iter().map(|value| f64::from(2 * value + 1024));
    let info = "Source: Jane Roe\nSampling frequency: 500 Hz  Sampling interval: 0.002 sec\n\
        Row\tSignal\tGain\tBase\tUnits\n1\tECG II\t2000\t1024\tmV\n2\tV1\t2\t1024\tuV\n\nTo convert";
    vec![
        ("r.mat", mat_file(&[mat_numbers("val", [2, COUNT as i32], counts)])),
        ("r.info", info.into()),
    ]
}

/// Two blocks in 16 bits. In the first, V1 was off.
pub(crate) fn labchart_mat() -> Vec<u8> {
    let counts = [1, 0, 1]
        .into_iter()
        .flat_map(|lead| (0..COUNT).map(move |t| f64::from(2 * stored(lead, t) - 8)));
    let matrix = |name, values: [f64; 4]| mat_numbers(name, [2, 2], values);
    mat_file(&[
        mat_numbers("data", [1, 3 * COUNT as i32], counts),
        matrix("datastart", [1.0, -1.0, 121.0, 241.0]),
        matrix("dataend", [120.0, -1.0, 240.0, 360.0]),
        matrix("samplerate", [250.0, 0.0, 500.0, 500.0]),
        matrix("scaleunits", [5e-7; 4]),
        matrix("scaleoffset", [8.0; 4]),
        matrix("unittextmap", [1.0, -1.0, 1.0, 1.0]),
        mat_text("unittext", "V"),
        lead_names("titles", &["II", "V1"]),
    ])
}

pub(crate) fn lead_names(name: &str, names: &[&str]) -> Vec<u8> {
    let cells: Vec<u8> = names.iter().flat_map(|name| mat_text("", name)).collect();
    mat_array(name, 1, [1, names.len() as i32], &cells)
}

fn bytes_of(bits: &str) -> Vec<u8> {
    let byte = |bits: &[u8]| {
        u8::from_str_radix(&format!("{:0<8}", String::from_utf8_lossy(bits)), 2).unwrap()
    };
    bits.as_bytes().chunks(8).map(byte).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scp {
    Plain,
    /// Second differences in the standard's table.
    Standard,
    /// First differences in two tables of its own, less a reference beat of 20 samples.
    Subtracted,
}

pub(crate) fn scp(kind: Scp) -> Vec<u8> {
    let differences = [0, 2, 1][kind as usize];
    let encode = |values: Vec<i32>| {
        let step = |t: usize| match differences {
            1 if t >= 1 => values[t] - values[t - 1],
            2 if t >= 2 => values[t] - 2 * values[t - 1] + values[t - 2],
            _ => values[t],
        };
        let code = |value: i32| match (kind, value.unsigned_abs() as usize) {
            (Scp::Subtracted, _) if value == 14 => "0".to_owned(),
            (Scp::Subtracted, _) => format!("101{:016b}0", value as i16),
            (_, 0) => "0".to_owned(),
            (_, size @ ..=8) => format!("{}0{}", "1".repeat(size), u8::from(value < 0)),
            (_, ..128) => format!("1111111110{:08b}", value as i8),
            _ => format!("1111111111{:016b}", value as i16),
        };
        let steps = (0..values.len()).map(step);
        if kind == Scp::Plain {
            shorts(steps)
        } else {
            bytes_of(&steps.map(code).collect::<String>())
        }
    };
    let signals = |step_nv, leads: [Vec<i32>; 2]| {
        let leads = leads.map(encode);
        [
            shorts([step_nv, 2000, differences]),
            shorts(leads.iter().map(|l| l.len() as i32)),
            leads.concat(),
        ]
        .concat()
    };
    // The beat's fiducial point is its 8th sample. Its 3rd to 18th are taken from samples 45 to 60.
    let beat = |t: usize| {
        if kind == Scp::Subtracted && (44..60).contains(&t) { 3 * (t as i32 - 42) } else { 0 }
    };
    let residual = |lead| (0..COUNT).map(|t| 2 * (stored(lead, t) - beat(t))).collect();
    let lead = |code| [pack(32, &[1, COUNT as i32]), vec![code]].concat();
    let flags = 0x14 | u8::from(kind == Scp::Subtracted);
    let mut sections = vec![
        (1, b"\0\x08\0Jane Roe\xFF\0\0".to_vec()),
        (3, [vec![2, flags], lead(2), lead(3)].concat()),
    ];
    let code = |lengths: [u8; 3], value, bits| {
        [lengths.into(), shorts([value]), pack(32, &[bits])].concat()
    };
    match kind {
        Scp::Plain => {}
        Scp::Standard => sections.push((2, shorts([19_999]))),
        Scp::Subtracted => sections.extend([
            (
                2,
                [
                    shorts([2, 2]),
                    code([1, 1, 1], 14, 0),
                    code([2, 2, 0], 2, 1),
                    shorts([2]),
                    code([1, 17, 1], 0, 1),
                    code([1, 1, 0], 1, 0),
                ]
                .concat(),
            ),
            (4, [shorts([40, 8, 1, 0]), pack(32, &[45, 50, 60])].concat()),
            (5, signals(3000, [(0..20).collect(), (0..20).collect()])),
        ]),
    }
    sections.push((6, signals(500, [residual(0), residual(1)])));
    let section = |number, content: &[u8]| {
        [
            &shorts([0, number])[..],
            &pack(32, &[16 + content.len() as i32]),
            b"\x14\x14SCPECG",
            content,
        ]
        .concat()
    };
    let (mut pointers, mut body) = (Vec::new(), Vec::new());
    for (number, content) in &sections {
        let position = 7 + 16 + 10 * sections.len() + body.len();
        pointers.extend(
            [shorts([*number]), pack(32, &[16 + content.len() as i32, position as i32])].concat(),
        );
        body.extend(section(*number, content));
    }
    let body = [section(0, &pointers), body].concat();
    let checked = [pack(32, &[6 + body.len() as i32]), body].concat();
    let shift = |crc: i32, _| (crc << 1 ^ if crc >> 15 == 1 { 0x1021 } else { 0 }) & 0xFFFF;
    [
        shorts([checked
            .iter()
            .fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ i32::from(byte) << 8, shift))]),
        checked,
    ]
    .concat()
}

fn xli(samples: &[i32]) -> Vec<u8> {
    let difference =
        |t: usize| samples.get(t).map_or(0, |own| 2 * samples[t - 1] - samples[t - 2] - own);
    let words: Vec<i32> = (0..samples.len())
        .map(|t| if t < 2 { samples[t] } else { difference(t + 1) + 64 })
        .collect();
    let bytes =
        [8, 0].into_iter().flat_map(|shift| words.iter().map(move |word| (word >> shift) as u8));
    let mut strings: Vec<Vec<u8>> = (0..=255).map(|byte| vec![byte]).collect();
    let code = |strings: &[Vec<u8>], string: &[u8]| {
        format!("{:010b}", strings.iter().position(|it| it == string).unwrap())
    };
    let (mut bits, mut open) = (String::new(), Vec::new());
    for byte in bytes {
        open.push(byte);
        if !strings.contains(&open) {
            bits += &code(&strings, &open[..open.len() - 1]);
            strings.push(std::mem::replace(&mut open, vec![byte]));
        }
    }
    let packed = bytes_of(&(bits + &code(&strings, &open) + "1111111111"));
    [pack(32, &[packed.len() as i32]), shorts([1, difference(2)]), packed].concat()
}

/// Lead I has the samples of V1, and the other limb leads are exactly what I and II make them.
pub(crate) fn sierra(version: &str, is_compressed: bool) -> Vec<u8> {
    let lead = |lead| (0..COUNT).map(|t| 2 * stored(lead, t)).collect::<Vec<_>>();
    let leads =
        [lead(1), lead(0), vec![0; COUNT], vec![0; COUNT], vec![0; COUNT], vec![0; COUNT], lead(1)];
    let mut data: Vec<u8> = leads
        .iter()
        .flat_map(|it| if is_compressed { xli(it) } else { shorts(it.clone()) })
        .collect();
    data.resize(data.len().next_multiple_of(3), 0);
    let method = if is_compressed { "XLI" } else { "Uncompressed" };
    let (elements, attributes) = match version {
        "1.03" => (
            "<samplingrate>500</samplingrate><signalresolution>0.5</signalresolution><acquisitiontype>STD-12</acquisitiontype><numberchannelsvalid>7</numberchannelsvalid>",
            format!("compressflag='True' compressmethod='{method}'"),
        ),
        _ => (
            "<samplingrate>1000</samplingrate><resolution>5</resolution>",
            format!(
                "compression='{method}' numberofleads='7' leadlabels='I II III aVR aVL aVF V1' samplespersecond='500' resolution='0.5'"
            ),
        ),
    };
    format!(
        "<restingecgdata><documentinfo><documentversion>{version}</documentversion></documentinfo><patient>Jane Roe</patient>\
         <dataacquisition><signalcharacteristics>{elements}</signalcharacteristics></dataacquisition><waveforms>\
         <parsedwaveforms dataencoding='Base64' durationperchannel='240' {attributes}>{}</parsedwaveforms></waveforms></restingecgdata>",
        base64(&data)
    )
    .into()
}

pub(crate) const RECORDS: usize = 20;

/// Microvolts by record, sample and lead, with the axes in `order` and the last running fastest.
/// Record 3 is the fixtures' own, and each other is shifted in time.
pub(crate) fn cube(order: [usize; 3]) -> ([usize; 3], Vec<i32>) {
    let shape = order.map(|axis| [RECORDS, COUNT, 2][axis]);
    let value = |index: usize| {
        let (own, mut place) =
            ([index / shape[2] / shape[1], index / shape[2] % shape[1], index % shape[2]], [0; 3]);
        order.iter().zip(own).for_each(|(&axis, index)| place[axis] = index);
        stored(place[2], place[1] + 37 * (place[0] + 99))
    };
    (shape, (0..RECORDS * COUNT * 2).map(value).collect())
}

pub(crate) fn npy(descr: &str, is_fortran: bool, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let order = if is_fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &shorts([header.len() as i32])[..], header.as_bytes(), data].concat()
}

#[cfg(any(feature = "numpy", feature = "xlsx"))]
fn archive(members: Vec<(String, Vec<u8>)>, is_compressed: bool) -> Vec<u8> {
    use zip::CompressionMethod::{Deflated, Stored};
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(if is_compressed {
        Deflated
    } else {
        Stored
    });
    for (name, content) in members {
        archive.start_file(name, options).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[cfg(feature = "numpy")]
pub(crate) fn npz(is_compressed: bool) -> Vec<u8> {
    let (shape, values) = cube([0, 1, 2]);
    let members = [
        ("age.npy", npy("<i4", false, &[RECORDS], &pack(32, &values[..RECORDS]))),
        ("X.npy", npy("<i2", false, &shape, &shorts(values))),
        ("fs.npy", npy("<i4", false, &[], &pack(32, &[500]))),
        ("leads.npy", npy("<U2", false, &[2], &pack(32, &b"IIV1".map(i32::from)))),
        ("unit.npy", npy("|S3", false, &[], b"uV\0")),
        ("patient.npy", npy("|S8", false, &[], b"Jane Roe")),
    ];
    archive(members.map(|(name, bytes)| (name.to_owned(), bytes)).into(), is_compressed)
}

#[cfg(feature = "hdf5")]
pub(crate) fn hdf5(is_compressed: bool) -> Vec<u8> {
    use hdf5_pure::AttrValue;
    let ((shape, values), mut file) = (cube([0, 2, 1]), hdf5_pure::FileBuilder::new());
    file.set_attr("sampling_rate", AttrValue::I64(500));
    file.set_attr("patient", AttrValue::String("Jane Roe".into()));
    file.create_dataset("exam_id").with_i32_data(&values[..RECORDS]);
    file.create_dataset("leads").with_vlen_strings(&["II", "V1"]);
    let values: Vec<i16> = values.iter().map(|&value| value as i16).collect();
    let tracings =
        file.create_dataset("tracings").with_i16_data(&values).with_shape(&shape.map(|n| n as u64));
    tracings.set_attr("units", AttrValue::String("uV".into()));
    if is_compressed {
        tracings.with_chunks(&[6, 1, 50]).with_deflate(6);
    }
    file.finish().unwrap()
}

/// A sheet of comma-separated text, from its second row and column on.
pub(crate) fn sheet(csv: &str) -> Vec<u8> {
    let row = |(row, line): (usize, &str)| {
        let cell = |(column, text): (char, &str)| match text.parse::<f64>() {
            _ if text.is_empty() => String::new(),
            Ok(_) => format!(r#"<c r="{column}{row}"><v>{text}</v></c>"#),
            Err(_) => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        format!(
            r#"<row r="{row}">{}</row>"#,
            ('B'..).zip(line.split(',')).map(cell).collect::<String>()
        )
    };
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        (2..).zip(csv.lines()).map(row).collect::<String>()
    )
    .into()
}

#[cfg(feature = "xlsx")]
pub(crate) fn xlsx(tables: &[&str]) -> Vec<u8> {
    let sheets: Vec<Vec<u8>> = tables.iter().map(|csv| sheet(csv)).collect();
    archive(crate::workbook::members(&sheets.iter().map(|it| &it[..]).collect::<Vec<_>>()), true)
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Every export that this build reads, by the fuzz target that it seeds.
pub(crate) fn all() -> Vec<(&'static str, Files)> {
    let mut all = vec![("devices", prucka())];
    if cfg!(feature = "mat") {
        all.extend([("devices", physionet_mat()), ("devices", vec![("r", labchart_mat())])]);
    }
    let mut add = |target, bytes| all.push((target, vec![("r", bytes)]));
    let watch = apple(["Messrate,512 Hertz", "Ableitung,Ableitung I", "Einheit"], ',');
    let texts = [
        labsystem(),
        carto(),
        labchart(true),
        labchart(false).repeat(2),
        biopac(true),
        opensignals(),
        watch,
        rdsamp(),
        withings(),
    ];
    texts.into_iter().chain(polar()).for_each(|text| add("devices", text.into()));
    [Scp::Plain, Scp::Standard, Scp::Subtracted].into_iter().for_each(|kind| add("scp", scp(kind)));
    if cfg!(feature = "xml") {
        add("sierra", sierra("1.03", true));
        add("sierra", sierra("1.04", false));
    }
    if cfg!(feature = "gzip") {
        add("packed", gzip(csv()));
        add("packed", gzip(edf(2, "EDF+C", 3, [0.0; 3])));
    }
    #[cfg(feature = "xlsx")]
    add("packed", xlsx(&[&csv()]));
    #[cfg(feature = "numpy")]
    for bytes in [npy("<i2", false, &[COUNT, 2], &shorts(interleaved())), npz(false), npz(true)] {
        add("numpy", bytes);
    }
    #[cfg(feature = "hdf5")]
    for is_compressed in [false, true] {
        add("hdf5", hdf5(is_compressed));
    }
    all
}
