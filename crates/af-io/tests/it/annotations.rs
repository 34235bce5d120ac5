//! WFDB annotation files.

use crate::*;

#[test]
fn beats_rhythms_and_long_pauses_are_read() {
    let saved =
        save(&[("r.atr", fixtures::annotations()), ("r.hea", fixtures::wfdb_header("16", 1))]);
    let annotations = af_io::read_annotations(&saved.path).unwrap();
    let found: Vec<_> = annotations
        .iter()
        .map(|a| (a.sample, a.symbol(), a.is_beat(), a.channel, &*a.aux))
        .collect();
    assert_eq!(
        found,
        [(5, '+', false, 0, "(AFIB"), (100, 'N', true, 0, ""), (100_100, 'V', true, 1, "")]
    );
    assert_eq!(annotations[0].fs, Some(500.0));
}

#[test]
fn a_truncated_file_is_refused() {
    let bytes = fixtures::annotations();
    for length in 0..bytes.len() {
        let saved = save(&[("r.atr", &bytes[..length])]);
        assert_refused(af_io::read_annotations(&saved.path), ErrorKind::Damaged, "truncated");
    }
}
