//! What the program writes, and reads back.

use af_extract::{Extractor, Options};
use serde_json::json;

use crate::{Desk, largest_difference};

#[test]
fn every_format_holds_the_signal_of_the_library() {
    let desk = Desk::with_ecg();
    desk.ok("extract ecg.hea -o a.csv -o a.hea -o b.mat");
    let expected = Extractor::new(Options::default()).atrial(&desk.signals("ecg.hea")).unwrap();
    for name in ["a.csv", "a.hea", "b.mat"] {
        let found = desk.signals(name).into_samples();
        assert!(largest_difference(found.as_slice(), expected.as_slice()) < 1e-4, "{name}");
    }
    assert!(desk.read("a.csv").starts_with("time_s,I,II,III,aVR,aVL,aVF,V1,"));
}

#[test]
fn a_saved_result_gives_everything_back() {
    let desk = Desk::with_ecg();
    let fresh = desk.json("extract ecg.hea -m maxvit -o result.afx -o direct.csv");
    assert_eq!(desk.json("info result.afx --report r.html"), fresh);
    assert_eq!(desk.json("extract result.afx -m maxvit"), fresh);
    desk.ok("convert result.afx -o atrial.csv");
    assert!(desk.read("atrial.csv") == desk.read("direct.csv"));
    desk.ok("convert result.afx --ecg -o back.csv");
    desk.ok("convert ecg.hea -o ecg.csv");
    assert!(desk.read("back.csv") == desk.read("ecg.csv"));
    assert!(desk.read("r.html").contains("method maxvit"));
}

#[test]
fn a_simulation_in_pieces_is_the_whole_one() {
    let desk = Desk::new();
    let facts = desk.json("simulate -o a.mat --truth b.mat --duration 50 --seed 7");
    let mut simulation = af_sim::Simulation::default();
    (simulation.duration_s, simulation.seed) = (50.0, 7);
    let whole = simulation.run().unwrap();
    assert!(desk.signals("a.mat").into_samples() == whole.recording.into_samples());
    assert!(desk.signals("b.mat").into_samples() == whole.atrial);
    assert_eq!((&facts["beats"], &facts["episodes"]), (&json!(whole.beats), &json!([[0, 25_000]])));
}

#[test]
fn supplied_beats_are_used() {
    let desk = Desk::new();
    let truth = desk.json("simulate -o ecg.hea --true-beats beats.txt")["beats"].clone();
    assert_eq!(desk.json("extract ecg.hea --beats beats.txt")["beats"], truth);

    let beats: Vec<u16> = serde_json::from_value(truth.clone()).unwrap();
    let floats = beats.iter().map(|&beat| format!("{:e}\r\n", f64::from(beat)));
    desk.write("numpy.csv", format!("\u{feff}sample\r\n{}", floats.collect::<String>()));
    assert_eq!(desk.json("extract ecg.hea --beats numpy.csv")["beats"], truth);

    let list: String = beats.iter().map(|beat| format!("{beat}\r")).collect();
    let wide = [0xfeff].into_iter().chain(list.encode_utf16()).flat_map(u16::to_le_bytes);
    desk.write("unicode.txt", wide.collect::<Vec<u8>>());
    assert_eq!(desk.json("extract ecg.hea --beats unicode.txt")["beats"], truth);

    // WFDB: the code of a normal beat in six bits, and the step in ten.
    let steps = beats.iter().scan(0, |last, &beat| Some(beat - std::mem::replace(last, beat)));
    let words = steps.map(|step| 1 << 10 | step).chain([0]);
    desk.write("ecg.atr", words.flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let later: Vec<u16> = beats.iter().filter_map(|beat| beat.checked_sub(1000)).collect();
    assert_eq!(desk.json("extract ecg.hea --beats ecg.atr --from 2")["beats"], json!(later));

    desk.write("seconds.txt", "0.52 1.31");
    desk.refuses("extract ecg.hea --beats seconds.txt", 1, &["seconds.txt", "'0.52'"]);
    desk.write("late.txt", "90000");
    desk.refuses("extract ecg.hea --beats late.txt", 1, &["late.txt", "no beat"]);
}

#[test]
fn clean_removes_an_artefact_and_leaves_a_clean_ecg_alone() {
    let desk = Desk::new();
    desk.ok("simulate -o quiet.mat --wander 0");
    assert!(desk.ok("clean quiet.mat -o same.mat").starts_with("Nothing was removed"));
    let quiet = desk.signals("quiet.mat").into_samples();
    assert!(desk.signals("same.mat").into_samples() == quiet);

    desk.ok("simulate -o wandering.mat --wander 0.5");
    assert!(desk.ok("clean wandering.mat -o cleaned.mat").contains("baseline wander"));
    assert_eq!(
        desk.json("clean wandering.mat -o cleaned.mat")["removed"][0]["kind"],
        "baseline wander"
    );
    let error = |name: &str| {
        let mut difference = desk.signals(name).into_samples();
        difference.add_scaled(-1.0, quiet.view()).unwrap();
        difference.center_rows();
        af_linalg::stats::rms(difference.as_slice())
    };
    assert!(error("cleaned.mat") < 0.5 * error("wandering.mat"));
}
