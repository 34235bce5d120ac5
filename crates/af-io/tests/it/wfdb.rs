//! WFDB headers as found in the wild.

use af_io::{ErrorKind, ReadOptions, Reader};

use crate::fixtures::{COUNT, interleaved, pack, stored, wfdb_header};
use crate::*;

fn with_header(header: impl Into<Vec<u8>>) -> Result<Recording, Error> {
    read_files(&[("r.hea", header.into()), ("r.dat", pack(16, &interleaved()))])
}

fn edited(from: &str, to: &str) -> Result<Recording, Error> {
    let header = String::from_utf8(wfdb_header("16", COUNT)).unwrap();
    assert!(header.contains(from));
    with_header(header.replace(from, to))
}

#[test]
fn odd_headers_are_read() {
    for (from, to) in [
        ("r 2", "r.mat 2"),
        ("r 2", "records500/00000/r 2"),
        ("r 2", "2019/00152 2"),
        ("# Jane", "\u{feff}\n# Jane"),
        ("v1\n", "v1 # Jane Roe"),
        ("500 120", "500 120 05-Feb-2020 11:39:16"),
        ("500 120", "500.0/1000(3) 120 25:61:00 0/0/0"),
        ("500 120", "500"),
        ("500 120", "500 0"),
        ("\n", "\r\n"),
        (" ", "\t "),
        ("r.dat", "C:\\export\\R.DAT"),
        ("1000(0)/mV", "1e+00/uV"),
        ("1000(0)/mV 16 0 0 0 0", "1000/mv 16 0"),
    ] {
        println!("{to}");
        assert_fixture(&edited(from, to).unwrap());
    }
}

#[test]
fn a_record_is_named_by_its_header_its_signals_or_its_stem() {
    let signals = [&fixtures::mat4()[..24], &pack(16, &interleaved())].concat();
    let header =
        String::from_utf8(wfdb_header("16+24", COUNT)).unwrap().replace("r.dat", "r.1.mat");
    let saved = save(&[("r.1.hea", header.into_bytes()), ("r.1.mat", signals)]);
    for name in ["r.1.hea", "r.1.mat", "r.1"] {
        let mut reader =
            Reader::open(saved.folder.path().join(name), &ReadOptions::default()).unwrap();
        assert_eq!(reader.files(), [saved.path.clone(), saved.path.with_extension("mat")]);
        assert_fixture(&reader.read(0..COUNT).unwrap());
    }
}

#[test]
fn a_gain_of_zero_is_200_and_announced() {
    let recording = edited("1000(0)", "0").unwrap();
    assert_close(recording.samples().row(0), (0..COUNT).map(|t| 5.0 * millivolts(0, t)), 1e-12);
    assert_noted(&recording, "II, V1: uncalibrated");
}

#[test]
fn a_baseline_near_the_largest_integer_does_not_overflow() {
    let recording = edited("(0)", "(2147483647)").unwrap();
    assert_close(
        recording.samples().row(0),
        (0..COUNT).map(|t| millivolts(0, t) - 2_147_483.647),
        1e-6,
    );
}

#[test]
fn each_format_has_its_missing_value() {
    for (format, bits) in [
        (16, 16),
        (24, 24),
        (32, 32),
        (61, 16),
        (80, 8),
        (160, 16),
        (212, 12),
        (310, 10),
        (311, 10),
    ] {
        let mut values = interleaved();
        (values[4], values[6]) = (-1 << (bits - 1), (-1 << (bits - 1)) + 1);
        let files =
            [("r.hea", wfdb_header(&format.to_string(), COUNT)), ("r.dat", pack(format, &values))];
        assert_close(
            &read_files(&files).unwrap().samples().row(0)[2..4],
            [f64::NAN, f64::from(values[6]) / 1e3],
            0.0,
        );
    }
}

#[test]
fn skew_shifts_a_signal() {
    let recording = with_header("r 2 500 120\nr.dat 16 1000\nr.dat 16:3 1000\n").unwrap();
    assert_close(
        recording.samples().row(1),
        (3..COUNT).map(|t| millivolts(1, t)).chain([f64::NAN; 3]),
        0.0,
    );
}

#[test]
fn a_slower_lead_is_interpolated_and_alone_keeps_its_rate() {
    let files = [
        ("r.hea", "r 2 250\nr.dat 16x2 1\nr.dat 16 1\n".into()),
        ("r.dat", pack(16, &[1, 2, 10, 3, 4, 20])),
    ];
    let both = read_files(&files).unwrap();
    assert_eq!((both.fs(), both.samples().row(0)), (500.0, &[1.0, 2.0, 3.0, 4.0][..]));
    assert_eq!(both.samples().row(1), [10.0, 15.0, 20.0, 20.0]);
    assert_noted(&both, "ch2: sampled more slowly");
    let alone =
        af_io::read(&save(&files).path, &options(|o| o.leads = vec!["ch2".into()])).unwrap();
    assert_eq!((alone.fs(), alone.samples().row(0)), (250.0, &[10.0, 20.0][..]));
}

#[test]
fn segments_are_joined_by_name_around_their_gaps() {
    let recording = read_files(&fixtures::wfdb_segments()).unwrap();
    assert_eq!(recording.leads(), ["V1", "II"]);
    let segment = || (0..COUNT).map(|t| f64::from(stored(1, t)) / 1e3);
    assert_close(
        recording.samples().row(0),
        segment().chain([f64::NAN; 30]).chain(segment()),
        1e-12,
    );
    assert_noted(&recording, "ABP");
}

#[test]
fn a_header_opens_nothing_outside_its_folder() {
    let saved = save(&[
        ("inner/r.hea", Vec::new()),
        ("r.dat", pack(16, &interleaved())),
        ("s.hea", wfdb_header("16", COUNT)),
    ]);
    let outside = saved.folder.path().join("r.dat");
    let open = |header: String| {
        std::fs::write(&saved.path, header).unwrap();
        af_io::read(&saved.path, &ReadOptions::default())
    };
    for name in ["../r.dat", "..\\r.dat", "..", outside.to_str().unwrap()] {
        assert_refused(
            open(format!("r 1 500\n{name} 16 200\n")),
            ErrorKind::NotFound,
            "own folder",
        );
    }
    assert_refused(open("r/1 2 500\n../s 120\n".into()), ErrorKind::NotFound, "own folder");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, saved.path.with_extension("dat")).unwrap();
        assert_refused(open("r 1 500\nr.dat 16 200\n".into()), ErrorKind::Unsupported, "link");
    }
}

#[test]
fn faults_are_named() {
    assert_refused(edited("500 120", "500 121"), ErrorKind::Damaged, "holds 120 of the 121");
    assert_refused(edited("r 2", "r 3"), ErrorKind::Damaged, "2 of 3 signals");
    assert_refused(edited("dat 16", "dat 17"), ErrorKind::Unsupported, "format 17");
    assert_refused(edited("1000(0)", "NaN"), ErrorKind::Damaged, "gain");
    assert_refused(with_header(""), ErrorKind::Damaged, "empty");
    assert_refused(with_header("r/1 2 500\nr 120\n"), ErrorKind::Damaged, "segments itself");
    assert_refused(
        read_files(&[("r.dat", pack(16, &interleaved()))]),
        ErrorKind::Unsupported,
        ".hea",
    );
    assert_refused(
        read_files(&[("r.mat", fixtures::mat4()), ("r.hea", "r x".into())]),
        ErrorKind::Damaged,
        "header",
    );
}
