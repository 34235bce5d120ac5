//! What recorders leave in EDF and ISHNE files.

use crate::fixtures::{COUNT, edf, ishne};
use crate::*;

#[test]
fn unused_channels_and_an_eeg_are_left_out() {
    let file = edf(2, "", 3, [0.0; 3]);
    assert_noted(&read(&file).unwrap(), "left out as not a surface ECG: ch2, EEG Cz");
    assert_eq!(read_with(&file, |o| o.leads = vec!["eeg cz".into()]).unwrap().fs(), 50.0);
    assert_refused(
        read_with(&file, |o| o.leads = vec!["ch2".into()]),
        ErrorKind::InvalidArgument,
        "no scale",
    );
}

#[test]
fn trailing_bytes_and_an_unfinished_record_are_dropped() {
    for (claimed, note) in [(3, "7 bytes"), (-1, "never finished")] {
        let recording = read([edf(2, "EDF+C", claimed, [0.0; 3]), vec![1; 7]].concat()).unwrap();
        assert_fixture(&recording);
        assert_noted(&recording, note);
    }
    assert_refused(read(edf(2, "EDF+C", 4, [0.0; 3])), ErrorKind::Damaged, "3 of the 4 records");
}

#[test]
fn the_pauses_of_edf_plus_d_stay_gaps() {
    let recording = read(edf(2, "EDF+D", 3, [5.0, 5.08, 5.36])).unwrap();
    let part = |range: std::ops::Range<usize>| range.map(|t| millivolts(1, t));
    assert_close(
        recording.samples().row(1),
        part(0..80).chain([f64::NAN; 100]).chain(part(80..COUNT)),
        1e-12,
    );
    assert_noted(&recording, "0.200 s");
    assert_refused(read(edf(2, "EDF+D", 3, [0.0, 0.08, 0.1])), ErrorKind::Damaged, "record 3");
}

#[test]
fn ishne_counts_samples_either_way_and_marks_lead_faults() {
    assert_fixture(&read(ishne(2 * COUNT as i32)).unwrap());
    assert_refused(read(ishne(COUNT as i32 + 1)), ErrorKind::Damaged, "truncated");
    let recording =
        read([ishne(COUNT as i32 + 1), fixtures::shorts([-32768, 5])].concat()).unwrap();
    assert_close(&recording.into_samples().column(COUNT), [f64::NAN, 0.005], 0.0);
}
