//! Seeded damage to every fixture: no panic, and no patient's name in what comes out.

use af_io::{ReadOptions, Reader};
use af_linalg::Random;

use crate::*;

const INSERTS: [&[u8]; 10] = [
    b"\xFF\xFF\xFF\xFF",
    b"\xFF\xFF\xFF\x7F",
    b"\0\0\0\0",
    b"-1",
    b"0",
    b"99999999",
    b"1e308",
    b"NaN",
    b"\n",
    b"x9:9+9",
];

/// For each fixture; `AFX_MUTATIONS` asks for a longer search.
fn rounds() -> usize {
    std::env::var("AFX_MUTATIONS").map_or(400, |rounds| rounds.parse().unwrap())
}

/// Some file systems flush a file that is overwritten.
fn replace(path: &std::path::Path, bytes: &[u8]) {
    std::fs::remove_file(path).and_then(|()| std::fs::write(path, bytes)).unwrap();
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    for _ in 0..=random.index(3) {
        // Headers come first, and hold most of what can go wrong.
        let reach = 1 + random.index(bytes.len());
        let at = random.index(reach);
        let insert = INSERTS[random.index(INSERTS.len())];
        let end = bytes.len().min(at + insert.len());
        match random.index(8) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.splice(at..at, insert.iter().copied())),
            2..5 => drop(bytes.splice(at..end, insert.iter().copied())),
            _ => bytes[at] ^= 1 << random.index(8),
        }
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut random = Random::new(1);
    for (name, files) in fixtures::all()
        .into_iter()
        .chain(exports::all())
        .chain([("segments", fixtures::wfdb_segments())])
    {
        let (saved, mut refused) = (save(&files), 0);
        for _ in 0..rounds() {
            let (file, original) = &files[random.index(files.len())];
            let (path, mut bytes) = (saved.folder.path().join(file), original.clone());
            mutate(&mut bytes, &mut random);
            replace(&path, &bytes);
            let options =
                ReadOptions::default().with_record(1).with_fs((name == "numpy").then_some(500.0));
            let read =
                Reader::open(&saved.path, &options).and_then(|mut reader| reader.read(0..1000));
            refused += usize::from(read.is_err());
            let said = read.map_or_else(
                |error| error.reason().to_owned(),
                |r| r.leads().concat() + &r.notes().concat(),
            );
            assert!(!said.contains("Roe"), "{name}: {said}");
            replace(&path, original);
        }
        assert!((1..rounds()).contains(&refused), "{name}: {refused} refused");
    }
}

#[test]
fn damaged_annotations_are_read_or_refused() {
    let mut random = Random::new(2);
    let is_read = |_: &usize| {
        let mut bytes = fixtures::annotations();
        mutate(&mut bytes, &mut random);
        af_io::read_annotations(&save(&[("r.atr", bytes)]).path).is_ok()
    };
    assert!((1..rounds()).contains(&(0..rounds()).filter(is_read).count()));
}

/// Text cannot show that it was cut, and a MAT file only if it was cut within a variable.
#[test]
fn a_truncated_binary_file_is_never_read() {
    for (name, mut files) in fixtures::all()
        .into_iter()
        .chain(exports::all())
        .filter(|(name, _)| !["text", "devices"].contains(name))
    {
        let whole = files.last().unwrap().1.clone();
        for length in [whole.len() / 3, whole.len() * 3 / 5, whole.len() * 9 / 10] {
            files.last_mut().unwrap().1 = whole[..length].to_vec();
            println!("{name}, {length} bytes");
            assert_refused(read_files(&files), ErrorKind::Damaged, "truncated");
        }
    }
}

#[test]
#[ignore = "tests/fuzz/run.sh runs it, to seed its corpus"]
fn write_fuzz_seeds() {
    let corpus = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fuzz/corpus");
    let more = [
        ("wfdb", fixtures::wfdb_segments()),
        ("annotations", vec![("r", fixtures::annotations())]),
        ("packed", vec![("r", exports::sheet(&fixtures::csv()))]),
    ];
    let lists = beats::lists().into_iter().map(|list| ("devices", vec![("r", list.into())]));
    let all = fixtures::all().into_iter().chain(exports::all()).chain(more).chain(lists);
    for (index, (target, files)) in all.enumerate() {
        let content =
            |name| files.iter().find(|file| file.0 == name).map_or(&[][..], |file| &file.1);
        let bytes = match target {
            "wfdb" => ["r.hea", "s.hea", "l.hea", "r.dat"].map(content).join(&0xA5),
            "devices" if files.len() == 2 => [&files[1].1[..], &files[0].1].join(&0xA5),
            _ => files[0].1.clone(),
        };
        std::fs::create_dir_all(corpus.join(target)).unwrap();
        std::fs::write(corpus.join(target).join(format!("seed-{index}")), bytes).unwrap();
    }
}
