//! The HTML report.

use crate::Desk;

#[test]
fn a_lead_named_script_stays_text() {
    let desk = Desk::with_ecg();
    desk.ok("convert ecg.hea --leads V1,II,V5 -o three.csv");
    let named = desk.read("three.csv").replacen("V1,II,V5", "<script>,<script>x,<script>y", 1);
    desk.write("a&b.csv", named);
    for command in ["extract", "compare"] {
        desk.ok(&format!("{command} a&b.csv --report r.html"));
        let html = desk.read("r.html");
        assert!(html.contains("&lt;script&gt;") && html.contains("a&amp;b.csv"));
        for foreign in ["<script", "src=", "href=", "@import"] {
            assert!(!html.contains(foreign), "{command}: {foreign}");
        }
    }
}

#[test]
fn the_verdict_comes_first_and_only_a_usable_result_has_figures() {
    let desk = Desk::with_ecg();
    let beats = desk.json("extract ecg.hea --report af.html")["beats"].as_array().unwrap().len();
    let html = desk.read("af.html");
    let parts = [
        "Verdict: good",
        "Atrial rate",
        "ECG and atrial activity",
        "Spectrum of",
        "Share of atrial power",
    ];
    assert!(parts.map(|part| html.find(part).expect(part)).is_sorted());
    assert_eq!(html.matches("class=\"beat\"").count(), beats);

    desk.ok("simulate -o sinus.hea --rhythm sinus");
    desk.ok("extract sinus.hea --report sinus.html");
    let html = desk.read("sinus.html");
    assert!(html.contains("Verdict: unusable") && html.contains("residual signal (unusable)"));
    assert!(!html.contains("Atrial rate") && !html.contains("Spectrum of"));
}

#[test]
fn a_long_recording_has_a_trend_and_stays_small() {
    let desk = Desk::new();
    desk.ok("simulate -o long.hea --duration 45min --fs 100 --rhythm paroxysmal");
    desk.ok("extract long.hea --leads II,V1 --report r.html");
    let html = desk.read("r.html");
    assert!(html.contains("Over time") && html.contains("0:40:00"));
    assert!(html.len() < 300_000, "{} bytes", html.len());
}

#[test]
fn gaps_and_flat_leads_leave_no_nan_in_the_drawing() {
    let desk = Desk::with_ecg();
    let mut samples = desk.signals("ecg.hea").select(&["V1", "II"]).unwrap().into_samples();
    samples.row_mut(0)[1000..1400].fill(f64::NAN);
    samples.row_mut(1).fill(f64::NAN);
    af_io::write(desk.path("gaps.csv"), &af_record::Recording::new(samples, 500.0).unwrap())
        .unwrap();
    desk.ok("extract gaps.csv --report r.html");
    let html = desk.read("r.html");
    assert!(!html.contains("NaN") && !html.contains("inf"));
    let trace = html.lines().find(|line| line.contains("class=\"trace\"")).unwrap();
    assert_eq!(trace.matches('M').count(), 2, "the pen lifts over the gap");
}
