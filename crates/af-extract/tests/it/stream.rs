//! Streams and long recordings.

use std::num::NonZeroUsize;
use std::ops::Range;

use af_extract::{Error, Extraction, Extractor, Measure, Options, Saved, Stream, Verdict};
use af_linalg::Matrix;
use af_metrics::correlation;
use af_record::Recording;
use af_sim::{Rhythm, Simulated, Simulation};

const FS: usize = 200;
const V1: usize = 6;

fn simulate(duration_s: f64, change: impl FnOnce(&mut Simulation)) -> Simulated {
    let mut simulation = Simulation::default();
    (simulation.duration_s, simulation.fs) = (duration_s, FS as f64);
    change(&mut simulation);
    simulation.run().unwrap()
}

fn extract(recording: &Recording) -> Result<Extraction, Error> {
    Extractor::new(Options::default()).extract(recording)
}

fn edited(recording: &Recording, edit: impl FnOnce(&mut Matrix)) -> Recording {
    let mut samples = recording.samples().to_matrix();
    edit(&mut samples);
    Recording::new(samples, recording.fs()).unwrap().with_leads(recording.leads()).unwrap()
}

/// The rows of the output and the result, with chunks of these sizes in turn.
fn streamed(ecg: &Recording, delay_s: f64, sizes: &[usize]) -> (Vec<Vec<f64>>, Extraction) {
    let mut stream =
        Stream::with_delay(Options::default(), ecg.fs(), ecg.leads(), delay_s).unwrap();
    assert!(stream.delay_s() <= delay_s);
    let (mut rows, mut pushed) = (vec![Vec::new(); ecg.leads().len()], 0);
    for size in sizes.iter().cycle() {
        let chunk = ecg.samples().columns(pushed..pushed + size);
        stream.push(chunk).unwrap();
        pushed += chunk.cols();
        if pushed == ecg.sample_count() {
            stream.flush().unwrap();
        }
        while stream.available() > 0 {
            let part = stream.pull(333);
            rows.iter_mut().zip(part.iter_rows()).for_each(|(row, part)| row.extend(part));
        }
        assert!(pushed - rows[0].len() <= stream.delay_samples(), "the delay is not kept");
        if pushed == ecg.sample_count() {
            break;
        }
    }
    assert_eq!(rows[0].len(), pushed);
    (rows, stream.pull_result().unwrap())
}

fn bits(samples: &[f64]) -> Vec<u64> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

#[test]
fn the_output_does_not_depend_on_the_cuts() {
    let ecg = simulate(14.3, |it| it.fs = 513.625).recording.select(&["II", "V1", "V5"]).unwrap();
    let (whole, result) = streamed(&ecg, 3.0, &[ecg.sample_count()]);
    for sizes in [&[1][..], &[7, 0, 2500, 64]] {
        let (rows, other) = streamed(&ecg, 3.0, sizes);
        assert_eq!(bits(&rows.concat()), bits(&whole.concat()));
        assert_eq!(other, result);
    }
}

#[test]
fn the_result_does_not_depend_on_the_jobs() {
    let truth = simulate(265.0, |it| it.rhythm = Rhythm::Paroxysmal);
    let ecg = edited(&truth.recording.select(&["II", "V1"]).unwrap(), |samples| {
        samples.iter_rows_mut().for_each(|row| row[38 * FS..63 * FS].fill(0.25));
    });
    let mut supplied = Options::default();
    supplied.set_beats(Some(truth.beats));
    for options in [Options::default(), supplied] {
        let with_jobs =
            |jobs| Extractor::new(options.clone()).with_jobs(NonZeroUsize::new(jobs).unwrap());
        let mut one = with_jobs(1).extract(&ecg).unwrap();
        let atrial = bits(std::mem::replace(&mut one.atrial, Matrix::zeros(2, 0)).as_slice());
        assert!(one.warnings.iter().any(|warning| warning.code == "failed_window"));
        for jobs in [2, 5, usize::MAX] {
            // All at once, which is more windows than two jobs take at a time.
            let mut stream = with_jobs(jobs).stream(ecg.fs(), ecg.leads()).unwrap();
            let caller = stream.push_while(ecg.samples(), || std::thread::current().id());
            assert_eq!(caller.unwrap(), std::thread::current().id());
            stream.flush().unwrap();
            assert!(bits(stream.pull(usize::MAX).as_slice()) == atrial, "{jobs} jobs");
            assert!(stream.pull_result().unwrap() == one, "{jobs} jobs");
        }
    }
}

#[test]
fn each_lead_has_its_medians_when_only_some_windows_count() {
    // The medians of a lead hold 512 windows.
    let ecg = simulate(5600.0, |it| it.fs = 100.0).recording.select(&["II", "V1"]).unwrap();
    let [one, three] = [1, 3].map(|jobs| {
        let extractor = Extractor::new(Options::for_method("abs").unwrap());
        extractor.with_jobs(NonZeroUsize::new(jobs).unwrap()).extract(&ecg).unwrap()
    });
    assert!(one.windows.iter().filter(|it| it.verdict != Verdict::Unusable).count() > 530);
    assert!(one == three);
    assert!(one.lead_measures.iter().all(|lead| lead.get(Measure::SAMPLE_ENTROPY).is_some()));
}

#[test]
fn the_figures_alone_are_those_of_the_whole_result() {
    for (method, seconds) in [("joint-fit", 10.0), ("fastica", 10.0), ("joint-fit", 45.0)] {
        let ecg = simulate(seconds, |_| ()).recording;
        let extractor = || Extractor::new(Options::for_method(method).unwrap());
        let whole = extractor().extract(&ecg).unwrap();
        let mut figures = extractor().with_figures_only(true).extract(&ecg).unwrap();
        assert!(figures.frequency_track.is_empty() && !whole.frequency_track.is_empty());
        assert_ne!(figures.lead_measures, whole.lead_measures);
        figures.frequency_track = whole.frequency_track.clone();
        figures.lead_measures = whole.lead_measures.clone();
        assert!(figures == whole, "{method}, {seconds} s");
    }
}

#[test]
fn a_long_recording_is_the_default_stream_and_can_be_saved() {
    let ecg = simulate(43.0, |_| ()).recording;
    let (whole, (rows, result)) = (extract(&ecg).unwrap(), streamed(&ecg, 60.0, &[999]));
    assert_eq!(whole.atrial.as_slice(), rows.concat());
    assert_eq!((&whole.windows, &whole.measures), (&result.windows, &result.measures));
    let spans: Vec<_> = whole.windows.iter().map(|it| (it.start_s, it.end_s)).collect();
    assert_eq!(spans, [(0.0, 10.0), (10.0, 20.0), (20.0, 30.0), (30.0, 40.0), (40.0, 43.0)]);
    assert_eq!(Extractor::new(Options::default()).atrial(&ecg).unwrap(), whole.atrial);
    assert_eq!(Saved::from_bytes(&whole.to_bytes(&ecg).unwrap()).unwrap().extraction, whole);
}

#[test]
fn a_stream_shorter_than_its_delay_is_one_strip() {
    let ecg = simulate(10.0, |_| ()).recording;
    assert_eq!(streamed(&ecg, 12.0, &[100]).0.concat(), extract(&ecg).unwrap().atrial.as_slice());
}

#[test]
fn windows_are_as_accurate_as_strips_at_their_borders_too() {
    let truth = simulate(60.0, |_| ());
    let (ecg, atrial) = (&truth.recording, truth.atrial.row(V1));
    let strip = |k: usize| extract(&ecg.slice(k * 10 * FS..(k + 1) * 10 * FS).unwrap()).unwrap();
    let strips: Vec<f64> = (0..6).flat_map(|k| strip(k).atrial.row(V1).to_vec()).collect();
    let score = |found: &[f64], parts: &[Range<usize>]| {
        let pick = |x: &[f64]| parts.iter().flat_map(|part| x[part.clone()].to_vec()).collect();
        let [found, atrial]: [Vec<f64>; 2] = [pick(found), pick(atrial)];
        correlation(&found, &atrial).unwrap()
    };
    for delay_s in [12.0, 3.0] {
        let (rows, result) = streamed(ecg, delay_s, &[500]);
        let borders =
            result.windows[1..].iter().map(|it| it.samples.start..it.samples.start + FS / 2);
        for parts in [std::iter::once(0..60 * FS).collect(), borders.collect::<Vec<_>>()] {
            let (windowed, single) = (score(&rows[V1], &parts), score(&strips, &parts));
            assert!(windowed > single - 0.02, "delay {delay_s}: {windowed} against {single}");
        }
    }
}

#[test]
fn beats_are_neither_lost_nor_repeated_at_the_borders() {
    let truth = simulate(40.0, |it| it.heart_rate_bpm = 130.0);
    let found = streamed(&truth.recording, 3.0, &[500]).1.beats;
    assert_eq!(found.len(), truth.beats.len());
    assert!(found.iter().zip(&truth.beats).all(|(it, beat)| it.sample.abs_diff(*beat) < FS / 20));

    let mut options = Options::default();
    options.set_beats(Some(truth.beats.clone()));
    let given = Extractor::new(options).extract(&truth.recording).unwrap().beats;
    assert_eq!(given.iter().map(|beat| beat.sample).collect::<Vec<_>>(), truth.beats);
}

#[test]
fn a_failed_window_is_marked_and_missing_and_spares_the_rest() {
    let ecg = edited(&simulate(80.0, |_| ()).recording, |samples| {
        samples.iter_rows_mut().for_each(|row| row[38 * FS..63 * FS].fill(0.25));
        samples.row_mut(V1)[10 * FS + 5] = f64::NAN;
    });
    let result = extract(&ecg).unwrap();
    for window in &result.windows {
        let failed = window.reasons.iter().any(|reason| reason.code == "failed_window");
        assert_eq!(failed, (40.0..60.0).contains(&window.start_s), "{window:?}");
        assert!(!failed || window.verdict == Verdict::Unusable);
        assert!(!failed || window.measures.iter().all(|(_, value)| value.is_none()));
    }
    assert_eq!(
        af_record::gaps(result.atrial.row(V1)),
        [10 * FS + 5..10 * FS + 6, 41 * FS..60 * FS]
    );
    let warning = |code: &str| {
        let found = result.warnings.iter().filter(|warning| warning.code == code);
        found.map(|warning| warning.message.as_str()).collect::<Vec<_>>().join("|")
    };
    assert_eq!(
        warning("missing_samples"),
        "1 sample is missing (in V1), and so missing in the output"
    );
    assert!(
        warning("failed_window").starts_with("in 2 of 8 windows, first at 0:00:40: every lead")
    );
    assert_eq!(result.verdict, Verdict::Good);
}

#[test]
fn a_lost_signal_is_marked_at_once_though_the_window_looks_back() {
    let two = simulate(18.0, |_| ()).recording.select(&["II", "V1"]).unwrap();
    for filling in [0.0, f64::NAN] {
        let ecg = edited(&two, |x| x.iter_rows_mut().for_each(|row| row[12 * FS..].fill(filling)));
        for window in streamed(&ecg, 3.0, &[100]).1.windows {
            let lost = window.reasons.iter().any(|reason| reason.code == "no_signal");
            assert_eq!(lost, window.start_s >= 12.0, "{window:?}");
            assert!(!lost || window.verdict == Verdict::Unusable);
        }
    }
}

#[test]
fn amplitudes_over_time_stay_in_one_lead() {
    let two = simulate(60.0, |_| ()).recording.select(&["II", "V1"]).unwrap();
    let ecg = edited(&two, |x| x.row_mut(1)[..15 * FS].iter_mut().for_each(|value| *value *= 0.1));
    let result = extract(&ecg).unwrap();
    assert!(result.windows.iter().all(|window| window.lead == Some(1)));
    let height = |k: usize| result.windows[k].measures.get(Measure::AMPLITUDE_RMS).unwrap();
    assert!((0.05..0.2).contains(&(height(0) / height(4))), "{} {}", height(0), height(4));
}

#[test]
fn warnings_are_said_once() {
    let ecg = edited(&simulate(40.0, |_| ()).recording, |samples| samples.row_mut(11).fill(0.0));
    let result = extract(&ecg.with_notes(["a note".to_owned()])).unwrap();
    let relevant = result.warnings.iter().filter(|it| ["input", "flat_lead"].contains(&&*it.code));
    let messages: Vec<String> = relevant.map(ToString::to_string).collect();
    assert_eq!(messages.len(), 2);
    assert_eq!(messages[0], "a note");
    assert!(messages[1].starts_with("in every window: lead V6 is flat"), "{messages:?}");
}

#[test]
fn sinus_stretches_are_marked_and_left_out() {
    let truth = simulate(200.0, |it| {
        (it.rhythm, it.episode_s, it.frequency_hz) = (Rhythm::Paroxysmal, Some(60.0), Some(7.0));
    });
    let result = extract(&truth.recording).unwrap();
    let mut seen = [0, 0];
    for window in &result.windows {
        let Range { start, end } = window.samples;
        let around = start.saturating_sub(FS)..(end + 2 * FS).min(200 * FS);
        let in_af = |t: &usize| truth.episodes.iter().any(|episode| episode.contains(t));
        match around.clone().filter(in_af).count() {
            0 => seen[0] += usize::from(window.verdict != Verdict::Good),
            all if all == around.len() => seen[1] += usize::from(window.verdict == Verdict::Good),
            _ => continue,
        }
        assert_eq!(window.verdict == Verdict::Good, in_af(&start), "{window:?}");
    }
    assert!(seen.iter().all(|&count| count >= 4), "{seen:?}");
    assert_eq!(result.verdict, Verdict::Good);
    assert!((result.measures.get(Measure::DOMINANT_FREQUENCY).unwrap() - 7.0).abs() < 0.3);
    assert!(result.warnings.iter().any(|warning| warning.code == "windows_left_out"));

    let sinus = extract(&simulate(50.0, |it| it.rhythm = Rhythm::Sinus).recording).unwrap();
    assert_eq!(sinus.verdict, Verdict::Unusable);
    assert_eq!(sinus.measures.get(Measure::DOMINANT_FREQUENCY), None);
    assert!(sinus.measures.get(Measure::HEART_RATE).is_some());
}

#[test]
fn misuse_and_hopeless_input_are_errors() {
    let new = |fs, delay_s| Stream::with_delay(Options::default(), fs, &["I", "II"], delay_s);
    for delay_s in [2.9, -1.0, f64::NAN] {
        assert!(matches!(new(500.0, delay_s), Err(Error::InvalidOption { .. })));
    }
    assert!(matches!(new(1e9, 5.0), Err(Error::Rate { .. })));
    assert!(new(f64::NAN, 5.0).is_err());
    assert!(Stream::new(Options::default(), 500.0, &[""; 0]).is_err());
    let one_lead = Stream::new(Options::for_method("fastica").unwrap(), 500.0, &["V1"]);
    assert!(matches!(one_lead, Err(Error::TooFewLeads { .. })));

    let mut stream = new(500.0, 5.0).unwrap();
    let swapped = stream.push(Matrix::zeros(100, 2).view());
    assert_eq!(swapped, Err(Error::ChunkLeads { found: 100, expected: 2 }));
    assert_eq!(stream.pull_result(), Err(Error::NoWindow));
    stream.push(Matrix::zeros(2, 100).view()).unwrap();
    assert!(matches!(stream.flush(), Err(Error::TooShort { .. })));
    assert_eq!(stream.push(Matrix::zeros(2, 1).view()), Err(Error::Flushed));

    let flat = Recording::new(Matrix::zeros(2, 60 * FS), FS as f64).unwrap();
    assert_eq!(extract(&flat), Err(Error::Constant));
}
