//! Lead names.

use af_record::{standard_lead, tidy_lead_names};

#[test]
fn spellings_of_standard_leads_are_known() {
    for (lead, names) in [
        ("II", &["ii", "Lead II", "MLII", "ECG-II", "MDC_ECG_LEAD_II", "DII", "II-Ref"][..]),
        ("aVR", &["avr", "AVR", "EKG aVR", "lead_avr"]),
        ("V1", &["v1", "ECG V1", "V 1", "V1_ECG", "[V1]"]),
    ] {
        names.iter().for_each(|name| assert_eq!(standard_lead(name), Some(lead), "{name}"));
    }
}

#[test]
fn other_leads_are_not_taken_for_standard_ones() {
    for name in ["-aVR", "ECG -aVR", "\u{2212}aVR", "I-II", "I I", "V1-V2", "V3R", "V", "ECG 1", ""]
    {
        assert_eq!(standard_lead(name), None, "{name}");
    }
}

#[test]
fn tidy_names_differ_and_stay_tidy() {
    let tidy = tidy_lead_names(&["ii", "MLII", "II_2", "", "a\nb", "Lead II", "V\u{1}", "\0"]);
    assert_eq!(tidy, ["II", "II_2", "II_2_2", "ch4", "a b", "II_3", "V", "ch8"]);
    assert_eq!(tidy_lead_names(&tidy), tidy);
}
