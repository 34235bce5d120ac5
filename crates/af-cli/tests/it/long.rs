//! Recordings that are read and written in pieces.

use af_extract::{Extractor, Options};

use crate::{Desk, largest_difference};

#[test]
fn a_file_in_pieces_gives_what_the_library_gives_in_memory() {
    let desk = Desk::new();
    desk.ok("simulate -o long.hea --duration 55");
    let json = desk.json("extract long.hea -o atrial.mat --table table.csv");
    let whole = Extractor::new(Options::default()).extract(&desk.signals("long.hea")).unwrap();
    let found = desk.signals("atrial.mat").into_samples();
    assert_eq!(largest_difference(found.as_slice(), whole.atrial.as_slice()), 0.0);
    let expected = serde_json::to_string(&whole.summary()).unwrap();
    assert_eq!(json, serde_json::from_str::<serde_json::Value>(&expected).unwrap());

    let table = desk.table("table.csv");
    let ends: Vec<&str> = table.iter().map(|row| &*row["end_s"]).collect();
    assert_eq!(ends, ["10", "20", "30", "40", "50", "55"]);
    for row in table {
        assert_eq!(row["verdict"], "good");
        assert!(
            (row["dominant_frequency_hz"].parse::<f64>().unwrap() - 6.0).abs() < 0.6,
            "{row:?}"
        );
    }
}

#[test]
fn from_and_to_choose_a_part() {
    let desk = Desk::new();
    desk.ok("simulate -o long.hea --duration 3min --fs 128");
    desk.ok("convert long.hea --from 1min --to 1:40 -o part.mat");
    let part = desk.signals("long.hea").slice(60 * 128..100 * 128).unwrap();
    assert!(desk.signals("part.mat").into_samples() == part.into_samples());

    let mut json = desk.json("extract long.hea --from 60s --to 100 --table table.csv");
    assert_eq!(json.as_object_mut().unwrap().remove("from_s").unwrap(), 60.0);
    assert_eq!(json, desk.json("extract part.mat"));
    assert_eq!(desk.table("table.csv")[0]["start_s"], "60");
}

#[test]
fn episodes_are_written_by_the_files_own_clock() {
    let desk = Desk::new();
    desk.ok("simulate -o long.hea --duration 200 --fs 128 --rhythm paroxysmal --episode 60");
    let extract = "extract long.hea --leads II,V1 --from 10";
    let json =
        desk.json(&format!("{extract} --episodes episodes.csv -o saved.afx --report long.html"));
    let episodes = json["episodes"].as_array().unwrap();
    let borders = episodes.iter().flat_map(|it| ["start_s", "end_s"].map(|key| &it[key]));
    let borders: Vec<f64> = borders.map(|time| 10.0 + time.as_f64().unwrap()).collect();
    assert!(borders[0] > 20.0 && borders[1] < 190.0, "{borders:?}");

    let table = desk.table("episodes.csv");
    let cells =
        table.iter().flat_map(|row| ["start_s", "end_s"].map(|key| row[key].parse().unwrap()));
    assert!(largest_difference(&cells.collect::<Vec<_>>(), &borders) < 1e-5);

    desk.ok(&format!("{extract} --episodes long.af"));
    let marks = af_io::read_annotations(desk.path("long.af")).unwrap();
    assert!(marks.iter().all(|mark| mark.symbol() == '+' && mark.fs == Some(128.0)));
    let found: Vec<_> = marks.iter().map(|mark| (mark.sample, mark.aux.as_str())).collect();
    let at = |border: usize| (128.0 * borders[border]).round() as usize;
    assert_eq!(found[..3], [(1280, "(N"), (at(0), "(AFIB"), (at(1), "(N")]);

    let html = desk.read("long.html");
    for words in ["Rhythm: atrial fibrillation", "AF burden", "Onset of the longest episode"] {
        assert!(html.contains(words), "{words}");
    }
    desk.refuses(&format!("{extract} --episodes long.dat"), 2, &[".csv", "WFDB annotations"]);
}

#[test]
fn the_hours_follow_the_clock_of_the_file() {
    let desk = Desk::new();
    desk.ok("simulate -o night.hea --duration 70 --fs 200");
    let header = desk.read("night.hea").replacen('\n', " 23:59:20 24/12/2001\n", 1);
    desk.write("night.hea", header);
    desk.ok("extract night.hea --leads V1 --from 10 --hours hours.csv --report night.html");
    let cells = |row: &std::collections::BTreeMap<String, String>| {
        ["clock_h", "start_s", "end_s"].map(|name| row[name].clone())
    };
    let rows: Vec<_> = desk.table("hours.csv").iter().map(cells).collect();
    assert_eq!(rows, [["23", "10", "40"], ["0", "40", "70"]]);
    let report = desk.read("night.html");
    assert!(report.contains("<td>23:00</td>") && report.contains("from moment to moment"));
    // The drawings' coordinates may hold any digits.
    let text = report.split('<').filter_map(|element| Some(element.split_once('>')?.1));
    assert!(!text.collect::<String>().contains("2001"));
}
