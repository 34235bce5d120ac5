//! Tables as people save them.

use crate::fixtures::{COUNT, csv, stored};
use crate::*;

/// A heading, and a row from each time in seconds and pair of millivolts.
fn table(heading: &str, row: impl Fn(f64, f64, f64) -> String) -> String {
    let rows = (0..COUNT).map(|t| row(t as f64 / 500.0, millivolts(0, t), millivolts(1, t)) + "\n");
    heading.to_owned() + &rows.collect::<String>()
}

fn plain(heading: &str) -> String {
    table(heading, |_, a, b| format!("{a},{b}"))
}

fn timed(heading: &str) -> String {
    table(heading, |t, a, b| format!("{t},{a},{b}"))
}

fn micro(millivolts: f64) -> f64 {
    (millivolts * 1e3).round()
}

#[test]
fn dialects_give_the_same_recording() {
    for text in [
        csv().replace(',', "|"),
        csv().replace(',', ", "),
        csv().replace(',', ",\t"),
        csv().replace(',', "\t").replace('.', ","),
        csv().replace(',', "   ").replace('.', ","),
        csv().replace('\n', "\r"),
        csv().replace('\n', "\r\r\n"),
        csv().replace('\n', ",\n"),
        csv().replace('-', "\u{2212}"),
        csv().replace("\n0.1,", "\n\n,,\n# half way\ntime_s,II (mV),V1 (mV)\n0.1,"),
        format!("\u{feff}sep=,\nResting ECG,,\nName,Jane Roe,\n,,\n{}\nEnd of export\n\x1a", csv()),
        timed("# time,II,V1\n"),
        timed("time,II,V1\n-,-,-\n"),
        timed("time,II,V1\n(s),(mV),(mV)\n-----\n"),
        table("t II V1\n", |t, a, b| format!("  {t:.18e} {a:.18e} {b:+.18E}")),
        table("\"t\",\"II\",\"V1\"\n", |t, a, b| {
            format!("\"{t}\",\"{a}\",\"{b}\"").replace('.', ",")
        }),
        table("Time [ms];II;V1\nms;µV;µV\n", |t, a, b| {
            format!("{};{};{}", micro(t), micro(a), micro(b))
        }),
        table("time,II_V,V1_V\n", |t, a, b| format!("{},{},{}", micro(t), a / 1e3, b / 1e3)),
        table("timestamp,II,V1\n", |t, a, b| format!("{:.3},{a},{b}", 1.7e9 + t)),
        table("'Elapsed time','MLII','V1'\n'hh:mm:ss.mmm','mV','mV'\n", |t, a, b| {
            format!("'0:{t:06.3}',{a},{b}")
        }),
        table("when,II,V1\n", |t, a, b| {
            if t < 0.1 {
                format!("2024-01-01T23:59:{:.3}Z,{a},{b}", 59.9 + t)
            } else {
                format!("2024-01-02T00:00:0{:.3}Z,{a},{b}", t - 0.1)
            }
        }),
        table(",time,II,V1,note\n", |t, a, b| {
            format!("{},{t},{a},{b},{}", micro(t) / 2.0, if t > 0.2 { "Jane Roe" } else { "" })
        }),
        table("\"time\",\"II\",\"V1\"\n", |t, a, b| {
            format!("\"{}\",{t},{a},{b}", micro(t) / 2.0 + 1.0)
        }),
        table("% Sampling frequency: 0.5 kHz\n'sample #',II,V1\n", |t, a, b| {
            format!("{},{a},{b}", micro(t) / 2.0)
        }),
        table("II,V1,time_s,label\n", |t, a, b| format!("{a},{b},{t},N")),
    ] {
        println!("{}", text.chars().take(120).collect::<String>());
        let recording = read(&text).unwrap();
        assert_fixture(&recording);
        assert!(!recording.notes().concat().contains("Roe"));
    }
}

#[test]
fn encodings_give_the_same_recording() {
    let text =
        table("t\tII\tV1\ns\tµV\tµV\n", |t, a, b| format!("{t}\t{}\t{}\r", micro(a), micro(b)));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let latin1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [
        latin1,
        utf16(&text, u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
    ] {
        let recording = read(bytes).unwrap();
        assert_fixture(&recording);
        assert!(recording.notes().is_empty());
    }
}

#[test]
fn tables_without_names_are_read_and_no_title_becomes_one() {
    let in_a_row =
        |lead| (0..COUNT).map(|t| millivolts(lead, t).to_string()).collect::<Vec<_>>().join(",");
    for (text, leads) in [
        (plain(""), 2),
        (timed(""), 2),
        (plain("0,1\n"), 2),
        (plain("Name,Jane Roe\n"), 2),
        (plain("Jane Roe,1970-01-01\n"), 2),
        (plain("# Roe,Jane\n"), 2),
        (table("Jane Roe\n", |_, a, b| format!("{a} {b}")), 2),
        (table("ECG of Jane Roe\n", |_, a, _| a.to_string()), 1),
        (table("", |_, a, _| a.to_string().replace('.', ",")), 1),
        (table("", |_, a, b| format!("{},{}", micro(a), micro(b))), 2),
        (format!("{}\n{}\n", in_a_row(0), in_a_row(1)), 2),
        (in_a_row(0), 1),
    ] {
        println!("{}", &text[..60]);
        let recording = read_with(&text, |o| o.fs = Some(500.0)).unwrap();
        assert_eq!(recording.leads(), &["ch1", "ch2"][..leads]);
        assert_samples(&recording);
    }
    assert_fixture(&read(format!("# fs 500\nII,{}\nV1,{}\n", in_a_row(0), in_a_row(1))).unwrap());
}

#[test]
fn a_watch_states_its_rate_lead_and_unit_above_one_column() {
    let heading = "Name,Jane Roe\nDevice,\"Watch5,1\"\nSample Rate,513.625 hertz\n\n\nLead,Lead I\nUnit,µV\n\n";
    let text = table(heading, |_, a, _| format!("{:.3}", micro(a) + 0.125));
    for text in [text.replace('.', ","), text] {
        let recording = read(text).unwrap();
        assert_eq!(
            (recording.fs(), recording.leads(), recording.notes()),
            (513.625, &["I".into()][..], &[][..])
        );
        assert_close(
            recording.samples().row(0),
            (0..COUNT).map(|t| millivolts(0, t) + 0.000125),
            1e-12,
        );
    }
}

#[test]
fn thousands_are_not_taken_for_decimals() {
    for (separator, cell) in
        [('\t', "1,234"), (';', "1.234"), (';', "1.234,0"), (',', "\"1,234.0\""), (';', "1 234")]
    {
        let rows = table("", |_, a, b| format!("{}{separator}{}", micro(a), micro(b)));
        let recording =
            read(format!("# fs 500\nII{separator}V1\n{rows}1{separator}{cell}\n")).unwrap();
        assert_eq!(recording.samples().row(1)[COUNT], 1.234, "{cell}");
    }
}

#[test]
fn rounded_times_give_the_true_rate() {
    for (fs, decimals) in [(360.0, 3), (128.0, 3), (513.625, 6), (1000.0, 2), (257.0, 4)] {
        let rows: String =
            (0..4000).map(|t| format!("{:.decimals$},{}\n", t as f64 / fs, stored(0, t))).collect();
        let recording = read(format!("time,II\n{rows}")).unwrap();
        assert_eq!((recording.fs(), recording.sample_count()), (fs, 4000));
    }
}

#[test]
fn missing_cells_and_skipped_times_are_gaps() {
    let expected = |gap: std::ops::Range<usize>| {
        (0..COUNT).map(move |t| if gap.contains(&t) { f64::NAN } else { millivolts(0, t) })
    };
    let in_gap = |t: f64| (0.1..0.119).contains(&t);
    for cell in ["", "NaN", "NA", "#N/A", "null"] {
        let text = table("t,II,V1\n", |t, a, b| {
            if in_gap(t) { format!("{t},{cell},{b}") } else { format!("{t},{a},{b}") }
        });
        assert_close(read(text).unwrap().samples().row(0), expected(50..60), 0.0);
    }
    for text in [
        table("t,II\n", |t, a, _| if in_gap(t) { String::new() } else { format!("{t},{a}") }),
        table("fs=500\nII,V1\n", |t, a, b| if in_gap(t) { ",".into() } else { format!("{a},{b}") }),
    ] {
        let recording = read(text).unwrap();
        assert_close(recording.samples().row(0), expected(50..60), 0.0);
        assert_noted(&recording, "skips 10 samples");
    }
}

#[test]
fn a_guessed_unit_is_announced() {
    for (factor, unit) in [(1e-3, " V was"), (1.0, "mV was"), (1e3, "uV was")] {
        let recording =
            read(table("t,II,V1\n", |t, a, b| format!("{t},{},{}", a * factor, b * factor)))
                .unwrap();
        assert_fixture(&recording);
        assert_noted(&recording, unit);
    }
}

#[test]
fn what_cannot_be_known_or_read_is_named() {
    assert_refused(read(plain("II,V1\n")), ErrorKind::NeedsOption, "--fs");
    assert_refused(
        read(table("time,II\n", |t, a, _| format!("{},{a}", micro(t) / 2.0))),
        ErrorKind::NeedsOption,
        "--fs",
    );
    assert_refused(read(csv() + &timed("")), ErrorKind::NeedsOption, "backwards at line 122");
    assert_refused(read("time_s,II,V1\n"), ErrorKind::NoSignal, "empty");
    assert_refused(read(csv() + "0.24,0.1"), ErrorKind::Damaged, "line 122 is truncated");
    assert_refused(read(csv() + "0.24,0,1,0,2"), ErrorKind::Damaged, "line 122 has more");
    assert_refused(
        read(csv().replace("\n0.1,", "\n0.1,x")),
        ErrorKind::Damaged,
        "line 52 has no number in column 2",
    );
    assert_refused(
        read(csv().replace("\n0,", "\n0,x")),
        ErrorKind::Damaged,
        "line 2 has no number in column 2",
    );
}

#[test]
fn a_broken_first_row_is_not_taken_for_a_title() {
    for text in ["II\nca. 0.1\n0.1\n0.2\n", "t,II\n#DIV/0!,1\n1,2\n2,3\n", "0,x,1\n1,2,3\n2,3,4\n"]
    {
        assert_refused(read(text), ErrorKind::Damaged, "has no number");
    }
}

#[test]
fn a_lead_that_is_named_like_time_stays_a_lead() {
    let recording = read(plain("fs=500\nS,T\n")).unwrap();
    assert_eq!(recording.leads(), ["S", "T"]);
    assert_samples(&recording);
}

#[test]
fn a_stated_rate_is_read_in_any_spelling_and_no_other_frequency_is() {
    for (heading, fs) in [
        ("# fs = 5.000000e+02", 500.0),
        ("# Sampling rate: 1,024 Hz", 1024.0),
        ("# Sampling rate: 1 000 Hz", 1000.0),
        ("# Abtastrate: 1.000 Hz", 1000.0),
        ("# Sample rate (kHz): 1.000", 1000.0),
        ("fs,500,500", 500.0),
        ("# Sampling rate ch1: 500", 500.0),
        ("# Sampling rate: 500 Hz (resampled from 1000 Hz)", 500.0),
        ("# Recorded at 500 samples/s", 500.0),
        ("# Sampling interval: 2.77778 ms", 360.0),
        ("# Sample rate: 500 hertz\n# Low pass: 250 hertz\n# Heart rate: 110", 500.0),
        ("# Resp sampling rate: 25 Hz\n# ECG sampling rate: 500 Hz", 500.0),
    ] {
        let recording = read(plain(&format!("{heading}\nII (mV),V1 (mV)\n"))).unwrap();
        assert_eq!((recording.fs(), recording.notes()), (fs, &[][..]), "{heading}");
    }
    assert_refused(
        read(plain("# Sampling rate: unknown, low pass: 250 hertz\nII,V1\n")),
        ErrorKind::NeedsOption,
        "--fs",
    );
}

#[test]
fn evidence_that_conflicts_is_told() {
    let two_rates = "# fs: 1000\n# Sample rate: 500\n";
    assert_refused(
        read(plain(&format!("{two_rates}II,V1\n"))),
        ErrorKind::NeedsOption,
        "500 Hz in line 2, 1000 Hz in line 1",
    );
    for (heading, note) in [
        (&*format!("{two_rates}t,II,V1\n"), "500 Hz fits the time column"),
        ("# fs: 1000\nt,II,V1\n", "the time column steps by 0.002"),
        ("# Units: uV\nt,II (mV),V1 (mV)\n", "line 1 states uV"),
        ("# Units: uV\n# Units: V\nt,II,V1\n", "neither was used"),
        ("t,II (V),V1 (V)\n", "the file states V, in which the leads span 100 mV"),
        ("# Resolution: 4.88 uV\nt,II,V1\n", "line 1 states a gain"),
    ] {
        assert_noted(&read(timed(heading)).unwrap(), note);
    }
}

#[test]
fn units_in_cells_counters_and_short_rows_are_understood() {
    let count = |t: f64| micro(t) as usize / 2;
    for text in [
        table("Time,II,V1\n", |t, a, b| format!("{t} sec,{a} mV,{}µV", micro(b))),
        table("t,II,V1,subject,af\n", |t, a, b| format!("{t},{a},{b},7,{}", u8::from(t > 0.1))),
        table("fs=500\nII,V1,n\n", |t, a, b| format!("{a},{b},{}", count(t))),
        table("fs=500\nII,packet,V1\n", |t, a, b| format!("{a},{},{b}", count(t) % 16)),
        table("t,II,V1,hr\n", |t, a, b| {
            format!("{t},{a},{b}{}", if count(t) == 9 { ",71" } else { "" })
        }),
    ] {
        assert_fixture(&read(text).unwrap());
    }
    assert_refused(
        read(csv().replace("\n0.1,-0.003", "\n0.1,12:30")),
        ErrorKind::Damaged,
        "line 52",
    );
}

#[test]
fn times_that_grow_coarse_make_no_gaps() {
    for fs in [160.0, 250.0, 1000.0] {
        let count = 102 * fs as usize;
        let rows: String =
            (0..count).map(|t| format!("{:.4e},{}\n", t as f64 / fs, stored(0, t))).collect();
        let recording = read(rows).unwrap();
        assert_eq!((recording.fs(), recording.sample_count()), (fs, count));
    }
}

#[test]
fn a_key_and_its_value_above_decimal_commas_are_no_two_leads() {
    let text =
        table("fs,500\nKanal,CM5\nYksikkö,mV\n\n", |_, a, _| format!("{a:.3}").replace('.', ","));
    let recording = read(text).unwrap();
    assert_eq!(recording.leads().len(), 1);
    assert_samples(&recording);
}
