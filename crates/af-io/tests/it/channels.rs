//! Lead names, options, foreign files and folders.

use af_record::Unit;

use crate::*;

fn table(names: &str) -> String {
    let row = |t: usize| {
        (0..names.split(',').count())
            .map(|lead| millivolts(lead, t).to_string())
            .collect::<Vec<_>>()
            .join(",")
    };
    format!("# fs = 500\n{names}\n{}", (0..fixtures::COUNT).map(row).collect::<Vec<_>>().join("\n"))
}

#[test]
fn leads_come_in_any_spelling_and_number() {
    let recording = read(table("avr,Lead II,ECG V1,MLII,-aVR,I-II,V7,Resp,ABP (mmHg)")).unwrap();
    assert_eq!(recording.leads(), ["aVR", "II", "V1", "II_2", "-aVR", "I-II", "V7"]);
    assert_noted(&recording, "Resp, ABP");
}

#[test]
fn leads_are_chosen_by_any_of_their_names() {
    let file = table("Lead II,MLII,ECG V1,Resp,ABP (mmHg)");
    let choose = |names: &[&str]| {
        read_with(&file, |o| o.leads = names.iter().map(|&name| name.into()).collect())
    };
    let recording = choose(&["v1", "mlii", "II", "resp", "ii_2"]).unwrap();
    assert_eq!(recording.leads(), ["V1", "II_2", "II", "Resp"]);
    assert_eq!(recording.into_samples().column(1), [2, 1, 0, 3].map(|lead| millivolts(lead, 1)));
    assert_refused(choose(&["V2"]), ErrorKind::InvalidArgument, "II, II_2, V1");
    assert_refused(choose(&["ABP"]), ErrorKind::InvalidArgument, "mmHg");
    assert_refused(read(table("EEG 1,EMG")), ErrorKind::NeedsOption, "--leads");
}

#[test]
fn options_override_the_file_and_say_so() {
    let recording =
        read_with(fixtures::csv(), |o| (o.fs, o.unit) = (Some(250.0), Some(Unit::Volt))).unwrap();
    assert_eq!((recording.fs(), recording.samples().row(0)[0]), (250.0, -50.0));
    assert_noted(&recording, "states 500 Hz");
    assert_noted(&recording, "--unit");
    assert_refused(
        read_with(fixtures::csv(), |o| o.fs = Some(f64::NAN)),
        ErrorKind::InvalidArgument,
        "rate",
    );
}

#[test]
fn foreign_files_are_refused_by_name() {
    let cardiosoft: Vec<u8> = "\u{feff}<?xml version='1.0'?><CardiologyXML>"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (bytes, name) in [
        (&cardiosoft[..], "CardioSoft"),
        (b"<html>", "XML"),
        (b"%PDF-1.4", "PDF"),
        (b"\xD0\xCF\x11\xE0", "Excel"),
        (b"# Created by Octave 7.3.0\n1\n2\n", "save -v7"),
        (b"\x01\x02\x03", "unknown"),
        (b"Dear colleague,\nthank you.\n", "unknown"),
    ] {
        assert_refused(read(bytes), ErrorKind::Unsupported, name);
    }
    assert_refused(read(""), ErrorKind::NoSignal, "empty");
    let folder = tempfile::tempdir().unwrap();
    assert_refused(af_io::read(folder.path(), &options(|_| ())), ErrorKind::Io, "folder");
    assert_refused(
        af_io::read(folder.path().join("r"), &options(|_| ())),
        ErrorKind::NotFound,
        "no such file",
    );
}

#[test]
fn a_folder_lists_each_recording_once() {
    let mut files = fixtures::wfdb_segments();
    files.extend([
        ("a/m.hea", "m 1 500\nm.mat 16+24\n".into()),
        ("a/m.mat", fixtures::mat4()),
        ("a/own.MAT", fixtures::mat4()),
        ("a/b/IM0001", fixtures::dicom(fixtures::EXPLICIT, 1)),
        ("a/._own.mat", vec![0]),
        ("broken.csv", Vec::new()),
        ("lead.txt", fixtures::csv().into()),
        ("LICENSE.txt", "Use it as you like.\n".repeat(50).into()),
        ("r.atr", fixtures::annotations()),
        ("settings.xml", "<settings/>".into()),
    ]);
    let saved = save(&files);
    let root = saved.folder.path();
    #[cfg(unix)]
    std::os::unix::fs::symlink(root, root.join("a/loop")).unwrap();
    let expected = ["a/b/IM0001", "a/m.hea", "a/own.MAT", "broken.csv", "lead.txt", "r.hea"];
    assert_eq!(af_io::find_recordings(root).unwrap(), expected.map(|name| root.join(name)));
}
