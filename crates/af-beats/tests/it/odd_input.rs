use af_beats::{Abs, Beats, Error, JointFit, Stc};
use af_linalg::{Matrix, Random, View};

use crate::{find, simulate};

#[test]
fn bad_input_is_named() {
    let row = View::from_row;
    assert_eq!(Beats::find(row(&[]), 500.0), Err(Error::Empty));
    assert_eq!(Beats::find(row(&[1.0, f64::NAN]), 500.0), Err(Error::NotFinite));
    assert_eq!(Beats::find(row(&[1.0]), 10.0), Err(Error::Rate(10.0)));
    let outside = Error::BeatOutside { sample: 2, samples: 2 };
    assert_eq!(Beats::describe(row(&[1.0, 2.0]), 500.0, &[2]), Err(outside));

    let ecg = simulate(|_| ());
    let (x, beats, abs) = (ecg.recording.samples(), find(&ecg), Abs::default());
    assert_eq!(
        abs.cancel(x.columns(0..9), &beats),
        Err(Error::Length { expected: 5000, actual: 9 })
    );
    let error = abs.with_after_s(f64::NAN).cancel(x, &beats).unwrap_err();
    assert!(error.to_string().contains("after_s"));
}

#[test]
fn an_option_beyond_its_range_is_refused_with_that_range() {
    fn span<T: std::fmt::Display>(range: std::ops::RangeInclusive<T>) -> String {
        format!("from {} to {}", range.start(), range.end())
    }
    let ecg = simulate(|_| ());
    let (x, beats) = (ecg.recording.samples(), &find(&ecg));
    let stc = |stc: Stc| stc.cancel(x, beats).unwrap_err();
    let abs = |abs: Abs| stc(Stc::new().with_average(abs));
    let rounds = |rounds| JointFit::new().with_rounds(rounds).extract(x, beats).unwrap_err();
    let fewest = Abs::BEATS_PER_TEMPLATE.start();
    for (error, range) in [
        (abs(Abs::new().with_before_s(Abs::MARGIN_S.end() + 0.01)), span(Abs::MARGIN_S)),
        (abs(Abs::new().with_beats_per_template(fewest - 1)), format!("{fewest} or more")),
        (stc(Stc::new().with_max_shift_s(-0.001)), span(Stc::MAX_SHIFT_S)),
        (stc(Stc::new().with_iterations(0)), span(Stc::ITERATIONS)),
        (rounds(JointFit::ROUNDS.end() + 1), span(JointFit::ROUNDS)),
    ] {
        assert!(error.to_string().contains(&range), "{error}");
    }
}

#[test]
fn any_signal_and_any_beats_give_a_sound_result() {
    let mut random = Random::new(1);
    for round in 0..1500 {
        let (fs, length) =
            ([50.0, 100.0, 229.0, 500.0, 3000.0][round % 5], 1 + random.index(3 << (round % 9)));
        let (kind, mut level) = (random.index(4), 0.0);
        let x = Matrix::from_fn(1 + random.index(5), length, |_, _| {
            let rare = f64::from(random.index(60) == 0) * random.normal();
            level += rare;
            [random.normal().powi(5), rare, level, 1.0][kind]
        });
        let given: Vec<usize> = (0..random.index(12)).map(|_| random.index(length)).collect();
        for beats in [Beats::find(x.view(), fs), Beats::describe(x.view(), fs, &given)] {
            let beats = beats.unwrap();
            assert!(
                beats.is_sorted_by(|a, b| a.sample < b.sample && a.time_s <= b.time_s),
                "{beats:?}"
            );
            for b in beats.iter() {
                assert!(
                    [b.qrs_onset_s, b.time_s, b.qrs_end_s, b.t_end_s].is_sorted_by(|a, b| a < b)
                );
            }
            let bounds =
                beats.tq_intervals().into_iter().flat_map(|range| [range.start, range.end]);
            assert!(bounds.chain([length]).is_sorted());
            assert!(Stc::default().cancel(x.view(), &beats).unwrap().view().is_finite());
        }
    }
}
