//! Choosing and reading a stretch.

use af_files::{Cause, Extractor, Host, Input, Options, Selection, Task};

use crate::Folder;

#[test]
fn positions_count_from_the_part_and_stay_inside_it() {
    let folder = Folder::new();
    let path = folder.simulate("ecg.hea", 10.0);
    let mut part =
        Input::open(path, &Selection::default().starting_at(2.0).ending_at(5.0)).unwrap();
    assert_eq!((part.part(), &*part.shape()), (256..640, "2 leads, 3 s at 128 Hz, from 2 s"));
    assert!(part.read(128..usize::MAX).unwrap() == folder.open("ecg.hea").read(384..640).unwrap());
    assert!(part.read(384..400).is_err());
}

#[test]
fn an_empty_part_is_refused_in_the_words_of_each_host() {
    let folder = Folder::new();
    let path = folder.simulate("ecg.hea", 10.0);
    for from_s in [10.0, f64::INFINITY, f64::NAN] {
        let error = Input::open(&path, &Selection::default().starting_at(from_s)).unwrap_err();
        assert!(matches!(error.cause(), Cause::EmptyPart { duration_s: 10.0, .. }));
        assert!(error.message().worded(Host::Matlab).contains("'From' and 'To'"));
        assert!(error.path() == path && !error.to_string().contains("--"), "{error}");
    }
}

#[test]
fn a_saved_result_opens_as_its_ecg() {
    let folder = Folder::new();
    folder.simulate("ecg.hea", 10.0);
    let task = Task::new(Options::default()).output(folder.path("ecg.afx"));
    let (_, result) = task.start(folder.open("ecg.hea")).unwrap().finish().unwrap();
    let again = folder.open("ecg.afx").measure(&mut Extractor::new(Options::default()));
    assert!(again.unwrap().atrial == result.atrial);

    let mut selection = Selection::default();
    selection.read.fs = Some(500.0);
    let error = Input::open(folder.path("ecg.afx"), &selection).unwrap_err();
    assert!(matches!(error.cause(), Cause::NothingToState));
}
