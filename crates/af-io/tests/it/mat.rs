//! Which variable of a MAT file is the ECG.

use crate::exports::lead_names;
use crate::fixtures::*;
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

#[test]
fn other_rates_and_other_signals_do_not_speak_for_the_ecg() {
    let (ecg, scalar) = (vector("x", series(0)), |name, value| mat_numbers(name, [1, 1], [value]));
    let with = |others: &[Vec<u8>]| {
        read_with(mat_file(&[ecg.clone(), others.concat()]), |o| o.variable = Some("x".into()))
    };
    assert_samples(&with(&[scalar("rate", 110.0), vector("t", times())]).unwrap());
    assert_refused(with(&[scalar("rate", 110.0)]), ErrorKind::NeedsOption, "--fs");
    assert_noted(&with(&[scalar("rate", 500.0)]).unwrap(), "the variable rate was taken");
    assert_noted(&with(&[scalar("fs", 1000.0), vector("t", times())]).unwrap(), "steps by 0.002");
    let belt = [("y", mat_numbers("", [1, 100], series(1).take(100))), ("fs", scalar("", 25.0))];
    assert_refused(with(&[mat_struct("belt", &belt)]), ErrorKind::NeedsOption, "--fs");
    assert_samples(&with(&[mat_struct("header", &[("fs", scalar("", 500.0))])]).unwrap());
}

#[test]
fn labels_name_the_time_and_the_cells() {
    let joined = mat_numbers("x", [COUNT as i32, 3], series(0).chain(times()).chain(series(1)));
    assert_fixture(
        &read(mat_file(&[joined, lead_names("labels", &["II", "time", "V1"])])).unwrap(),
    );
    let cells = mat_array("x", 1, [1, 2], &[vector("", series(0)), vector("", series(1))].concat());
    assert_refused(read(mat_file(&[cells.clone(), rate()])), ErrorKind::NeedsOption, "--variable");
    assert_fixture(&read(mat_file(&[cells, rate(), lead_names("leads", &["II", "V1"])])).unwrap());
}

#[test]
fn a_list_beside_a_table_or_many_records_is_not_the_ecg() {
    let parts = [(6, pack(32, &[17, 0])), (1, "T".into()), (1, "MCOS".into()), (1, "table".into())];
    let table = mat_element(14, &parts.map(|(kind, data)| mat_element(kind, &data)).concat());
    assert_refused(
        read(mat_file(&[table.clone(), vector("rr", series(0)), rate()])),
        ErrorKind::NeedsOption,
        "T (a table)",
    );
    assert_noted(
        &read(mat_file(&[table, vector("ecg", series(0)), rate()])).unwrap(),
        "T (a table)",
    );

    let values =
        (0..COUNT * COUNT * 2).map(|index| stored(index / COUNT / COUNT, index / COUNT % COUNT));
    let parts = [
        (6, pack(32, &[10, 0])),
        (5, pack(32, &[120, 120, 2])),
        (1, "X".into()),
        (3, shorts(values)),
    ];
    let records = mat_element(14, &parts.map(|(kind, data)| mat_element(kind, &data)).concat());
    let file = mat_file(&[records, vector("weight", series(1)), rate()]);
    assert_refused(read(&file), ErrorKind::NeedsOption, "X (120x120x2)");
    assert_samples(&read_with(file, |o| o.record = Some(7)).unwrap());
}
