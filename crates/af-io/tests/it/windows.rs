//! Every format gives the same recording, whole or in windows.

use af_io::{ErrorKind, ReadOptions, Reader};

use crate::*;

#[test]
fn every_format_gives_the_same_recording() {
    for (name, files) in fixtures::all() {
        println!("{name}");
        assert_fixture(&read_files(&files).unwrap());
    }
}

#[track_caller]
fn assert_windows_agree(files: &[(&str, impl AsRef<[u8]>)]) {
    let saved = save(files);
    let whole = af_io::read(&saved.path, &ReadOptions::default()).unwrap();
    let mut reader = Reader::open(&saved.path, &ReadOptions::default()).unwrap();
    let count = reader.sample_count();
    let mut random = af_linalg::Random::new(1);
    let ascending = (0..count).step_by(count / 9).map(|start| start..start + count / 4);
    let anywhere =
        (0..30).map(|_| (random.index(count), random.index(100))).map(|(s, n)| s..s + n + 1);
    for range in ascending.chain(anywhere) {
        let (window, expected) = (reader.read(range.clone()).unwrap(), whole.slice(range).unwrap());
        assert_eq!((window.leads(), window.notes()), (whole.leads(), whole.notes()));
        assert_close(window.into_samples().as_slice(), expected.into_samples().into_vec(), 1e-12);
    }
    assert_refused(reader.read(count..count + 1), ErrorKind::InvalidArgument, "outside");
}

#[test]
fn windows_are_slices_of_the_whole() {
    fixtures::all().iter().for_each(|(_, files)| assert_windows_agree(files));
    assert_windows_agree(&fixtures::wfdb_segments());
    assert_windows_agree(&[("r", fixtures::edf(2, "EDF+D", 3, [0.0, 0.1, 1.0]))]);
    assert_windows_agree(&[("r", fixtures::csv().replace("\n0.2", "\n0.4"))]);
}

#[test]
fn windows_span_blocks_skews_and_rates() {
    let values: Vec<i32> =
        (0..72_000).map(|index| fixtures::stored(index % 2, index / 2)).collect();
    for format in [8, 212, 310].into_iter().chain(cfg!(feature = "flac").then_some(516)) {
        let header = fixtures::wfdb_header(&format!("{format}:3"), 36_000);
        assert_windows_agree(&[("r.hea", header), ("r.dat", fixtures::pack(format, &values))]);
    }
    let header = "r 2 100\nr.dat 16x5 1000\nr.dat 16x3:2 1000\n";
    assert_windows_agree(&[("r.hea", header.into()), ("r.dat", fixtures::pack(16, &values))]);
}

#[test]
fn a_large_table_is_read_in_windows() {
    let padding = " ".repeat(1000);
    let row = |t| {
        format!(
            "{},{padding}{}\r\n{}",
            millivolts(0, t),
            millivolts(1, t),
            if t % 700 == 0 { "\r\n# x\r\n" } else { "" }
        )
    };
    let files = [(
        "r",
        (0..7000).map(row).fold("# fs: 500\r\nII,V1\r\n".to_owned(), |text, row| text + &row),
    )];
    assert_close(
        read_files(&files).unwrap().samples().row(1),
        (0..7000).map(|t| millivolts(1, t)),
        0.0,
    );
    assert_windows_agree(&files);
}

#[test]
fn readers_and_writers_can_move_between_threads() {
    let saved = save(&fixtures::wfdb(16));
    let mut reader = Reader::open(&saved.path, &ReadOptions::default()).unwrap();
    let copy = saved.folder.path().join("copy.csv");
    let mut writer = af_io::Writer::create(&copy, reader.fs(), reader.leads()).unwrap();
    let job = move || writer.push(reader.read(0..usize::MAX)?.samples()).and(writer.finish());
    std::thread::spawn(job).join().unwrap().unwrap();
    assert_fixture(&af_io::read(copy, &ReadOptions::default()).unwrap());
}
