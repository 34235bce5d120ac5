//! What the program prints.

use std::process::Stdio;

use insta::{assert_json_snapshot, assert_snapshot};
use serde_json::Value;

use crate::Desk;

/// Two figures of each fraction, as the last bits differ between processors. Of the long lists of
/// objects, the first entry shows the fields.
fn rounded(value: &Value) -> Value {
    match value {
        Value::Number(number) if number.is_f64() => {
            let coarse = (number.as_f64().unwrap() * 1e3).round() / 1e3 + 0.0;
            format!("{coarse:.1e}").parse::<f64>().unwrap().into()
        }
        Value::Array(items) if items.iter().any(|item| item.is_object() || item.is_array()) => {
            items.iter().take(1).map(rounded).collect()
        }
        Value::Array(items) => items.iter().map(rounded).collect(),
        Value::Object(fields) => fields.iter().map(|(name, it)| (name, rounded(it))).collect(),
        other => other.clone(),
    }
}

#[test]
fn extract() {
    let desk = Desk::with_ecg();
    assert_snapshot!("extract", desk.ok("extract ecg.hea"));
    assert_json_snapshot!("extract_json", rounded(&desk.json("extract ecg --leads ii,v1,V5")));
}

#[test]
fn an_unusable_result_gives_no_atrial_figure() {
    let desk = Desk::new();
    desk.ok("simulate -o sinus.csv --rhythm sinus");
    let text = desk.ok("extract sinus.csv");
    assert!(text.contains("Verdict: unusable") && !text.contains("Atrial rate"), "{text}");
    assert_snapshot!("sinus", text);
}

#[test]
fn demo() {
    let desk = Desk::new();
    assert_snapshot!("demo", desk.ok("demo"));
    assert!(desk.read("afx-demo.html").contains("true f-waves"));
}

#[test]
fn info_and_simulate() {
    let desk = Desk::new();
    assert_snapshot!(
        "simulate",
        desk.ok("simulate -o a.csv --duration 2min --fs 100 --rhythm flutter")
    );
    assert_snapshot!("info", desk.ok("info a.csv"));
    assert_json_snapshot!("info_json", desk.json("info a.csv --leads avr,V1 --to 30"));
}

#[test]
fn methods() {
    let desk = Desk::new();
    assert_snapshot!("methods", desk.ok("methods"));
    assert_snapshot!("method", desk.ok("methods FastICA"));
    assert_eq!(
        desk.json("methods")["methods"].as_array().unwrap().len(),
        af_extract::Method::all().len()
    );
}

#[test]
fn compare_has_each_method_as_extract_gives_it() {
    let desk = Desk::with_ecg();
    assert_snapshot!("compare", desk.ok("compare ecg.hea --leads V1 -m joint-fit,abs,fastica"));
    let all = desk.json("compare ecg.hea --set bands=4");
    let all = all["methods"].as_array().unwrap();
    assert_eq!(all.len(), af_extract::Method::all().len());
    assert!(all.iter().all(|method| method["verdict"].is_string()));
    assert!(all.contains(&desk.json("extract ecg.hea -m maxvit --set bands=4")));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let desk = Desk::with_ecg();
    for line in ["methods", "extract ecg.hea --json"] {
        let mut command = desk.command(line);
        let output =
            command.stdout(writer.try_clone().unwrap()).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
