use af_extract::Matrix;
use af_files::Clock;

fn find(time: impl Fn(f64) -> f64, fs_hz: Option<f64>) -> Result<Clock, String> {
    let value = |column, row| if column == 1 { time(row as f64) } else { (row as f64).sin() };
    Clock::find(Matrix::from_fn(2, 3600, value).view(), fs_hz).map_err(|cause| cause.to_string())
}

#[test]
fn times_in_any_unit_give_the_rate() {
    let rounded = |row: f64| (row / 0.36).round() / 1e3;
    let with_hole = |row: f64| if (9.0..99.0).contains(&row) { f64::NAN } else { row / 360.0 };
    for time in [with_hole, |row| row / 360.0, |row| 1.7e12 + row / 0.36, rounded] {
        let clock = find(time, None).unwrap();
        assert_eq!((clock.columns, clock.fs_hz), (vec![1], Some(360.0)));
    }
    let counted = find(|row| row + 1.0, None).unwrap();
    assert_eq!((counted.columns, counted.fs_hz), (vec![1], None));
}

#[test]
fn a_flat_or_drifting_lead_is_no_clock() {
    for lead in [|_| 0.0, |row: f64| f64::from(row > 99.0), |row: f64| row / 500.0 + row.sin()] {
        assert!(find(lead, Some(500.0)).unwrap().columns.is_empty());
    }
}

#[test]
fn gaps_and_another_rate_are_refused() {
    let with_gap = |row: f64| row / 500.0 + f64::from(row > 999.0);
    assert!(find(with_gap, Some(500.0)).unwrap_err().contains("uneven"));
    assert!(find(|row| row / 500.0, Some(250.0)).unwrap_err().contains("500.0 Hz, not 250"));
}
