//! What is written is read back, by this crate and by others.

use std::path::Path;
use std::process::Command;

use af_io::{ReadOptions, Writer};
use af_linalg::Matrix;

use crate::*;

const COUNT: usize = 9001;
/// One step of the coarsest format, in mV.
const STEP: f64 = 1e-5;

/// F-waves of 20 µV, the second lead on an offset of 300 mV, the third with missing samples.
fn recording() -> Recording {
    let samples = Matrix::from_fn(3, COUNT, |lead, t| match (lead, t) {
        (2, 0 | 100..110) => f64::NAN,
        _ => 0.02 * (0.07 * (t + lead) as f64).sin() + [0.0, 300.0, 0.0][lead],
    });
    Recording::new(samples, 513.625).unwrap().with_leads(&["aVR", "V1", "my lead"]).unwrap()
}

fn written() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.csv", "out.hea", "out.mat", "odd name.1.hea"] {
        af_io::write(folder.path().join(name), &recording()).unwrap();
    }
    folder
}

#[test]
fn outputs_are_read_back() {
    let folder = written();
    for name in ["out.csv", "out.hea", "odd name.1.hea"]
        .into_iter()
        .chain(cfg!(feature = "mat").then_some("out.mat"))
    {
        let (back, original) =
            (af_io::read(folder.path().join(name), &ReadOptions::default()).unwrap(), recording());
        assert_eq!((back.fs(), back.leads()), (original.fs(), original.leads()));
        assert!(back.notes().is_empty(), "{name}: {:?}", back.notes());
        assert_close(back.into_samples().as_slice(), original.into_samples().into_vec(), STEP);
    }
}

#[test]
fn pieces_make_the_same_files_and_nothing_shows_before_the_end() {
    let (whole, recording) = (written(), recording());
    for name in ["out.csv", "out.hea", "out.mat"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let start = || Writer::create(&path, recording.fs(), recording.leads()).unwrap();
        start().push(recording.samples()).unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);

        let mut writer = start();
        [0..0, 0..1, 1..7000, 7000..COUNT]
            .into_iter()
            .for_each(|part| writer.push(recording.samples().columns(part)).unwrap());
        let outputs = af_io::output_files(&path);
        assert!(!outputs.iter().any(|output| output.exists()));
        writer.finish().unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), outputs.len());
        for output in outputs {
            let expected = std::fs::read(whole.path().join(output.file_name().unwrap())).unwrap();
            assert!(std::fs::read(output).unwrap() == expected);
        }
    }
}

#[test]
fn a_failed_write_keeps_the_old_file() {
    let saved = save(&[("r.hea", "old")]);
    let mut writer = Writer::create(&saved.path, 500.0, &["I"]).unwrap();
    assert_refused(writer.push(Matrix::zeros(2, 1).view()), ErrorKind::InvalidArgument, "2 leads");
    assert_refused(writer.push(af_linalg::View::from_row(&[1e9])), ErrorKind::Limit, "unit");
    assert_refused(writer.finish(), ErrorKind::Io, "earlier");
    assert_eq!(std::fs::read(&saved.path).unwrap(), b"old");
    assert_refused(
        af_io::write(saved.path.with_extension("xls"), &recording()),
        ErrorKind::Unsupported,
        ".csv",
    );
    assert_refused(
        af_io::write(saved.folder.path().join("no/r.csv"), &recording()),
        ErrorKind::NotFound,
        "folder",
    );
}

#[test]
fn a_lead_name_never_becomes_a_formula() {
    let saved = save(&[("r.csv", "")]);
    let names = ["=A1", "-aVR", "@x", "a,\"b\";+1"];
    af_io::write(
        &saved.path,
        &Recording::new(Matrix::zeros(4, 2), 500.0).unwrap().with_leads(&names).unwrap(),
    )
    .unwrap();
    let text = std::fs::read_to_string(&saved.path).unwrap();
    assert_eq!(text, "time_s,'=A1,'-aVR,'@x,\"a,\"\"b\"\";'+1\"\n0,0,0,0,0\n0.002,0,0,0,0\n");
    assert_eq!(af_io::read(&saved.path, &ReadOptions::default()).unwrap().leads()[..3], names[..3]);
}

/// Runs a script that prints, for each file, the rate, the names and then all samples lead by lead.
fn assert_host_reads(
    program: &str,
    flags: &[&str],
    [probe, script]: [&str; 2],
    files: usize,
    install: &str,
) {
    let run = |code: &str, folder: &Path| {
        Command::new(program).args(flags).arg(code).current_dir(folder).output()
    };
    let folder = written();
    if !run(probe, folder.path()).is_ok_and(|output| output.status.success()) {
        assert!(std::env::var_os("CI").is_none(), "{program} is needed in CI: {install}");
        return skip(&format!("reading outputs back needs {program}: {install}"));
    }
    let output = run(script, folder.path()).unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines.len(), 2 * files, "{}", String::from_utf8_lossy(&output.stderr));
    for file in lines.chunks(2) {
        assert_eq!(file[0], "513.625 aVR|V1|my lead");
        let values: Vec<f64> =
            file[1].split_whitespace().map(|value| value.parse().unwrap()).collect();
        assert_close(&values, recording().into_samples().into_vec(), STEP);
    }
}

#[test]
fn python_reads_the_outputs() {
    let script = r#"
import numpy, scipy.io, wfdb
def show(fs, names, x):
    print(round(fs, 4), "|".join(names))
    print(*x.T.ravel().tolist())
for name in "out", "odd name.1":
    r = wfdb.rdrecord(name)
    show(r.fs, r.sig_name, r.p_signal)
d = wfdb.rdrecord("out", physical=False)
assert [(a - b) % 65536 for a, b in zip(d.calc_checksum(), d.checksum)] == [0, 0, 0]
m = scipy.io.loadmat("out.mat", simplify_cells=True)
show(m["fs"], m["leads"], m["signal"])
x = numpy.loadtxt("out.csv", delimiter=",", skiprows=1)
show((len(x) - 1) / x[-1, 0], open("out.csv").readline().strip().split(",")[1:], x[:, 1:])
"#;
    let python = std::env::var("AFX_PYTHON").unwrap_or_else(|_| "python3".into());
    assert_host_reads(
        &python,
        &["-c"],
        ["import scipy, wfdb", script],
        4,
        "pip install scipy wfdb",
    );
}

#[test]
fn octave_reads_the_outputs() {
    let script = r#"
show = @(fs, names, x) printf("%.3f %s\n%s\n", fs, strjoin(names, "|"), sprintf("%.9f ", x));
m = load("out.mat"); assert(m.unit, "mV"); show(m.fs, m.leads, m.signal);
x = dlmread("out.csv", ",", 1, 0); names = strsplit(fgetl(fopen("out.csv")), ",");
show((rows(x) - 1) / x(end, 1), names(2:end), x(:, 2:end));
"#;
    assert_host_reads(
        "octave-cli",
        &["--norc", "--quiet", "--eval"],
        ["1;", script],
        2,
        "apt-get install octave",
    );
}

#[test]
fn a_length_that_the_format_cannot_hold_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let check = |name| {
        af_io::Writer::create(folder.path().join(name), 500.0, &["II", "V1"])
            .unwrap()
            .check_length(1 << 28)
    };
    assert_refused(check("r.mat"), ErrorKind::Limit, "2 GB");
    assert!(check("r.hea").is_ok());
}
