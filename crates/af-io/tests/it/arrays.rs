//! Arrays of many records.

use af_io::Records;

use crate::exports::*;
use crate::fixtures::*;
use crate::*;

fn third(bytes: impl AsRef<[u8]>) -> Recording {
    read_with(bytes, |o| o.record = Some(3)).unwrap()
}

#[test]
fn the_axes_are_found_in_any_usual_order() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 2, 0], [2, 1, 0]] {
        let (shape, values) = cube(order);
        let reversed = [shape[2], shape[1], shape[0]];
        for (is_fortran, shape) in [(false, shape), (true, reversed)] {
            let file = npy("<i2", is_fortran, &shape, &shorts(values.clone()));
            let recording = read_with(file, |o| (o.record, o.fs) = (Some(3), Some(500.0))).unwrap();
            assert_eq!(recording.leads().len(), 2);
            assert_samples(&recording);
        }
    }
}

#[test]
fn of_two_long_axes_time_is_the_smooth_one_and_doubt_is_told() {
    let wave = |record: usize, t: usize| {
        (100.0 * (0.1 * t as f64 + (record * record) as f64).sin()) as i32
    };
    let records_first = (0..150 * 2 * 120).map(|index| wave(index / 240, index % 120));
    let time_first = (0..120 * 2 * 150).map(|index| wave(index % 150, index / 300));
    let read = |shape: &[usize], data: Vec<u8>| {
        read_with(npy("<i2", false, shape, &data), |o| (o.record, o.fs) = (Some(2), Some(500.0)))
            .unwrap()
    };
    for recording in
        [read(&[150, 2, 120], shorts(records_first)), read(&[120, 2, 150], shorts(time_first))]
    {
        assert_close(
            recording.samples().row(1),
            (0..120).map(|t| f64::from(wave(1, t)) / 1e3),
            1e-12,
        );
    }
    assert_noted(
        &read(&[3, 120, 2], shorts(interleaved()).repeat(3)),
        "is read as 3 record(s) of 120 samples in 2 lead(s)",
    );
}

#[test]
fn a_record_must_be_chosen_and_the_rest_describe_it() {
    for file in [npz(false), npz(true), hdf5(false), hdf5(true)] {
        let recording = third(&file);
        assert_fixture(&recording);
        assert!(recording.notes().is_empty(), "{:?}", recording.notes());
        assert_refused(read(&file), ErrorKind::NeedsOption, "--record (1 to 20)");
        assert_refused(
            read_with(&file, |o| o.record = Some(0)),
            ErrorKind::InvalidArgument,
            "1 to 20",
        );
        let saved = save(&[("r", file)]);
        let records = Records::open(&saved.path, &options(|_| ())).unwrap().unwrap();
        let last = records.reader(records.count()).unwrap().read(0..COUNT).unwrap();
        assert_close(last.samples().row(1), (0..COUNT).map(|t| millivolts(1, t + 37 * 17)), 1e-12);
    }
}

#[test]
fn halves_and_big_endian_numbers_are_read_and_pickles_are_not() {
    let given = |o: &mut ReadOptions| (o.fs, o.unit) = (Some(1.0), Some(af_io::Unit::Millivolt));
    let halves = read_with(npy(">f2", false, &[3], b"\x3C\0\xC1\0\0\x01"), given).unwrap();
    assert_eq!(halves.samples().row(0), [1.0, -2.5, 2f64.powi(-24)]);
    assert_refused(read(npy("|O", false, &[3], b"")), ErrorKind::NoSignal, "objects");
    assert_refused(
        read(npy("<f8", false, &[1 << 30, 1 << 30, 12], b"")),
        ErrorKind::Damaged,
        "truncated",
    );
}
