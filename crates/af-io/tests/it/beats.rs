//! Lists of beats as people save them.

use crate::*;

const BEATS: [f64; 9] = [200.0, 510.0, 930.0, 1460.0, 1825.0, 2300.0, 2610.0, 3030.0, 3560.0];

fn beats(text: &str) -> Result<Vec<f64>, Error> {
    af_io::read_beat_list(&save(&[("r", text)]).path, 500.0)
}

fn table(heading: &str, row: impl Fn(usize, f64) -> String) -> String {
    heading.to_owned()
        + &BEATS.iter().enumerate().map(|(n, &beat)| row(n, beat) + "\n").collect::<String>()
}

pub(crate) fn lists() -> Vec<String> {
    let wrap = |n| if n == 5 { "\n" } else { " " };
    vec![
        table("", |_, beat| format!("{beat:.18e}")),
        table("R peaks of lead 2\n# checked\n", |_, beat| format!("{beat}\r")),
        table("\"sample\"\n", |_, beat| format!("\"{beat}\"")),
        table(",0\n", |n, beat| format!("{n},{beat}")),
        table("\"\",\"x\"\n", |n, beat| format!("\"{}\",{beat}", n + 1)),
        table("seconds\n", |_, beat| (beat / 500.0).to_string().replace('.', ",")),
        table("time (ms);rr (ms)\n", |n, beat| format!("{};{}", 2.0 * beat, 600 + n * n)),
        table("", |_, beat| format!("{} s", beat / 500.0)),
        table(",0,\n", |n, beat| format!("{n},{beat},")),
        table("sample\n", |_, beat| format!("\"{beat}\""))
            .replace("1460", "1,460")
            .replace("2300", "2,300"),
        table("onset,peak,offset\n", |_, beat| format!("{},{beat},{}", beat - 20.0, beat + 25.0)),
        table("Time Sample # Type Sub\n0:00.010 5 + 0\n", |_, beat| {
            format!("0:{:06.3}  {beat}  N  0", beat / 500.0)
        }),
        table("", |_, beat| beat.to_string()).replace('\n', ", "),
        format!("{BEATS:?}"),
        BEATS.iter().enumerate().map(|(n, beat)| format!("{beat}{}", wrap(n))).collect(),
    ]
}

#[test]
fn every_form_gives_the_same_beats() {
    for text in lists() {
        assert_eq!(beats(&text).unwrap_or_else(|error| panic!("{text}{error}")), BEATS, "{text}");
    }
}

#[test]
fn what_is_no_list_of_beats_is_named() {
    for (text, cause) in [
        (table("", |_, beat| format!("{beat},{}", beat + 40.0)), "columns 1, 2"),
        (table("sample\n", |_, beat| beat.to_string()).replace("200", "ca. 200"), "line 2"),
        (table("rr\n", |n, _| (400 + n).to_string()), "intervals"),
        (table("", |n, _| (400 + n * n % 7).to_string()), "intervals"),
        (table("", |_, beat| beat.to_string()).replace("930", "about 930"), "line 3"),
    ] {
        assert_refused(beats(&text), ErrorKind::Damaged, cause);
    }
}
