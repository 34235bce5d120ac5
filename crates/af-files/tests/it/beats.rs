//! Lists of beats.

use af_files::{BeatList, Cause, Input, Selection};

use crate::Folder;

#[test]
fn beats_are_placed_in_the_part_or_refused() {
    let folder = Folder::new();
    let part = Selection::default().starting_at(1.0).ending_at(3.0);
    let input = Input::open(folder.simulate("ecg.hea", 5.0), &part).unwrap();
    let read = |text: &str| {
        std::fs::write(folder.path("beats.txt"), text).unwrap();
        BeatList::read(folder.path("beats.txt"), &input).map_err(|error| error.into_cause())
    };
    let list = read("sample\n127\n128\n3.83e+02\n384\n639\n640\n").unwrap();
    assert_eq!((list.samples, list.beyond_end), (vec![0, 255], 1));
    assert!(matches!(read("200, 1.5"), Err(Cause::NotABeat(word)) if word == "1.5"));
    assert!(matches!(read("500"), Err(Cause::NoBeats)));
}

#[test]
fn a_rate_that_corrects_the_header_moves_no_annotation() {
    let folder = Folder::new();
    let corrected = Selection::new(af_files::ReadOptions::default().with_fs(256.0));
    let input = Input::open(folder.simulate("ecg.hea", 5.0), &corrected).unwrap();
    // Normal beats at 100 and 300.
    std::fs::write(folder.path("ecg.atr"), [100, 4, 200, 4, 0, 0]).unwrap();
    assert_eq!(BeatList::read(folder.path("ecg.atr"), &input).unwrap().samples, [100, 300]);
}
