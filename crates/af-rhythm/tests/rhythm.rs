//! The evidence, the table of weights, the episodes' rules and the flutter wave.

use std::f64::consts::TAU;

use af_rhythm::*;
use af_sim::Simulation;

fn evidence(x: View<'_>) -> Evidence {
    let beats = Beats::find(x, 500.0).unwrap();
    Evidence::gather(x, &beats, &Context::new(Locked::find(x, &beats).unwrap())).unwrap()
}

fn simulated() -> Matrix {
    Simulation::default().run().unwrap().recording.samples().select_rows(&[1, 6])
}

#[test]
fn the_table_weighs_every_feature_and_no_other() {
    let rows = include_str!("../src/weights.txt").lines().filter(|line| !line.starts_with('#'));
    let mut weighed: Vec<_> = rows.skip(2).filter_map(|row| row.split(' ').next()).collect();
    let evidence = evidence(simulated().view());
    let mut gathered: Vec<_> = evidence.features().iter().map(|(name, _)| *name).collect();
    weighed.sort_unstable();
    gathered.sort_unstable();
    assert_eq!(weighed, gathered);
    assert_eq!(Model::fitted().assess(&evidence).rhythm, Rhythm::Fibrillation);
}

#[test]
fn a_faulty_table_is_refused() {
    let table = include_str!("../src/weights.txt");
    for faulty in
        ["", "feature noise", &format!("{table}more 1 2"), &format!("{table}more 1 2 x 4 5 6")]
    {
        assert!(faulty.parse::<Model>().is_err(), "{faulty}");
    }
}

#[test]
fn the_features_do_not_depend_on_scale_sign_or_order() {
    let x = simulated();
    let mut changed = x.view().select_rows(&[1, 0]);
    changed.scale(-1000.0);
    let [plain, changed] = [x, changed].map(|x| evidence(x.view()));
    for ((name, a), (_, b)) in plain.features().iter().zip(changed.features()) {
        assert!((a - b).abs() < 1e-3, "{name}: {a} and {b}");
    }
}

#[test]
fn odd_input_is_an_error_or_unknown() {
    let x = simulated();
    let (beats, context) = (Beats::find(x.view(), 500.0).unwrap(), Context::new(Locked::Nothing));
    let rhythm = |x: View<'_>, context: &Context| {
        Evidence::gather(x, &beats, context).map(|it| Model::fitted().assess(&it).rhythm)
    };
    assert!(rhythm(x.view().columns(0..1000), &context).is_err());
    assert!(rhythm(Matrix::from_fn(1, 5000, |_, _| f64::NAN).view(), &context).is_err());
    assert_eq!(rhythm(Matrix::zeros(2, 5000).view(), &context), Ok(Rhythm::Unknown));
    let gaps = vec![0..3000, 3000..9000];
    assert_eq!(rhythm(x.view(), &context.with_gaps(gaps)), Ok(Rhythm::Unknown));
}

/// Stretches of ten seconds: `F`ibrillation, `f` barely so, f`L`utter, `.` other and `?` unknown.
fn course(stretches: &str) -> Course {
    let (mut finder, mut decided) = (EpisodeFinder::default(), 0);
    for (letter, start) in stretches.chars().zip((0..).step_by(10).map(f64::from)) {
        let mut it = Assessment::default();
        (it.rhythm, it.af_probability) = match letter {
            'F' => (Rhythm::Fibrillation, Some(0.999)),
            'f' => (Rhythm::Fibrillation, Some(0.55)),
            'L' => (Rhythm::Flutter, Some(1.0)),
            '.' => (Rhythm::Other, Some(0.0)),
            _ => (Rhythm::Unknown, None),
        };
        decided += finder.push(start..start + 10.0, start, &it, Some(6.0)).len();
        assert!(start / 10.0 - (decided as f64) < 13.0, "too many wait");
    }
    let (rest, course) = finder.finish();
    assert_eq!(decided + rest.len(), stretches.len());
    course
}

fn spans(stretches: &str) -> Vec<(f64, f64)> {
    course(stretches).episodes.iter().map(|it| (it.start_s, it.end_s)).collect()
}

#[test]
fn single_stretches_neither_make_nor_break_an_episode() {
    assert_eq!(spans("...F...ff..."), []);
    assert_eq!(spans("...FFF.FF?FF..."), [(30.0, 120.0)]);
    assert_eq!(spans("FFF...FFF"), [(0.0, 30.0), (60.0, 90.0)]);
    assert_eq!(spans(&format!("..{}", "f".repeat(40))), []);
}

#[test]
fn unknown_time_ends_an_episode_and_starts_none() {
    let lost = course("FFFF????....");
    assert_eq!((lost.episodes[0].end_s, lost.af_burden), (40.0, Some(0.5)));
    assert_eq!(spans("FFFF????FF"), [(0.0, 40.0), (80.0, 100.0)]);
    assert_eq!(spans("??FFFF??"), [(20.0, 60.0)]);
    let unknown = course("??.??");
    assert_eq!((unknown.rhythm, unknown.af_burden), (Rhythm::Unknown, None));
    assert_eq!(course("").rhythm, Rhythm::Unknown);
}

#[test]
fn the_rhythm_is_that_of_most_of_the_episodes_time() {
    let mixed = course("FFF......LLLFL.....");
    assert_eq!(
        mixed.episodes.iter().map(|it| it.rhythm).collect::<Vec<_>>(),
        [Rhythm::Fibrillation, Rhythm::Flutter]
    );
    assert_eq!((mixed.rhythm, mixed.episodes[1].frequency_hz), (Rhythm::Flutter, Some(6.0)));
}

#[test]
fn the_mean_cycle_follows_a_drifting_rate() {
    let pulse = |phase: f64| (2.0 * (TAU * phase).cos()).exp();
    let phase = |t: usize| 4.0 * t as f64 / 500.0 + 0.3 * (t as f64 / 1500.0).sin();
    let mut x = Matrix::from_fn(3, 10_000, |lead, t| match lead {
        0 => pulse(phase(t)),
        1 => -0.5 * pulse(phase(t)),
        _ => (TAU * phase(t)).sin(),
    });
    x.row_mut(0)[2000..2500].fill(f64::NAN);
    let wave = mean_cycle(x.view(), 500.0, 4.0);
    let height = wave.row(0)[0] - wave.row(0)[62];
    assert!((height / (pulse(0.0) - pulse(0.5)) - 1.0).abs() < 0.03, "{height}");
    let polarities: Vec<_> = wave.iter_rows().filter_map(Polarity::of).collect();
    assert_eq!(polarities, [Polarity::Positive, Polarity::Negative, Polarity::Biphasic]);
    assert_eq!((Polarity::of(&[0.0; 9]), mean_cycle(x.view(), 500.0, f64::NAN).rows()), (None, 0));
}
