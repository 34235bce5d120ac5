//! Public files of every format, against what established Python readers get from them.
#![cfg(all(feature = "dicom", feature = "flac", feature = "mat73", feature = "xml"))]

use std::collections::BTreeMap;
use std::path::Path;

use af_record::Unit;
use serde_json::Value;

use crate::*;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The length, the first values, the mean, the RMS and the number of missing samples agree.
#[track_caller]
fn assert_summary(values: &[f64], expected: &Value, millivolts: f64) {
    let present: Vec<f64> =
        values.iter().filter(|value| value.is_finite()).map(|v| v / millivolts).collect();
    assert_eq!(expected["samples"], values.len());
    assert_eq!(expected["missing"], values.len() - present.len());
    let mean =
        |power| present.iter().map(|value| value.powi(power)).sum::<f64>() / present.len() as f64;
    let tolerance = 1e-8 * number(&expected["rms"]).max(1e-9);
    assert_close(
        &[mean(1), mean(2).sqrt()],
        ["mean", "rms"].map(|key| number(&expected[key])),
        tolerance,
    );
    let first: Vec<f64> = values.iter().take(3).map(|value| value / millivolts).collect();
    assert_close(&first, items(&expected["first3"]).iter().map(number), tolerance);
}

fn check_signals(path: &Path, entry: &Value) {
    let stated: Vec<&str> =
        items(&entry["leads"]).iter().map(|lead| lead["name"].as_str().unwrap_or("")).collect();
    if stated.is_empty() {
        return assert_refused(
            af_io::read(path, &options(|_| ())),
            ErrorKind::NoSignal,
            "annotations",
        );
    }
    for (lead, name) in items(&entry["leads"]).iter().zip(af_record::tidy_lead_names(&stated)) {
        let unit = lead["unit"].as_str().filter(|unit| !unit.is_empty()).map(str::parse::<Unit>);
        let options = options(|options| {
            options.leads = vec![name.clone()];
            options.fs = lead["fs"].is_null().then_some(500.0);
            options.unit = unit.is_none().then_some(Unit::Millivolt);
        });
        let result = af_io::read(path, &options);
        let Ok(unit) = unit.unwrap_or(Ok(Unit::Millivolt)) else {
            assert_refused(result, ErrorKind::InvalidArgument, "not a voltage");
            continue;
        };
        let recording = result.unwrap();
        assert_close(&[recording.fs()], [options.fs.unwrap_or(number(&lead["fs"]))], 1e-9);
        assert_summary(recording.samples().row(0), lead, unit.millivolts());
    }
}

fn check_annotations(path: &Path, entry: &Value) {
    let found = af_io::read_annotations(path).unwrap();
    let mut symbols: BTreeMap<String, usize> = BTreeMap::new();
    found
        .iter()
        .for_each(|annotation| *symbols.entry(annotation.symbol().into()).or_default() += 1);
    let rhythm: Vec<_> =
        found.iter().filter(|a| a.symbol() == '+').map(|a| (a.sample, &a.aux)).collect();
    let first: Vec<usize> = found[..3].iter().map(|annotation| annotation.sample).collect();
    let summary = serde_json::json!([symbols, rhythm, first, found.last().unwrap().sample]);
    assert_eq!(
        items(&summary),
        ["symbols", "rhythm", "first3", "last"].map(|key| entry[key].clone())
    );
    assert_eq!(found[0].fs, entry["fs"].as_f64());
}

/// Returns the number of matrices that were compared.
fn check_variables(path: &Path, entry: &Value) -> usize {
    let mut compared = 0;
    for (name, variable) in entry["variables"].as_object().unwrap() {
        let Some(shape) = variable["shape"].as_array().filter(|_| variable["kind"] == "numeric")
        else {
            continue;
        };
        let shape: Vec<u64> = shape.iter().filter_map(Value::as_u64).collect();
        println!("  {name} {shape:?}");
        let result = af_io::read(
            path,
            &options(|o| {
                (o.variable, o.fs, o.unit) = (Some(name.clone()), Some(1.0), Some(Unit::Millivolt))
            }),
        );
        let is_logical = name.contains("bool") || name.contains("logical");
        if path.ends_with("testhdf5_7.4_GLNX86.mat") {
            assert_refused(result, ErrorKind::Damaged, "save it again with -v7");
        } else if shape.iter().filter(|&&n| n > 1).count() > 2 || shape.contains(&0) || is_logical {
            assert_refused(result, ErrorKind::InvalidArgument, "no real matrix");
        } else {
            let leads = result.unwrap().into_samples();
            let by_column = if shape[0] >= shape[1] { leads } else { leads.transposed() };
            assert_summary(by_column.as_slice(), &variable["column_major"], 1.0);
            compared += 1;
        }
    }
    compared
}

#[test]
fn every_entry_is_matched_or_rightly_refused() {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    let root = std::env::var_os("AFX_DATA").map_or_else(beside, PathBuf::from).join("formats");
    let Ok(text) = std::fs::read_to_string(root.join("expected.json")) else {
        return skip("the public format files are not under AFX_DATA");
    };
    let root = root.canonicalize().unwrap();
    let entries: BTreeMap<String, Value> = serde_json::from_str(&text).unwrap();
    let mut matrices = 0;
    for (name, entry) in &entries {
        println!("{name}");
        let path = root.join(name);
        let refused =
            |kind, words| assert_refused(af_io::read(&path, &options(|_| ())), kind, words);
        match entry["kind"].as_str() {
            Some("annotations") => check_annotations(&path, entry),
            Some(_) => matrices += check_variables(&path, entry),
            None if entry.get("reader_error").is_some() => {
                refused(ErrorKind::NoSignal, "no rhythm")
            }
            None => check_signals(&path, entry),
        }
    }
    println!("{} entries, {matrices} MAT matrices", entries.len());
    assert!(matrices > 0);
}
