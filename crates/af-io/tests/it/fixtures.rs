//! Small files of every format, built from the formats' descriptions. They also seed the fuzzer.

use std::io::Write;

/// The files of one recording, the one to open first.
pub(crate) type Files = Vec<(&'static str, Vec<u8>)>;

pub(crate) const COUNT: usize = 120;

/// The microvolts that every fixture holds in leads II and V1, at 500 Hz. They fit in 8 bits.
pub(crate) fn stored(lead: usize, t: usize) -> i32 {
    ((t * (7 + 4 * lead) + 13 * lead) % 101) as i32 - 50
}

pub(crate) fn interleaved() -> Vec<i32> {
    (0..2 * COUNT).map(|index| stored(index % 2, index / 2)).collect()
}

pub(crate) fn shorts(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(|value| (value as i16).to_le_bytes()).collect()
}

fn lead(lead: usize) -> impl Iterator<Item = i32> {
    (0..COUNT).map(move |t| stored(lead, t))
}

pub(crate) const WFDB_FORMATS: [u32; 13] =
    [8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516, 524];

/// A signal file of two interleaved signals.
pub(crate) fn pack(format: u32, values: &[i32]) -> Vec<u8> {
    let low = |size: usize, add: i32| {
        values.iter().flat_map(|v| (v + add).to_le_bytes()[..size].to_vec()).collect()
    };
    let before = |index: usize| index.checked_sub(2).map_or(0, |index| values[index]);
    let triples = |word: fn([i32; 3]) -> i32| {
        values
            .as_chunks::<3>()
            .0
            .iter()
            .flat_map(|v| word(v.map(|v| v & 1023)).to_le_bytes())
            .collect()
    };
    match format {
        8 => {
            values.iter().enumerate().map(|(index, value)| (value - before(index)) as u8).collect()
        }
        16 | 24 | 32 => low(format as usize / 8, 0),
        61 => values.iter().flat_map(|&value| (value as i16).to_be_bytes()).collect(),
        80 => low(1, 128),
        160 => low(2, 32768),
        212 => values
            .chunks(2)
            .flat_map(|v| [v[0], (v[0] >> 8 & 15) | (v[1] >> 8) << 4, v[1]].map(|b| b as u8))
            .collect(),
        310 => triples(|[a, b, c]| a << 1 | (c & 31) << 11 | b << 17 | (c >> 5) << 27),
        311 => triples(|[a, b, c]| a | b << 10 | c << 20),
        _ => flac(format as usize - 500, values),
    }
}

/// Two channels in uncompressed blocks of up to 256 samples.
fn flac(bits: usize, values: &[i32]) -> Vec<u8> {
    let crc = |bytes: &[u8], width: u32, polynomial: u32| {
        let shift = |crc: u32, _| {
            if crc >> (width - 1) & 1 == 1 { crc << 1 ^ polynomial } else { crc << 1 }
        };
        bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << (width - 8), shift))
    };
    let info = 500 << 44 | 1 << 41 | (bits as u64 - 1) << 36 | (values.len() as u64 / 2);
    let mut file =
        [&b"fLaC\x80\0\0\x22\x01\0\x01\0\0\0\0\0\0\0"[..], &info.to_be_bytes(), &[0; 16]].concat();
    for (number, block) in values.chunks(512).enumerate() {
        let size_code = [1, 4, 6][bits / 8 - 1];
        let mut frame = vec![
            0xFF,
            0xF8,
            0x60,
            0x10 | size_code << 1,
            number as u8 & 127,
            (block.len() / 2 - 1) as u8,
        ];
        frame.push(crc(&frame, 8, 7) as u8);
        for channel in 0..2 {
            frame.push(2);
            frame.extend(
                block[channel..]
                    .iter()
                    .step_by(2)
                    .flat_map(|v| v.to_be_bytes()[4 - bits / 8..].to_vec()),
            );
        }
        frame.extend((crc(&frame, 16, 0x8005) as u16).to_be_bytes());
        file.extend(frame);
    }
    file
}

pub(crate) fn wfdb_header(storage: &str, count: usize) -> Vec<u8> {
    let signal = |name| format!("r.dat {storage} 1000(0)/mV 16 0 0 0 0 {name}\n");
    format!("# Jane Roe\nr 2 500 {count}\n{}{}", signal("MLII"), signal("v1")).into()
}

pub(crate) fn wfdb(format: u32) -> Files {
    vec![
        ("r.hea", wfdb_header(&format.to_string(), COUNT)),
        ("r.dat", pack(format, &interleaved())),
    ]
}

/// A layout, a segment with the leads swapped and in µV, a gap of 30, and that segment again.
pub(crate) fn wfdb_segments() -> Files {
    vec![
        ("r.hea", "r/4 2 500 270\nl 0\ns 120\n~ 30\ns 120\n".into()),
        ("r.dat", pack(16, &interleaved())),
        ("s.hea", "s 2 500 120\nr.dat 16 1/uV 16 0 0 0 0 II\nr.dat 16 1/uV 16 0 0 0 0 V1\n".into()),
        ("l.hea", "l 3 500 0\n~ 0 1/mV 16 0 0 0 0 V1\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mmHg 16 0 0 0 0 ABP\n".into()),
    ]
}

/// `+ (AFIB` at 5, `N` at 100, and after a long skip `V` on signal 1 at 100 100.
pub(crate) fn annotations() -> Vec<u8> {
    let word = |code: i32, value: i32| shorts([code << 10 | value]);
    let skip = [word(59, 0), shorts([100_000 >> 16, 100_000])].concat();
    [
        word(28, 5),
        word(63, 5),
        b"(AFIB\0".into(),
        word(1, 95),
        skip,
        word(5, 0),
        word(62, 1),
        word(0, 0),
    ]
    .concat()
}

/// EDF+ or BDF+ in three records of 0.08 s that start at `onsets`, with an unused channel, an EEG
/// and the annotations.
pub(crate) fn edf(sample_size: usize, kind: &str, claimed: i64, onsets: [f64; 3]) -> Vec<u8> {
    let signals = [
        ["ECG II", "", "uV", "-100", "100", "-100", "100", "", "40", ""],
        ["", "", "", "0", "0", "0", "0", "", "2", ""],
        ["ECG V1", "", "mV", "0", "0,2", "100", "300", "", "40", ""],
        ["EEG Cz", "", "uV", "-1", "1", "-1", "1", "", "4", ""],
        ["EDF Annotations", "", "", "-1", "1", "-1", "1", "", "12", ""],
    ];
    let mut file = if sample_size == 2 { b"0       ".to_vec() } else { b"\xFFBIOSEMI".to_vec() };
    write!(
        file,
        "{:160}01.01.2012.00.001536    {kind:44}{claimed:<8}0.08    5   ",
        "X F X Jane Roe"
    )
    .unwrap();
    for (field, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        signals.iter().for_each(|signal| write!(file, "{:width$}", signal[field]).unwrap());
    }
    for (record, onset) in onsets.iter().enumerate() {
        let part = |index| lead(index).skip(40 * record).take(40);
        let values = part(0).chain([0; 2]).chain(part(1).map(|value| value + 100)).chain([0; 4]);
        file.extend(pack(8 * sample_size as u32, &values.collect::<Vec<_>>()));
        write!(file, "{:\0<1$}", format!("+{onset}\x14\x14"), 12 * sample_size).unwrap();
    }
    file
}

pub(crate) fn ishne(claimed: i32) -> Vec<u8> {
    let mut file = [&b"ISHNE1.0"[..], &[0; 520]].concat();
    let mut put = |at: usize, bytes: &[u8]| file[at..][..bytes.len()].copy_from_slice(bytes);
    put(10, &pack(32, &[6, claimed, 522, 528]));
    put(28, b"Jane Roe");
    put(156, &shorts([2, 6, 11]));
    put(206, &shorts([1000, 1000]));
    put(272, &shorts([500]));
    [file, shorts(interleaved())].concat()
}

pub(crate) const IMPLICIT: &str = "1.2.840.10008.1.2\0";
pub(crate) const EXPLICIT: &str = "1.2.840.10008.1.2.1\0";
pub(crate) const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2\0";
pub(crate) const DEFLATED: &str = "1.2.840.10008.1.2.1.99";

/// One element; binary values come little-endian. Sequences and items get no length.
pub(crate) fn dicom_element(syntax: &str, tag: u32, kind: &str, value: &[u8]) -> Vec<u8> {
    let order = |bytes: &[u8], size: usize| -> Vec<u8> {
        let size = if syntax == BIG_ENDIAN { size } else { 1 };
        bytes.chunks(size).flat_map(|word| word.iter().rev()).copied().collect()
    };
    let end = match kind {
        "SQ" => dicom_element(syntax, 0xFFFE_E0DD, "", b""),
        "item" => dicom_element(syntax, 0xFFFE_E00D, "", b""),
        _ => Vec::new(),
    };
    let length = if end.is_empty() { value.len() as u32 } else { u32::MAX }.to_le_bytes();
    let head = match kind {
        _ if syntax == IMPLICIT || kind.len() != 2 => order(&length, 4),
        "SQ" | "OW" => [kind.as_bytes(), &[0, 0], &order(&length, 4)].concat(),
        _ => [kind.as_bytes(), &order(&length[..2], 2)].concat(),
    };
    let size = match kind {
        "US" | "OW" => 2,
        "UL" => 4,
        _ => 1,
    };
    [order(&tag.rotate_left(16).to_le_bytes(), 2), head, order(value, size), end].concat()
}

pub(crate) fn dicom_file(syntax: &str, mut body: Vec<u8>) -> Vec<u8> {
    if syntax == DEFLATED {
        let mut encoder =
            flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&body).unwrap();
        body = encoder.finish().unwrap();
    }
    [&[0; 128][..], b"DICM", &dicom_element(EXPLICIT, 0x0002_0010, "UI", syntax.as_bytes()), &body]
        .concat()
}

/// A median beat and then the rhythm, stored as `(value + 10) * 2`.
pub(crate) fn dicom(syntax: &str, claimed: u32) -> Vec<u8> {
    let element = |tag, kind, value: &[u8]| dicom_element(syntax, tag, kind, value);
    let item = |parts: &[Vec<u8>]| element(0xFFFE_E000, "item", &parts.concat());
    let code = |tag, value: &str| {
        element(tag, "SQ", &item(&[element(0x0008_0100, "SH", value.as_bytes())]))
    };
    let channel = |source| {
        let scale = [(0x003A_0210, "2 "), (0x003A_0212, "0.25"), (0x003A_0213, "-10 ")];
        let [a, b, c] = scale.map(|(tag, value)| element(tag, "DS", value.as_bytes()));
        item(&[code(0x003A_0208, source), a, code(0x003A_0211, "uV"), b, c])
    };
    let group = |label: &str, count: u32, data: &[u8]| {
        item(&[
            element(0x003A_0005, "US", &[2, 0]),
            element(0x003A_0010, "UL", &count.to_le_bytes()),
            element(0x003A_001A, "DS", b"500 "),
            element(0x003A_0020, "SH", label.as_bytes()),
            element(0x003A_0200, "SQ", &[channel("5.6.3-9-2 "), channel("2:3 ")].concat()),
            element(0x5400_1006, "CS", b"SS"),
            element(0x5400_100A, "OW", &[0, 0]),
            element(0x5400_1010, "OW", data),
        ])
    };
    let data = shorts(interleaved().iter().map(|value| (value + 10) * 2));
    let groups = [group("MEDIAN BEAT ", 150, &[1; 600]), group("RHYTHM", claimed, &data)].concat();
    dicom_file(
        syntax,
        [element(0x0010_0010, "PN", b"Jane Roe"), element(0x5400_0100, "SQ", &groups)].concat(),
    )
}

/// Of whole triples of bytes.
pub(crate) fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let sextets = |&[a, b, c]: &[u8; 3]| {
        [18, 12, 6, 0]
            .map(|shift| DIGITS[u32::from_be_bytes([0, a, b, c]) as usize >> shift & 63] as char)
    };
    bytes.as_chunks().0.iter().flat_map(sextets).collect()
}

pub(crate) fn muse() -> Vec<u8> {
    let data = |index, name| {
        let text = base64(&shorts(lead(index).map(|value| 2 * value)));
        format!(
            "<LeadData><LeadSampleCountTotal>{COUNT}</LeadSampleCountTotal><LeadID>{name}</LeadID>\
             <LeadAmplitudeUnitsPerBit>0,5</LeadAmplitudeUnitsPerBit><LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>\
             <WaveFormData>\n{}\n{}</WaveFormData></LeadData>",
            &text[..76],
            &text[76..]
        )
    };
    let body = format!(
        " Jane Roe</PatientID><Waveform><WaveformType>Median</WaveformType></Waveform><Waveform><WaveformType>Rhythm</WaveformType>\
         <SampleBase>50</SampleBase><SampleExponent>1</SampleExponent>{}{}</Waveform></RestingECG>",
        data(0, "II"),
        data(1, "V1")
    );
    let head = b"<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<!DOCTYPE RestingECG SYSTEM \"restecg.dtd\">\n<RestingECG><PatientID>\xE9";
    [head, body.as_bytes()].concat()
}

pub(crate) fn aecg() -> Vec<u8> {
    let sequence = |code: &str, value: &str| {
        format!(
            "<component><sequence><code code='{code}'/><value>{value}</value></sequence></component>\n"
        )
    };
    let data = |index, code| {
        let digits: String = lead(index).map(|value| format!("{} ", 2 * (value - 1000))).collect();
        sequence(
            code,
            &format!(
                "<origin value='1' unit='mV'/><scale value='0.5' unit='uV'/><digits>{digits}</digits>"
            ),
        )
    };
    let time = sequence("TIME_RELATIVE", "<increment value='2' unit='ms'/>");
    format!(
        "<!-- <a> --><AnnotatedECG xmlns='urn:hl7-org:v3'><name>Jane Roe</name><component><series><code code='RHYTHM'/><component>\
         <sequenceSet>{time}{}{}</sequenceSet></component></series></component></AnnotatedECG>",
        data(0, "MDC_ECG_LEAD_II"),
        data(1, "MDC_ECG_LEAD_V1")
    )
    .into()
}

pub(crate) fn csv() -> String {
    let row = |t| {
        format!(
            "{},{},{}\n",
            t as f64 / 500.0,
            f64::from(stored(0, t)) / 1e3,
            f64::from(stored(1, t)) / 1e3
        )
    };
    (0..COUNT).map(row).fold("time_s,II (mV),V1 (mV)\n".into(), |text, row| text + &row)
}

pub(crate) fn mat4() -> Vec<u8> {
    let matrix = |kind, [rows, cols]: [i32; 2], name: &str, data: &[u8]| {
        [&pack(32, &[kind, rows, cols, 0, name.len() as i32 + 1]), name.as_bytes(), &[0], data]
            .concat()
    };
    [
        matrix(30, [2, COUNT as i32], "val", &shorts(interleaved())),
        matrix(0, [1, 1], "Fs", &500f64.to_le_bytes()),
        matrix(51, [2, 2], "leads", b"IVI1"),
        matrix(51, [1, 2], "unit", b"uV"),
    ]
    .concat()
}

pub(crate) fn mat_element(kind: i32, data: &[u8]) -> Vec<u8> {
    [&pack(32, &[kind, data.len() as i32]), data, &[0; 8][..data.len().wrapping_neg() % 8]].concat()
}

pub(crate) fn mat_array(name: &str, class: i32, shape: [i32; 2], content: &[u8]) -> Vec<u8> {
    let head = [(6, pack(32, &[class, 0])), (5, pack(32, &shape)), (1, name.into())];
    mat_element(
        14,
        &[&head.map(|(kind, data)| mat_element(kind, &data)).concat(), content].concat(),
    )
}

pub(crate) fn mat_numbers(
    name: &str,
    shape: [i32; 2],
    values: impl IntoIterator<Item = f64>,
) -> Vec<u8> {
    mat_array(
        name,
        6,
        shape,
        &mat_element(9, &values.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>()),
    )
}

pub(crate) fn mat_text(name: &str, text: &str) -> Vec<u8> {
    mat_array(name, 4, [1, text.len() as i32], &mat_element(16, text.as_bytes()))
}

pub(crate) fn mat_struct(name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: String = fields.iter().map(|(name, _)| format!("{name:\0<16}")).collect();
    let mut content = [pack(32, &[4 << 16 | 5, 16]), mat_element(1, names.as_bytes())].concat();
    content.extend(fields.iter().flat_map(|(_, value)| value));
    mat_array(name, 2, [1, 1], &content)
}

pub(crate) fn mat_compressed(variable: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(variable).unwrap();
    let packed = encoder.finish().unwrap();
    [pack(32, &[15, packed.len() as i32]), packed].concat()
}

pub(crate) fn mat_file(variables: &[Vec<u8>]) -> Vec<u8> {
    [format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into(), variables.concat()].concat()
}

/// A struct whose doubles are stored as 16-bit integers, as MATLAB does where it can.
pub(crate) fn mat5(compressed: bool) -> Vec<u8> {
    let fields = [
        ("patient", mat_text("", "Jane Roe")),
        (
            "data",
            mat_array("", 6, [COUNT as i32, 2], &mat_element(3, &shorts(lead(0).chain(lead(1))))),
        ),
        ("sampling_rate", mat_numbers("", [1, 1], [500.0])),
        ("leads", mat_array("", 1, [1, 2], &[mat_text("", "II"), mat_text("", "V1")].concat())),
        ("units", mat_text("", "uV")),
    ];
    let ecg = mat_struct("ECG", &fields);
    mat_file(&[
        mat_numbers("fs", [1, 1], [1.0]),
        if compressed { mat_compressed(&ecg) } else { ecg },
    ])
}

#[cfg(feature = "mat73")]
pub(crate) fn mat73() -> Vec<u8> {
    let mut file = hdf5_pure::mat::MatBuilder::new(Default::default());
    file.struct_("ECG", |fields| {
        let values: Vec<f64> = interleaved().into_iter().map(f64::from).collect();
        fields
            .write_f64("data", &[2, COUNT], &values)?
            .write_scalar_f64("fs", 500.0)?
            .write_char("unit", "uV")?;
        fields
            .cell("leads", &[1, 2], |cells| cells.push_char("II")?.push_char("V1").map(drop))
            .map(drop)
    })
    .unwrap();
    file.finish().unwrap()
}

/// Every fixture that this build reads, by the fuzz target that it seeds.
pub(crate) fn all() -> Vec<(&'static str, Files)> {
    let formats = WFDB_FORMATS.into_iter().filter(|&format| format < 500 || cfg!(feature = "flac"));
    let mut all: Vec<_> = formats.map(|format| ("wfdb", wfdb(format))).collect();
    let mut add = |target, bytes| all.push((target, vec![("r", bytes)]));
    add("edf", edf(2, "EDF+C", 3, [0.0; 3]));
    add("edf", edf(3, "BDF+D", 3, [1.0, 1.08, 1.16]));
    add("ishne", ishne(COUNT as i32));
    add("text", csv().into());
    add(
        "text",
        format!("Name;Jane Roe\r\n# Fs = 500\r\n\r\n{}", csv().replace(',', ";").replace('.', ","))
            .into(),
    );
    add(
        "text",
        format!("\u{feff}{}", csv().replace(',', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
    );
    if cfg!(feature = "dicom") {
        [IMPLICIT, EXPLICIT, BIG_ENDIAN, DEFLATED]
            .iter()
            .for_each(|s| add("dicom", dicom(s, COUNT as u32)));
    }
    if cfg!(feature = "xml") {
        add("xml", muse());
        add("xml", aecg());
    }
    if cfg!(feature = "mat") {
        [mat4(), mat5(false), mat5(true)].into_iter().for_each(|bytes| add("mat", bytes));
    }
    #[cfg(feature = "mat73")]
    add("mat73", mat73());
    all
}
