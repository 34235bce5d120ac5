//! Of next to nothing, a measure is a finite number or `None`, and never a panic.

use af_dsp::{Fft, Filter, Resampler, detect_mains};
use af_linalg::Random;
use af_metrics::*;

/// Few samples or none, flat or not, with gaps, at any scale and at a rate that may be absurd.
fn odd_signal(random: &mut Random) -> (Matrix, f64) {
    let fs = [0.0, -1.0, f64::NAN, f64::INFINITY, 1.0, 30.0, 100.0, 100.0, 257.0][random.index(9)];
    let (rows, cols) = (random.index(5), [0, 1, 2, 3, 17, 300][random.index(6)]);
    let size = [0.0, 1.0, 1.0, 1e-170, 1e170][random.index(5)];
    let missing = [0.0, 0.0, 0.3, 1.0][random.index(4)];
    let gap = [f64::NAN, f64::INFINITY][random.index(2)];
    let value =
        |_, _| if random.uniform(0.0, 1.0) < missing { gap } else { size * random.normal() };
    (Matrix::from_fn(rows, cols, value), fs)
}

fn of_spectrum(spectrum: &Spectrum) -> [Option<f64>; 6] {
    [
        dominant_frequency(spectrum),
        Concentration::BONIZZI.measure(spectrum).map(|peak| peak.concentration),
        Concentration::BONIZZI.with_harmonics(spectrum),
        organisation_index(spectrum),
        spectral_entropy(spectrum),
        harmonic_decay(spectrum),
    ]
}

#[test]
fn every_measure_is_finite_or_none() {
    let mut measured = 0;
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let (leads, fs) = odd_signal(&mut random);
        let x = leads.iter_rows().next().unwrap_or_default();
        let times = [-1.0, 0.0, 0.0, 0.4, 1.0, 2.99, 1e30, f64::NAN];
        let beats: Vec<f64> = (0..random.index(4)).map(|_| times[random.index(8)]).collect();
        let intervals = [0..0, random.index(400)..random.index(400)];
        let mut figures = vec![
            kurtosis(x),
            correlation(x, x),
            sample_entropy(x, 0.2),
            main_wave_entropy(x, fs, random.uniform(0.0, 12.0)),
            amplitude(x, fs, &intervals).map(|it| it.rms + it.peak_to_peak),
            ventricular_residue(x, fs, &beats).map(|it| it.index + it.rms_ratio),
            heart_rate(&beats).map(|it| it.rate_bpm + it.irregularity.unwrap_or(0.0)),
            atrial_sources(leads.view()).map(|it| it.shares.iter().sum()),
        ];
        if let Ok(welch) = Welch::for_atrial(fs, x.len()) {
            figures.extend(of_spectrum(&spectrum_with_gaps(&welch, x)));
        }
        if let Ok(trend) = FrequencyTrend::new(fs, 2.0, 0.5) {
            figures.extend(trend.measure(x).iter().map(|point| point.frequency_hz));
        }
        assert!(figures.iter().flatten().all(|it| it.is_finite()), "seed {seed}: {figures:?}");
        measured += figures.iter().flatten().count();
    }
    assert!(measured > 1000, "only {measured} figures");
}

#[test]
fn a_spectrum_without_a_total_has_no_concentration() {
    assert_eq!(of_spectrum(&Spectrum::new(Vec::new(), 0.5)), [None; 6]);
    for broken in [f64::NAN, f64::INFINITY] {
        let mut density = vec![1.0; 100];
        density[23] = broken;
        density[22] = broken;
        let spectrum = Spectrum::new(density, 0.5);
        assert_eq!(of_spectrum(&spectrum)[1..3], [None; 2]);
    }
}

#[test]
fn filters_and_transforms_keep_their_shapes() {
    for seed in 0..1000 {
        let mut random = Random::new(seed);
        let (mut x, fs) = odd_signal(&mut random);
        let (rows, cols) = (x.rows(), x.cols());
        assert!(cols >= 16 || detect_mains(x.view(), fs).is_none());
        assert!(detect_mains(x.view(), fs).is_none_or(|hz| hz < fs / 2.0));
        if let Ok(resampler) = Resampler::near(fs, 100.0) {
            let back = resampler.inverse().apply_to_length(resampler.apply(x.view()).view(), cols);
            assert_eq!((back.rows(), back.cols()), (rows, cols));
        }
        if let Ok(fft) = Fft::new(cols) {
            assert_eq!(fft.inverse(&fft.forward(x.as_slice())).len(), cols);
        }
        if let Ok(filter) = Filter::bandpass(2, 0.5, 10.0, fs) {
            let was_finite = x.view().is_finite();
            filter.zero_phase(&mut x, random.index(500));
            filter.causal(rows).process(&mut x).unwrap();
            assert_eq!(x.view().is_finite(), was_finite, "seed {seed}");
        }
    }
}
