//! Cohorts.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use af_extract::Measure;

use crate::Desk;

/// A folder of short recordings, `cohort/00.hea` and so on.
fn cohort(records: u64) -> Desk {
    let desk = Desk::new();
    fs::create_dir(desk.path("cohort")).unwrap();
    for seed in 0..records {
        let mut simulation = af_sim::Simulation::default();
        (simulation.seed, simulation.fs) = (seed, 250.0);
        let path = desk.path(&format!("cohort/{seed:02}.hea"));
        af_io::write(path, &simulation.run().unwrap().recording).unwrap();
    }
    desk
}

#[test]
fn each_record_has_one_row_in_order_and_a_bad_one_stops_nothing() {
    let desk = cohort(3);
    desk.write("cohort/01.dat", "cut");
    let (out, err) = desk.run("batch absent.hea cohort/02.hea cohort -o cohort/table.csv", 0);
    assert!(out.contains("4 records") && err.contains("2 records failed"), "{out}{err}");
    let (first, table) = (desk.read("cohort/table.csv"), desk.table("cohort/table.csv"));
    let files: Vec<String> = table.iter().map(|row| row["file"].replace('\\', "/")).collect();
    assert_eq!(files, ["absent.hea", "cohort/02.hea", "cohort/00.hea", "cohort/01.hea"]);
    assert!(table[0]["error"].contains("no such file") && table[3]["error"].contains("truncated"));

    let json = desk.json("extract cohort/02.hea");
    assert_eq!((json["verdict"].as_str(), &*table[1]["error"]), (Some(&*table[1]["verdict"]), ""));
    for Measure { name, .. } in Measure::ALL {
        let cell: Option<serde_json::Value> = table[1][*name].parse().ok();
        assert_eq!(cell.and_then(|cell| cell.as_f64()), json[name].as_f64(), "{name}");
    }

    // The table now lies among the recordings, and is not taken for one.
    desk.ok("batch absent.hea cohort/02.hea cohort -o cohort/table.csv --jobs 1");
    assert_eq!(desk.read("cohort/table.csv"), first);
}

#[test]
fn text_never_becomes_a_formula() {
    let desk = Desk::new();
    desk.ok("simulate -o ecg.hea --duration 35 --fs 128");
    desk.ok("convert ecg.hea --leads V1 -o one.csv");
    desk.write("=1+1.csv", desk.read("one.csv").replacen("V1", "@SUM(A1)", 1));
    desk.ok("batch =1+1.csv -o table.csv");
    let row = &desk.table("table.csv")[0];
    assert_eq!((&*row["file"], &*row["best_lead"]), ("'=1+1.csv", "'@SUM(A1)"));
    desk.ok("extract =1+1.csv --table windows.csv");
    assert_eq!(desk.table("windows.csv")[0]["lead"], "'@SUM(A1)");
}

#[test]
fn a_killed_batch_resumes_to_the_same_table() {
    let (desk, journal) = (cohort(12), "table.csv.partial");
    // Long enough for the kill to fall inside it on any machine.
    desk.ok("simulate -o cohort/05b.hea --duration 10min --fs 128");
    let line = "batch cohort -o table.csv --jobs 1";
    let mut child = desk.command(line).stdout(Stdio::null()).spawn().unwrap();
    let rows = || fs::read_to_string(desk.path(journal)).map_or(0, |it| it.matches("]}\n").count());
    while rows() < 6 {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it could be killed");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!desk.path("table.csv").exists());
    let done = rows();

    // A row is cut short, and a record that was done changes.
    desk.write(journal, desk.read(journal) + "{\"key\":\"cohort/1");
    desk.ok("simulate -o cohort/00.hea --seed 99");
    desk.refuses("batch cohort -o table.csv -m abs", 1, &[journal, "other options"]);
    let (_, err) = desk.run("batch cohort -o table.csv --jobs 2", 0);
    assert!(err.contains(&format!("Resuming: {} of 13", done - 1)), "{err}");
    assert!(!desk.path(journal).exists());

    desk.ok("batch cohort -o whole.csv");
    assert_eq!(desk.table("table.csv").len(), 13);
    assert_eq!(desk.read("table.csv"), desk.read("whole.csv"));
}

#[test]
fn a_journal_in_use_or_of_another_kind_is_left_alone() {
    let desk = cohort(1);
    desk.write("table.csv.partial", "someone's notes");
    desk.refuses("batch cohort -o table.csv", 1, &["another file"]);
    let held = fs::File::create(desk.path("busy.csv.partial")).unwrap();
    held.lock().unwrap();
    desk.refuses("batch cohort -o busy.csv", 1, &["another afx batch"]);
}

#[test]
fn each_lead_gets_its_columns_and_one_can_be_measured() {
    let desk = Desk::with_ecg();
    desk.ok("convert ecg --leads V1,II -o two.csv");
    desk.ok("convert ecg --leads II -o one.csv");
    desk.ok("batch two.csv one.csv ecg.hea --per-lead --measure-lead V1 -o table.csv");
    let rows = desk.table("table.csv");
    for row in [&rows[0], &rows[2]] {
        assert_eq!(row["best_lead"], "V1");
        assert_eq!(row["mean_frequency_hz"], row["V1_mean_frequency_hz"]);
        assert_ne!(row["II_amplitude_rms_uv"], "");
    }
    assert!(rows[0]["V6_kurtosis"].is_empty() && !rows[2]["V6_kurtosis"].is_empty());
    assert!(rows[1]["error"].contains("measure-lead cannot be 'V1'; it takes one of II"));
}
