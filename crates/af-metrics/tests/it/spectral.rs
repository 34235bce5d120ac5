use af_dsp::{Spectrum, Welch};
use af_metrics::*;

use crate::{FS, close, noise, wave, with_gaps};

fn spectrum(x: &[f64]) -> Spectrum {
    spectrum_with_gaps(&Welch::for_atrial(FS, x.len()).unwrap(), x)
}

#[test]
fn a_sawtooth_has_its_known_shares() {
    let x = wave(6.0, &[1.0, 1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0, 1.0 / 5.0], 3000);
    let first = |n: i32| (1..=n).map(|k| f64::from(k).powi(-2)).sum::<f64>();
    for (x, tolerance) in [(with_gaps(&x), 0.04), (x, 0.005)] {
        let spectrum = spectrum(&x);
        close(dominant_frequency(&spectrum), 6.0, 0.07);
        close(spectrum.total_power(), 0.5 * first(5), tolerance);
        close(
            Concentration::BONIZZI.measure(&spectrum).unwrap().concentration,
            1.0 / first(5),
            tolerance,
        );
        close(Concentration::BONIZZI.with_harmonics(&spectrum), first(3) / first(5), tolerance);
        close(organisation_index(&spectrum), first(4) / first(5), tolerance);
        close(harmonic_decay(&spectrum), 0.5 * 3.0_f64.ln(), tolerance);
    }
}

#[test]
fn harmonic_decay_is_the_exponent() {
    let amplitudes = [0.0, -1.2, -2.4].map(f64::exp);
    close(harmonic_decay(&spectrum(&wave(5.0, &amplitudes, 1000))), 1.2, 0.01);
}

#[test]
fn spectral_entropy_runs_from_a_line_to_a_flat_band() {
    let lines =
        |at: &[usize]| Spectrum::new((0..50).map(|k| f64::from(at.contains(&k))).collect(), 1.0);
    close(spectral_entropy(&lines(&[6])), 0.0, 0.0);
    close(spectral_entropy(&lines(&[4, 8, 30])), 2.0_f64.log10(), 1e-12);
    close(spectral_entropy(&spectrum(&noise(1, 30_000))), 1.0, 0.005);
}

#[test]
fn the_trend_follows_a_step_and_skips_a_gap() {
    let x = [wave(5.0, &[1.0], 6000), vec![f64::NAN; 6000], with_gaps(&wave(7.0, &[1.0], 6100))]
        .concat();
    let points = FrequencyTrend::new(FS, 60.0, 60.0).unwrap().measure(&x);
    assert_eq!(points.iter().map(|point| point.time_s).collect::<Vec<_>>(), [30.0, 90.0, 150.0]);
    close(points[0].frequency_hz, 5.0, 0.07);
    assert_eq!(points[1].frequency_hz, None);
    close(points[2].frequency_hz, 7.0, 0.07);
    assert!(FrequencyTrend::new(FS, 4.0, 0.0).is_err());
}

#[test]
fn a_flat_or_missing_signal_has_no_measure() {
    for x in [[0.0; 1000], [f64::NAN; 1000]] {
        let spectrum = spectrum(&x);
        let measures = [dominant_frequency, organisation_index, spectral_entropy, harmonic_decay];
        assert!(measures.iter().all(|measure| measure(&spectrum).is_none()));
        assert_eq!(
            [kurtosis(&x), sample_entropy(&x, 0.2), main_wave_entropy(&x, FS, 6.0)],
            [None; 3]
        );
        assert_eq!(ventricular_residue(&x, FS, &[1.0]), None);
    }
    assert_eq!([sample_entropy(&[], 0.2), main_wave_entropy(&[], FS, 6.0)], [None; 2]);
}
