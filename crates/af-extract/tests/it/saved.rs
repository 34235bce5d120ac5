//! `.afx` files: nothing is lost, old files open, and no damage goes unnoticed.

use std::path::PathBuf;

use af_extract::{
    Episode, Extraction, Extractor, Measure, Method, Options, Rhythm, Saved, SavedError,
};
use af_linalg::{Matrix, Random};
use af_record::{Host, Message, Recording, Setting};
use af_sim::Simulation;

const HEAD: usize = 24;
/// The files of format 1, as release 0.1.0 wrote them. They are never written again.
const STRIP: &[u8] = include_bytes!("../fixtures/format-1-strip.afx");
const LONG: &[u8] = include_bytes!("../fixtures/format-1-windows.afx");

fn simulated(seconds: f64, leads: &[&str]) -> Recording {
    let mut simulation = Simulation::default();
    (simulation.duration_s, simulation.fs, simulation.sources) = (seconds, 100.0, 1);
    let whole = simulation.run().unwrap().recording;
    let mut samples = whole.select(leads).unwrap().into_samples();
    samples.row_mut(0)[40..44].fill(f64::NAN);
    let recording = Recording::new(samples, 100.0).unwrap().with_leads(leads).unwrap();
    recording.with_notes(["a note on the input".to_owned()])
}

fn extract(input: &Recording, options: Options) -> Extraction {
    Extractor::new(options).extract(input).unwrap()
}

fn strip() -> (Recording, Extraction) {
    let input = simulated(5.0, &["II", "V1", "V3", "V5"]);
    let mut options = Options::for_method("fastica").unwrap();
    options.set("nonlinearity", "cube").unwrap();
    options.set("mains", "off").unwrap();
    let detected = extract(&input, options.clone()).beats;
    options.set_beats(Some(detected.iter().map(|beat| beat.sample).collect()));
    let result = extract(&input, options);
    (input, result)
}

fn long() -> (Recording, Extraction) {
    let input = simulated(31.0, &["V1"]);
    let result = extract(&input, Options::default());
    (input, result)
}

fn flutter() -> (Recording, Extraction) {
    let rhythm = af_sim::Rhythm::Flutter(af_sim::Conduction::Fixed(4));
    let simulation = Simulation::default().with_rhythm(rhythm).with_duration_s(31.0).with_fs(100.0);
    let input = simulation.run().unwrap().recording.select(&["II", "V1"]).unwrap();
    let result = extract(&input, Options::default());
    assert_eq!((result.flutter_wave.rows(), result.episodes.len()), (2, 1));
    (input, result)
}

/// Gives an altered body its right length and checksum, so that the reader behind them is reached.
fn resealed(body: &[u8]) -> Vec<u8> {
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    [&STRIP[..12], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat()
}

fn replaced(from: &[u8], to: &[u8]) -> Vec<u8> {
    let body = &STRIP[HEAD..];
    let at = body.windows(from.len()).position(|bytes| bytes == from).unwrap();
    resealed(&[&body[..at], to, &body[at + from.len()..]].concat())
}

fn refusal(bytes: &[u8]) -> String {
    Saved::from_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn nothing_is_lost() {
    let input = simulated(6.0, &["II", "V1", "V3", "V5"]);
    let every = Method::all().iter().map(|method| extract(&input, Options::new(method)));
    for (input, result) in
        every.map(|result| (input.clone(), result)).chain([strip(), long(), flutter()])
    {
        let saved = Saved::from_bytes(&result.to_bytes(&input).unwrap()).unwrap();
        // As text, in which a NaN equals itself.
        assert!(format!("{:?}", saved.extraction) == format!("{result:?}"), "{:?}", result.options);
        assert!(format!("{:?}", saved.input) == format!("{input:?}"));
        assert_eq!(saved.version, env!("CARGO_PKG_VERSION"));
        let again = extract(&saved.input, saved.extraction.options);
        assert!(format!("{again:?}") == format!("{result:?}"));
    }
}

#[test]
fn a_file_appears_whole_or_not_at_all() {
    let (folder, saved) = (tempfile::tempdir().unwrap(), Saved::from_bytes(STRIP).unwrap());
    let path = folder.path().join("result.afx");
    saved.save(&path).unwrap();
    let other = saved.input.slice(0..300).unwrap();
    assert!(matches!(saved.extraction.save(&path, &other), Err(SavedError::WrongInput)));
    assert!(matches!(saved.save(folder.path().join("absent/x.afx")), Err(SavedError::Io(_))));
    assert_eq!(Saved::load(&path).unwrap().to_bytes().unwrap(), saved.to_bytes().unwrap());
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_files_of_format_1_open_whole() {
    let mut text = String::new();
    for saved in [STRIP, LONG].map(|bytes| Saved::from_bytes(bytes).unwrap()) {
        let result = &saved.extraction;
        assert_eq!((result.rhythm, result.af_burden), (Rhythm::Unknown, None));
        assert!(result.windows.iter().all(|window| window.rhythm == Rhythm::Unknown));
        // A name that a later release lost would leave this warning.
        assert!(result.warnings.iter().all(|warning| warning.code != "newer_release"));
        let sum = |x: &[f64]| x.iter().filter(|v| v.is_finite()).map(|v| v.abs()).sum::<f64>();
        let sums =
            [saved.input.samples().row(0), result.signal(), result.spectrum.density()].map(sum);
        // Only what the file holds, and no default of today's.
        let nonlinearity = result.options.values().find(|(name, _)| *name == "nonlinearity");
        let measures: Vec<_> = result.measures.iter().map(|(it, value)| (it.name, value)).collect();
        let window = |it: &af_extract::Window| {
            (it.samples.clone(), it.verdict, it.lead, it.measures.get(Measure::DOMINANT_FREQUENCY))
        };
        let lines: [(&str, &dyn std::fmt::Debug); _] = [
            ("version", &saved.version),
            ("input", &(saved.input.fs(), saved.input.leads(), saved.input.notes())),
            ("options", &(result.options.method().name(), result.options.mains(), nonlinearity)),
            ("supplied beats", &result.options.beats()),
            ("sums", &sums),
            ("verdict", &(result.verdict, result.best_lead, result.convergence.iterations)),
            ("warnings", &result.warnings.iter().map(|it| &it.code).collect::<Vec<_>>()),
            ("filter", &(&result.spatial_filter, &result.topography)),
            ("beats", &result.beats.iter().map(|it| [it.qrs_onset, it.sample, it.t_end]).next()),
            ("counts", &(result.beats.len(), result.tq_intervals.len(), result.trend.len())),
            ("measures", &measures),
            ("windows", &result.windows.iter().map(window).collect::<Vec<_>>()),
        ];
        text.extend(lines.map(|(name, value)| format!("{name}: {value:.4?}\n")));
    }
    insta::assert_snapshot!(text);
}

#[test]
fn an_option_that_a_file_lacks_has_its_default() {
    let saved = Saved::from_bytes(&replaced(b"nonlinearity", b"later-option")).unwrap();
    assert!(saved.extraction.options.values().any(|it| it == ("nonlinearity", "tanh")));
    assert!(saved.extraction.warnings.last().unwrap().message.contains("later-option=cube"));
}

#[test]
fn a_file_from_before_the_reduction_of_maps_does_not_claim_one() {
    let saved = Saved::from_bytes(STRIP).unwrap();
    assert!(saved.extraction.options.values().any(|it| it == ("components", "512")));
}

#[test]
fn what_a_later_release_added_is_left_out_aloud_or_refused() {
    let saved = Saved::from_bytes(&replaced(b"kurtosis\xcb", b"skewness\xcb")).unwrap();
    assert!(saved.extraction.warnings.last().unwrap().message.contains("skewness"));
    let more_fields = [&[STRIP[HEAD] + 1], &STRIP[HEAD + 1..], b"\xa4more\x92\x01\x02"].concat();
    assert!(Saved::from_bytes(&resealed(&more_fields)).is_ok());

    assert!(refusal(&replaced(b"fastica", b"slowica")).contains("method 'slowica'; update afx"));
    assert!(refusal(&[&STRIP[..8], &[2], &STRIP[9..]].concat()).contains("format 2"));
}

#[test]
fn damage_is_named() {
    assert!(refusal(b"").contains("empty"));
    assert!(refusal(b"time_s,I,II").contains("not a saved afx result"));
    assert!(refusal(&[STRIP, b"\n"].concat()).contains("after its end"));
    for length in (1..40).chain([STRIP.len() / 2, STRIP.len() - 1]) {
        assert!(refusal(&STRIP[..length]).contains("truncated"));
    }
    let mut random = Random::new(1);
    for at in (0..HEAD).chain((0..500).map(|_| random.index(STRIP.len()))) {
        let mut bytes = STRIP.to_vec();
        bytes[at] ^= 1 << (at % 8);
        assert!(Saved::from_bytes(&bytes).is_err(), "a flipped bit in byte {at} went unnoticed");
    }
    assert!(refusal(&replaced(b"rows\x04", b"rows\xcf\xff\0\0\0\0\0\0\0")).contains("matrix"));
    assert!(refusal(&replaced(b"leads\x94", b"leads\xdd\xff\xff\xff\xff")).contains("damaged"));
    let deep = [&b"\x81\xa1x"[..], &[0x91; 100_000]].concat();
    assert!(refusal(&resealed(&deep)).contains("damaged"));
}

/// The smallest files with every field, so that a mutation seldom falls on a mere sample.
fn seeds() -> [Vec<u8>; 2] {
    [STRIP, LONG].map(|bytes| {
        let Saved { input, extraction: mut result, .. } = Saved::from_bytes(bytes).unwrap();
        let input = input.slice(0..8).unwrap();
        (result.atrial, result.sample_count) = (Matrix::zeros(input.leads().len(), 8), 8);
        result.spectrum = af_dsp::Spectrum::new(vec![1.0; 2], 0.5);
        result.beats.truncate(1);
        result.beats.iter_mut().for_each(|it| (it.qrs_onset, it.sample, it.t_end) = (1, 2, 3));
        result.tq_intervals = vec![3..5, 6..7];
        result.trend.truncate(2);
        result.episodes = vec![Episode::new(0.01..0.05, Rhythm::Flutter)];
        result.flutter_wave = Matrix::zeros(input.leads().len(), 2);
        result.windows.truncate(2);
        (0..).zip(&mut result.windows).for_each(|(k, it)| it.samples = 4 * k..4 * k + 4);
        result.to_bytes(&input).unwrap()
    })
}

#[test]
fn a_mutated_file_is_refused_or_usable() {
    let (mut random, mut opened) = (Random::new(2), 0);
    for seed in seeds().iter().cycle().take(10_000) {
        let mut body = seed[HEAD..].to_vec();
        for _ in 0..=random.index(2) {
            let at = random.index(body.len());
            match random.index(5) {
                0 => drop(body.remove(at)),
                1 => drop(body.splice(at..=at, [0xcf, 0xff, 0xff, 0xff, 0, 0, 0, 0, 0])),
                2 => body[at] = random.index(16) as u8,
                _ => body[at] = random.bits() as u8,
            }
        }
        if let Ok(saved) = Saved::from_bytes(&resealed(&body)) {
            opened += 1;
            assert_eq!(saved.extraction.signal().len(), saved.input.sample_count());
            rmp_serde::to_vec(&saved.extraction.summary()).unwrap();
            Saved::from_bytes(&saved.to_bytes().unwrap()).unwrap();
        }
    }
    assert!((500..9_500).contains(&opened), "{opened} opened: the mutations test too little");
}

#[test]
#[ignore = "run by tests/fuzz/run.sh"]
fn write_fuzz_seeds() {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../tests/fuzz/corpus/afx");
    std::fs::create_dir_all(&folder).unwrap();
    for (name, seed) in ["strip", "windows"].into_iter().zip(seeds()) {
        std::fs::write(folder.join(name), &seed[HEAD..]).unwrap();
    }
}

#[test]
#[ignore = "run once for each new format, whose files then join the fixtures"]
fn write_fixtures() {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for (name, (input, result)) in [("strip", strip()), ("windows", long())] {
        let bytes = result.to_bytes(&input).unwrap();
        let path = folder.join(format!("format-{}-{name}.afx", bytes[8]));
        assert!(std::fs::read(&path).unwrap_or_default().is_empty(), "{path:?} is kept for good");
        std::fs::write(path, bytes).unwrap();
    }
}

#[test]
fn a_remedy_is_saved_as_data() {
    let note = Message::from("µV? Use ").then(Setting::Unit).then(" or ").then(Setting::Rate);
    for seconds in [5.0, 31.0] {
        let input = simulated(seconds, &["V1"]).with_messages([note.clone()]);
        let mut result = extract(&input, Options::default());
        result.reword(Host::Python);
        assert_eq!(result.warnings[1].message, "µV? Use unit= or fs_hz=");
        let bytes = result.to_bytes(&input).unwrap();
        let mut saved = Saved::from_bytes(&bytes).unwrap();
        assert_eq!(saved.input.messages(), input.messages());
        saved.extraction.reword(Host::Matlab);
        assert_eq!(saved.extraction.warnings[1].message, "µV? Use 'Unit' or 'Fs'");

        // A setting of a later release keeps the spelling that it was saved with.
        let mut body = bytes[HEAD..].to_vec();
        let at = body.windows(5).position(|bytes| bytes == b"\xa4unit").unwrap();
        body[at + 1..at + 5].copy_from_slice(b"next");
        let later = Saved::from_bytes(&resealed(&body)).unwrap();
        assert_eq!(later.input.messages()[1].worded(Host::Matlab), "µV? Use --unit or 'Fs'");
    }
}
