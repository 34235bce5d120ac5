//! Bad input ends with 1 and a wrong call with 2; either names its cause and changes no file.

use std::fs;

use crate::Desk;

#[test]
fn input_that_cannot_be_processed() {
    let desk = Desk::with_ecg();
    desk.write("empty.csv", "");
    desk.ok("simulate -o short.csv --duration 1");
    desk.write("constant.csv", format!("I,II\n{}", "0.5,0.5\n".repeat(40_000)));
    desk.ok("simulate -o cut.hea");
    desk.write("cut.dat", &fs::read(desk.path("cut.dat")).unwrap()[..999]);
    desk.write("fake.afx", "no result");
    desk.write("earlier.csv", "to be kept");
    for (input, cause) in [
        ("empty.csv", "the file is empty"),
        ("short.csv", "too short"),
        ("constant.csv --fs 4000", "constant"),
        ("constant.csv --fs 500", "constant"),
        ("constant.csv", "--fs"),
        ("cut.hea", "truncated"),
        ("absent.hea", "no such file"),
        ("fake.afx", "not a saved afx result"),
        ("ecg.hea --leads V9", "V9"),
        ("ecg.hea --leads V1 -m fastica", "joint-fit"),
        ("ecg.hea --from 11", "lasts 10 s"),
    ] {
        let stem = input.split('.').next().unwrap();
        let line =
            format!("extract {input} -o earlier.csv -o new.hea --report r.html --table t.csv");
        desk.refuses(&line, 1, &[stem, cause]);
    }
    desk.refuses("compare short.csv", 1, &["short.csv", "too short"]);
    desk.refuses("extract ecg.hea -o a.csv --report absent/r.html", 1, &["r.html", "folder"]);
}

#[test]
fn wrong_calls() {
    let desk = Desk::with_ecg();
    for (line, word) in [
        ("", "Usage"),
        ("extract", "FILE"),
        ("extract ecg.hea -m nonsense", "maxvit"),
        ("extract ecg.hea --set nonsense=1", "highpass-hz"),
        ("extract ecg.hea --set highpass-hz=99", "a number from"),
        ("extract ecg.hea --set highpass-hz", "NAME=VALUE"),
        ("extract ecg.hea --mains 55", "50, 60"),
        ("extract ecg.hea --fs 0", "positive"),
        ("extract ecg.hea --unit inch", "mV"),
        ("extract ecg.hea --from noon", "15min"),
        ("extract ecg.hea --from 5 --to 0:04", "later"),
        ("extract ecg.hea -o out.xls", ".csv"),
        ("extract ecg.hea -o a.csv --table ./a.csv", "two outputs"),
        ("compare ecg.hea --set nonsense=1", "nonsense"),
        ("info ecg.hea --report r.html", "saved result"),
        ("simulate -o a.csv --heart-rate 1", "20 to 200"),
        ("simulate -o a.csv --conduction 2", "flutter"),
        ("batch . -o t.csv --jobs 0", "--jobs"),
    ] {
        desk.refuses(line, 2, &[word]);
    }
}

#[test]
fn no_output_replaces_an_input() {
    let desk = Desk::with_ecg();
    desk.ok("convert ecg.hea -o ecg.csv");
    desk.ok("simulate -o other.csv --true-beats beats.csv");
    fs::hard_link(desk.path("ecg.dat"), desk.path("hard.dat")).unwrap();
    let mut lines = vec![
        "extract ecg.dat -o ecg.hea",
        "extract ecg.hea -o hard.hea",
        "extract ecg.csv --table ./ecg.csv",
        "extract ecg.hea --beats beats.csv -o beats.csv",
        "convert ecg.csv -o ecg.csv",
        "batch ecg.csv -o ecg.csv",
        "batch . -o ecg.csv",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("ecg.csv", desk.path("soft.csv")).unwrap();
        lines.extend(["extract soft.csv -o ecg.csv", "extract ecg.csv -o soft.csv"]);
    }
    lines.iter().for_each(|line| desk.refuses(line, 2, &["never replaced"]));
}
