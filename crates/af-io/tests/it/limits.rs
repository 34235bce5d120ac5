//! Files that claim more than they hold, or pass a limit, are refused when they are opened.

use af_io::{ErrorKind::*, ReadOptions, Reader};

use crate::fixtures::*;
use crate::*;

fn open(bytes: impl AsRef<[u8]>) -> Result<Reader, Error> {
    Reader::open(&save(&[("r", bytes)]).path, &ReadOptions::default())
}

fn open_header(header: &str) -> Result<Reader, Error> {
    let mut files = wfdb_segments();
    files[0].1 = header.into();
    Reader::open(&save(&files).path, &ReadOptions::default())
}

#[test]
fn wfdb_edf_ishne_and_text() {
    assert_refused(open_header("r 1 500 4000000000\nr.dat 16\n"), Damaged, "truncated");
    assert_refused(open_header("r 1 500 1e18\nr.dat 16\n"), Limit, "samples");
    assert_refused(open_header("r 100000 500\n"), Limit, "channels");
    assert_refused(open_header("r 1 1e9\nr.dat 16\n"), Limit, "rate");
    assert_refused(open_header("r 1 500\nr.dat 16x999999999\n"), Limit, "frame");
    assert_refused(open_header("r 1 500 4000000000\n~ 0\n"), Limit, "expansion");
    assert_refused(open_header("r/2 2 500\ns 120\n~ 4000000000\n"), Limit, "expansion");
    assert_refused(open(edf(2, "EDF+C", 99_999_999, [0.0; 3])), Damaged, "truncated");
    assert_refused(open(edf(2, "EDF+D", 3, [0.0, 0.08, 1e6])), Limit, "expansion");
    assert_refused(open(ishne(i32::MAX)), Damaged, "truncated");
    assert_refused(open(csv() + "1e6,0,0\n"), Limit, "expansion");
    assert_refused(open(("1,".repeat(3000) + "\n").repeat(600)), Limit, "leads");
}

#[test]
#[cfg(feature = "mat")]
fn mat() {
    assert_refused(
        open(mat_file(&[mat_numbers("x", [i32::MAX, i32::MAX], [1.0])])),
        Damaged,
        "claims more",
    );
    assert_refused(
        open(mat_file(&[mat_array("x", 1, [i32::MAX, 1], b"")])),
        Damaged,
        "claims more",
    );
    assert_refused(
        open(mat_file(&[mat_compressed(&pack(32, &[14, i32::MAX]))])),
        Limit,
        "expansion",
    );
    let nested = (0..100).fold(mat_text("", ""), |inner, _| mat_struct("s", &[("s", inner)]));
    assert_refused(open(mat_file(&[nested])), Limit, "nesting");
}

#[test]
#[cfg(feature = "dicom")]
fn dicom_files() {
    assert_refused(open(dicom(EXPLICIT, u32::MAX)), Damaged, "truncated");
    assert_refused(
        open(dicom_file(IMPLICIT, pack(32, &[0x0010_0010, i32::MAX]))),
        Damaged,
        "claims more",
    );
    assert_refused(
        open(dicom_file(
            IMPLICIT,
            pack(32, &[0x0010_0010, -1, 0xE000_FFFEu32 as i32, -1]).repeat(10_000),
        )),
        Limit,
        "nesting",
    );
    assert_refused(open(dicom_file(DEFLATED, vec![0; 80 << 20])), Limit, "expansion");
}

#[test]
#[cfg(feature = "xml")]
fn xml() {
    assert_refused(open("<!DOCTYPE a [<!ENTITY b 'c'>]><RestingECG/>"), Limit, "entities");
    let nested =
        format!("<RestingECG>{}{}</RestingECG>", "<a>".repeat(100_000), "</a>".repeat(100_000));
    assert_refused(open(nested), Limit, "nesting");
    let claim = String::from_utf8_lossy(&muse()).replace(">120<", ">4000000000<");
    assert_refused(open(claim), Damaged, "truncated");
}

/// The signal files are sparse, so they take no room.
#[test]
#[cfg(unix)]
fn a_fortnight_and_a_body_surface_map_lie_within_the_limits() {
    for (leads, count) in [(3, 14 * 86_400 * 1000), (256, 600_000)] {
        let saved = save(&[("r.hea", format!("r {leads} 1000\n{}", "r.dat 16\n".repeat(leads)))]);
        let signals = std::fs::File::create(saved.path.with_extension("dat")).unwrap();
        signals.set_len(2 * leads as u64 * count as u64).unwrap();
        let window = Reader::open(&saved.path, &ReadOptions::default())
            .unwrap()
            .read(count - 10..count + 10)
            .unwrap();
        assert_eq!((window.leads().len(), window.sample_count()), (leads, 10));
    }
}
