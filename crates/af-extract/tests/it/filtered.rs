//! ECGs that were filtered before afx: the filter is named, and a peak that it has made is not good.

use af_dsp::Filter;
use af_extract::{Extractor, Options, Verdict};
use af_linalg::{View, kernels};

use crate::support::*;

#[test]
fn filtered_noise_is_not_good() {
    let filters = [
        (Filter::lowpass(4, 15.0, FS), "60"),
        (Filter::lowpass(1, 12.0, FS), "60"),
        (Filter::bandpass(2, 1.0, 8.0, FS), "60"),
        (
            Filter::lowpass(1, 8.0, FS).map(|low| low.then(&Filter::highpass(4, 3.0, FS).unwrap())),
            "60",
        ),
        (Filter::lowpass(2, 100.0, FS), "15"),
    ];
    let mut good = Vec::new();
    for (seed, (filter, lowpass)) in (1..=25).zip(filters.iter().cycle()) {
        let beats = simulate(|s| (s.seed, s.amplitude_mv, s.noise_mv) = (seed, Some(0.0), 0.001));
        let noisy = altered(&beats.recording.select(&["II"]).unwrap(), |x| {
            let noise = noise(filter.clone().unwrap(), 0.04, seed);
            x.add_scaled(1.0, View::from_row(&noise)).unwrap();
        });
        let mut options = Options::default();
        options.set("lowpass-hz", lowpass).unwrap();
        let result = Extractor::new(options).extract(&noisy).unwrap();
        good.extend((result.verdict == Verdict::Good).then_some(seed));
    }
    // Noise that was high-passed apart from the ECG has a true peak, which now and then passes.
    assert!(good.len() <= 1, "{good:?}");
}

#[test]
fn a_peak_that_a_high_pass_makes_of_motion_is_not_good() {
    let mut doubted = 0;
    for seed in 0..12 {
        let beats = simulate(|s| (s.seed, s.amplitude_mv, s.noise_mv) = (seed, Some(0.0), 0.001));
        let filtered = altered(&beats.recording.select(&["II", "V1"]).unwrap(), |x| {
            for (row, seed) in x.iter_rows_mut().zip([seed, 100 + seed]) {
                let motion = noise(Filter::lowpass(2, 5.0, FS).unwrap(), 0.06, seed);
                kernels::add_scaled(row, 1.0, &motion);
            }
            let edge_hz = 2.0 + 0.5 * (seed % 4) as f64;
            Filter::highpass(4, edge_hz, FS).unwrap().zero_phase_mirrored(x, 500);
        });
        let result = run(&filtered);
        assert_not_good(&result, "narrow_band");
        doubted += usize::from(codes(&result.reasons) == ["narrow_band"]);
    }
    assert!(doubted > 0, "the other reasons alone would have done");
}

#[test]
fn clear_f_waves_outlast_a_high_pass_and_fast_beats_are_not_taken_for_one() {
    let filter = Filter::highpass(2, 2.5, FS).unwrap();
    let result = run(&altered(&ecg(), |x| filter.zero_phase_mirrored(x, 500)));
    assert_eq!((result.verdict, codes(&result.warnings)), (Verdict::Good, vec!["narrow_band"]));

    // Nothing here is slower than 2.5 Hz.
    let fast = simulate(|s| {
        s.rhythm = af_sim::Rhythm::Flutter(af_sim::Conduction::Fixed(2));
        (s.frequency_hz, s.noise_mv) = (Some(5.0), 0.001);
    });
    assert!(!codes(&run(&fast.recording).warnings).contains(&"narrow_band"));
}

#[test]
fn a_narrow_band_is_named() {
    let filtered = |filter: Filter| run(&altered(&ecg(), |x| filter.zero_phase_mirrored(x, 500)));
    for (filter, word) in [
        (Filter::highpass(4, 3.5, FS), "high-passed"),
        (Filter::lowpass(4, 15.0, FS), "low-passed"),
    ] {
        let result = filtered(filter.unwrap());
        assert!(result.warnings.iter().any(|it| it.message.contains(word)), "{word}");
        assert!(!codes(&result.reasons).contains(&"sinus_rhythm"), "{word}");
    }
}
