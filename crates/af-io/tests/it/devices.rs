//! What devices export.

use af_io::{Reader, Records};

use crate::exports::*;
use crate::fixtures::*;
use crate::*;

fn record(bytes: impl AsRef<[u8]>, number: usize) -> Recording {
    read_with(bytes, |o| o.record = Some(number)).unwrap()
}

#[test]
fn labs_give_their_surface_leads_to_scale() {
    let recording = read(labsystem()).unwrap();
    assert_fixture(&recording);
    assert_noted(&recording, "left out as not a surface ECG: A1-A2");
    let cut = labsystem().lines().take(60).collect::<Vec<_>>().join("\n");
    assert_refused(read(cut), ErrorKind::Damaged, "of the 120 rows");

    let mut files = prucka();
    assert_fixture(&read_files(&files).unwrap());
    files.reverse();
    assert_fixture(&read_files(&files).unwrap());
    files[1].1 = rows(|_| "1 2".into()).into();
    assert_refused(read_files(&files), ErrorKind::Damaged, "the 3 column(s)");

    assert_fixture(&read_with(carto(), |o| o.fs = Some(500.0)).unwrap());
    assert_noted(&read(carto()).unwrap(), "1000 Hz in CARTO's usual exports was taken");
}

#[test]
fn lab_recorders_are_read_with_or_without_time() {
    let dated =
        labchart(true).replace("\r\n0.", "\r\n1/2/2020\t0.").replace("\n0\t", "\n1/2/2020\t0\t");
    for text in [dated, labchart(true), labchart(false), biopac(true), biopac(false)] {
        for text in [text.replace('.', ","), text] {
            let recording = read(&text).unwrap();
            assert_fixture(&recording);
            assert_eq!(recording.notes().len(), 1, "{:?}", recording.notes());
        }
    }
    assert_fixture(&read(rdsamp()).unwrap());
}

#[test]
fn blocks_and_rows_of_recordings_are_records() {
    let blocks = labchart(false).replace("0.002 s", "4 ms") + &labchart(true);
    assert_refused(
        read(&blocks),
        ErrorKind::NeedsOption,
        "2 blocks of a LabChart export; choose one with --record",
    );
    assert_eq!(record(&blocks, 1).fs(), 250.0);
    assert_fixture(&record(&blocks, 2));
    assert_samples(&record(withings(), 1));
    let other = withings().replace("wearposition", "place");
    assert_refused(read(other), ErrorKind::Unsupported, "several recordings");
    assert_refused(read_with(csv(), |o| o.record = Some(2)), ErrorKind::InvalidArgument, "only 1");
    assert!(
        Records::open(&save(&[("r", labchart(true))]).path, &options(|_| ())).unwrap().is_none()
    );
}

#[test]
fn a_bitalino_is_scaled_and_its_lost_packets_are_gaps() {
    let recording = read(opensignals()).unwrap();
    assert_eq!((recording.leads(), recording.fs()), (&["ECG".into()][..], 100.0));
    let expected =
        |t| if (40..43).contains(&t) { f64::NAN } else { f64::from(stored(0, t)) * 3.0 / 1024.0 };
    assert_close(recording.samples().row(0), (0..COUNT).map(expected), 1e-12);
}

#[test]
fn wearables_are_read_in_any_language() {
    for text in polar() {
        let recording = read(text).unwrap();
        assert_samples(&recording);
        assert_eq!((recording.leads(), recording.notes()), (&["ecg".into()][..], &[][..]));
    }
    for (words, decimal) in [
        (["Messrate,511,5 Hertz", "Ableitung,Ableitung I", "Einheit"], ','),
        (["Fréquence,\"511,500\u{a0}hertz\"", "Dérivation,Dérivation DI", "Unité"], ','),
        (["Частота,511,5 герц", "Отведение,Отведение I", "Единица измерения"], ','),
        (["采样率,511.5赫兹", "导联,导联I", "单位"], '.'),
    ] {
        let recording = read(apple(words, decimal)).unwrap();
        assert_eq!(
            (recording.fs(), recording.leads(), recording.notes()),
            (511.5, &["I".into()][..], &[][..])
        );
        assert_close(recording.samples().row(0), (0..COUNT).map(|t| millivolts(0, t)), 0.0);
    }
}

#[test]
#[cfg(feature = "mat")]
fn mat_exports_are_split_scaled_and_named() {
    assert_fixture(&read_files(&physionet_mat()).unwrap());
    assert_fixture(&record(labchart_mat(), 2));
    let first = record(labchart_mat(), 1);
    assert_eq!((first.fs(), first.leads()), (250.0, &["II".into()][..]));
    let data = mat_numbers("data", [2, COUNT as i32], interleaved().into_iter().map(f64::from));
    let interval = [mat_numbers("isi", [1, 1], [2.0]), mat_text("isi_units", "ms")].concat();
    assert_fixture(
        &read(mat_file(&[
            data,
            interval,
            lead_names("labels", &["II", "V1"]),
            mat_text("units", "uV"),
        ]))
        .unwrap(),
    );
}

#[test]
fn scp_is_decoded_or_refused_by_name() {
    for kind in [Scp::Plain, Scp::Standard, Scp::Subtracted] {
        let recording = read(scp(kind)).unwrap();
        assert_fixture(&recording);
        assert!(recording.notes().is_empty(), "{kind:?}");
    }
    let mut file = scp(Scp::Plain);
    *file.last_mut().unwrap() ^= 1;
    assert_noted(&read(&file).unwrap(), "checksum");
    let bimodal = file.len() - 4 * COUNT - 5;
    file[bimodal] = 1;
    assert_refused(read(file), ErrorKind::Unsupported, "bimodal");
}

#[test]
#[cfg(feature = "xml")]
fn sierra_gives_its_limb_leads_back() {
    let plain = String::from_utf8(sierra("1.04", false)).unwrap().replace("Base64", "Plain");
    let (head, rest) = plain.split_at(plain.find("resolution='0.5'>").unwrap() + 17);
    let digit = |index: usize| format!("{} ", if index % COUNT < 60 { index } else { 200 });
    let digits: String = (0..7 * COUNT).map(digit).collect();
    let calibrated = read([head, &digits, &rest[rest.find('<').unwrap()..]].concat()).unwrap();
    assert_noted(&calibrated, "from 0.12 s on it holds a calibration pulse");
    for (version, is_compressed) in [("1.03", true), ("1.04", false), ("1.04.01", true)] {
        let recording = read(sierra(version, is_compressed)).unwrap();
        assert_fixture(&recording.select(&["II", "V1"]).unwrap());
        for (row, [i, ii]) in
            [(2, [-1.0, 1.0]), (3, [-0.5, -0.5]), (4, [1.0, -0.5]), (5, [-0.5, 1.0])]
        {
            let derived =
                |t| if is_compressed { i * millivolts(1, t) + ii * millivolts(0, t) } else { 0.0 };
            assert_close(recording.samples().row(row), (0..COUNT).map(derived), 1e-12);
        }
    }
}

#[test]
#[cfg(feature = "xml")]
fn baselines_offsets_and_lead_off_marks_count() {
    let muse = String::from_utf8_lossy(&muse()).into_owned();
    let with =
        |element: &str| read(muse.replace("<LeadID>V1", &format!("{element}<LeadID>V1"))).unwrap();
    let raised = with("<FirstSampleBaseline>100</FirstSampleBaseline>");
    assert_close(raised.samples().row(1), (0..COUNT).map(|t| millivolts(1, t) + 0.05), 1e-12);
    assert_noted(&with("<LeadOff>TRUE</LeadOff>"), "V1: the device marked an electrode as off");
    assert_noted(
        &with("<LeadOffsetFirstSample>60</LeadOffsetFirstSample>"),
        "V1: not recorded at the same time",
    );
}

#[test]
#[cfg(feature = "xml")]
fn a_lead_is_found_in_any_group() {
    let aecg = String::from_utf8(aecg()).unwrap();
    let set = &aecg[aecg.find("<sequenceSet>").unwrap()..aecg.find("</sequenceSet>").unwrap()];
    let other = set.replace("LEAD_II", "LEAD_V5").replace("LEAD_V1", "LEAD_V6");
    let two = aecg.replace(set, &format!("{set}</sequenceSet></component><component>{other}"));
    assert_noted(&read(&two).unwrap(), "the others have V5, V6 for --leads");
    for leads in [["V5", "V6"], ["V5", "V1"]] {
        let recording = read_with(&two, |o| o.leads = leads.map(Into::into).into()).unwrap();
        assert_eq!(recording.leads(), leads);
        assert_samples(&recording);
    }
}

#[test]
#[cfg(feature = "dicom")]
fn dicom_needs_no_preamble_and_its_marks_count() {
    for syntax in [IMPLICIT, EXPLICIT] {
        let file = dicom(syntax, COUNT as u32);
        let class = dicom_element(syntax, 0x0008_0016, "UI", b"1.2.840.10008.5.1.4.1.1.9.1.1\0");
        assert_fixture(&read([&class, &file[140 + syntax.len()..]].concat()).unwrap());
    }
    let with = |tag, kind, value: &[u8]| {
        let (mut file, baseline) =
            (dicom(EXPLICIT, COUNT as u32), dicom_element(EXPLICIT, 0x003A_0213, "DS", b"-10 "));
        let at = file.windows(baseline.len()).rposition(|bytes| bytes == baseline).unwrap();
        file.splice(at..at, dicom_element(EXPLICIT, tag, kind, value));
        read(file).unwrap()
    };
    assert_noted(
        &with(0x003A_0205, "CS", b"DISCONNECTED"),
        "V1: the device marked it as disconnected",
    );
    assert_noted(&with(0x003A_0218, "DS", b"2.5 "), "V1: not recorded at the same time");
    assert!(with(0x003A_0214, "DS", b"0.0001").notes().is_empty());
}

#[test]
fn the_padding_of_edf_is_missing_and_its_micro_sign_may_be_any() {
    for padding in [-32_768, 999] {
        let mut file = edf(2, "EDF+C", 3, [0.0; 3]);
        let end = file.len() - 2 * (2 + 40 + 4 + 12);
        file[end - 20..end].copy_from_slice(&shorts([padding; 10]));
        let unit = file.windows(3).position(|bytes| bytes == b"uV ").unwrap();
        file[unit..][..3].copy_from_slice(b"\x83\xCAV");
        let recording = read(file).unwrap();
        let expected = |t| if t < COUNT - 10 { millivolts(0, t) } else { f64::NAN };
        assert_close(recording.samples().row(0), (0..COUNT).map(expected), 1e-12);
        assert_noted(&recording, "II: the end is padded");
    }
}

#[test]
#[cfg(all(feature = "gzip", feature = "xlsx"))]
fn packed_files_read_as_what_they_hold() {
    let packed = [
        gzip(csv()),
        gzip(labsystem()),
        gzip(edf(2, "EDF+C", 3, [0.0; 3])),
        xlsx(&["Age,71", &csv()]),
    ];
    packed.iter().for_each(|bytes| assert_fixture(&read(bytes).unwrap()));
    let holed = read(xlsx(&[&csv().replace("\n0.002,-0.043,-0.026", "\n0.002,-0.043,")])).unwrap();
    assert!(holed.samples().row(1)[1].is_nan());
    assert_refused(read(xlsx(&[&csv(), &csv()])), ErrorKind::NeedsOption, "2 sheets");
    assert_refused(read(gzip(vec![0; 80 << 20])), ErrorKind::Limit, "expansion");
    let saved = save(&[
        ("a.csv.gz", &packed[0]),
        ("b.txt.gz", &packed[1]),
        ("c.xlsx", &packed[3]),
        ("~$c.xlsx", &packed[3]),
    ]);
    assert_eq!(af_io::find_recordings(saved.folder.path()).unwrap().len(), 3);
}

#[test]
fn the_origins_of_rate_and_unit_are_told() {
    let origins = |text: String, options| {
        let reader = Reader::open(&save(&[("r", text)]).path, &options).unwrap();
        [reader.rate_origin(), reader.unit_origin()].map(|origin| origin.worded(Host::CommandLine))
    };
    let bare = |heading: &str| heading.to_owned() + &rows(|t| stored(0, t).to_string());
    assert_eq!(origins(csv(), options(|_| ())), ["the time column", "mV, from the columns"]);
    assert_eq!(
        origins(bare("# unit: uV\n# fs: 500\n"), options(|_| ())),
        ["line 2", "uV, from line 1"]
    );
    assert_eq!(
        origins(bare(""), options(|o| o.fs = Some(500.0))),
        ["--fs", "uV, guessed from the amplitude"]
    );
}
