//! Reports as a Rust program makes them. The tests of af-cli check what they show.

use af_extract::{Extractor, Method, Options};
use af_files::{Cause, Selection};
use af_report::{Comparison, Error, Extraction, Input, Report};
use af_sim::{Simulated, Simulation};

fn simulate(duration_s: f64) -> Simulated {
    let mut simulation = Simulation::default();
    (simulation.fs, simulation.duration_s) = (128.0, duration_s);
    simulation.run().unwrap()
}

fn measure(input: &mut Input) -> Extraction {
    input.measure(&mut Extractor::new(Options::default())).unwrap()
}

#[test]
fn a_file_and_its_samples_give_one_report_which_never_replaces_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, ecg) = (folder.path().join("ecg.afx"), simulate(10.0).recording);
    let mut memory = Input::in_memory("ecg.afx", ecg.clone());
    let result = measure(&mut memory);
    result.save(&path, &ecg).unwrap();
    let report = Report::new(&mut Input::open(&path, &Selection::default()).unwrap(), &result);
    let report = report.unwrap();
    assert!(report.html() == Report::new(&mut memory, &result).unwrap().html());
    let Err(Error::File(refusal)) = report.save(&path) else { panic!("it replaced its input") };
    assert!(matches!(refusal.cause(), Cause::OutputIsInput));
}

#[test]
fn the_truth_of_a_long_recording_is_drawn_from_the_stretch_that_is_shown() {
    let Simulated { recording, atrial, .. } = simulate(45.0);
    let mut input = Input::in_memory("long", recording);
    let mut result = measure(&mut input);
    result.windows.drain(..2);
    let mut spoilt = atrial.clone();
    spoilt.iter_rows_mut().for_each(|row| row[..20 * 128].fill(0.0));
    let mut html = |truth: &af_extract::Matrix| {
        Report::with_truth(&mut input, &result, truth.view()).unwrap().html().to_owned()
    };
    assert!(html(&atrial) == html(&spoilt));
    spoilt.iter_rows_mut().for_each(|row| row.fill(0.0));
    assert!(html(&atrial) != html(&spoilt));
}

#[test]
fn what_does_not_go_together_is_refused() {
    let Simulated { recording, atrial, .. } = simulate(10.0);
    let mut shorter = Input::in_memory("shorter", recording.slice(0..640).unwrap());
    let mut fewer = Input::in_memory("fewer", recording.select(&["I"]).unwrap());
    let mut input = Input::in_memory("ecg", recording);
    let result = measure(&mut input);
    assert!(matches!(Report::new(&mut shorter, &result), Err(Error::WrongInput)));
    assert!(matches!(Report::new(&mut fewer, &result), Err(Error::WrongInput)));
    let truth = atrial.view().columns(0..640);
    assert!(matches!(Report::with_truth(&mut input, &result, truth), Err(Error::WrongInput)));

    let mut comparison = Comparison::default();
    comparison.add_failure(Method::default_method(), "too short");
    assert!(matches!(Report::of_comparison(&mut input, &comparison), Err(Error::NoResult)));
    comparison.add(result);
    let report = Report::of_comparison(&mut input, &comparison).unwrap();
    assert!(report.html().contains("failed: too short"));
}
