//! Which variable of a MAT file is the ECG.

use crate::fixtures::{COUNT, mat_file, mat_numbers, mat_struct, stored};
use crate::*;

fn series(lead: usize) -> impl Iterator<Item = f64> {
    (0..COUNT).map(move |t| millivolts(lead, t))
}

fn times() -> impl Iterator<Item = f64> {
    (0..COUNT).map(|t| t as f64 / 500.0)
}

fn vector(name: &str, values: impl Iterator<Item = f64>) -> Vec<u8> {
    mat_numbers(name, [1, COUNT as i32], values)
}

fn rate() -> Vec<u8> {
    mat_numbers("fs", [1, 1], [500.0])
}

#[test]
fn several_candidates_are_listed_and_one_is_chosen() {
    let file = mat_file(&[
        vector("raw", series(1)),
        mat_struct("s", &[("x", vector("", series(0)))]),
        rate(),
    ]);
    assert_refused(
        read(&file),
        ErrorKind::NeedsOption,
        "raw (1x120), s.x (1x120); choose one with --variable",
    );
    for name in ["s.x", "s"] {
        assert_samples(&read_with(&file, |o| o.variable = Some(name.into())).unwrap());
    }
    assert_refused(
        read_with(&file, |o| o.variable = Some("y".into())),
        ErrorKind::InvalidArgument,
        "raw",
    );
}

#[test]
fn beat_positions_and_short_lists_are_no_candidates() {
    let peaks = vector("peaks", (0..COUNT).map(|beat| 400.0 * beat as f64));
    let file =
        mat_file(&[peaks, mat_numbers("gain", [1, 2], [2.0, 1.0]), vector("x", series(0)), rate()]);
    assert_samples(&read(file).unwrap());
}

#[test]
fn vectors_named_after_leads_are_one_recording() {
    assert_fixture(
        &read(mat_file(&[vector("II", series(0)), vector("V1", series(1)), rate()])).unwrap(),
    );
}

#[test]
fn time_gives_the_rate_and_is_no_lead() {
    assert_samples(&read(mat_file(&[vector("t", times()), vector("x", series(0))])).unwrap());
    let joined = mat_numbers("x", [COUNT as i32, 3], times().chain(series(0)).chain(series(1)));
    assert_samples(&read(mat_file(&[joined])).unwrap());
}

#[test]
fn the_rate_is_asked_for_and_the_unit_guessed() {
    let file = mat_file(&[vector("x", (0..COUNT).map(|t| stored(0, t).into()))]);
    assert_refused(read(&file), ErrorKind::NeedsOption, "--fs");
    let recording = read_with(&file, |o| o.fs = Some(500.0)).unwrap();
    assert_samples(&recording);
    assert_noted(&recording, "uV was guessed");
    assert_refused(read(mat_file(&[rate()])), ErrorKind::NoSignal, "no real matrix");
}
