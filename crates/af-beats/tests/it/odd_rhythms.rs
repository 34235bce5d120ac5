//! Seeded rhythms that no simulator's patient has, through every canceller.

use af_beats::{Abs, Beats, JointFit, Locked, Matrix, Stc};
use af_linalg::Random;

/// Gaussian waves, each as its delay in seconds, its width in seconds and its height.
type Shape = &'static [(f64, f64, f64)];

const NARROW: Shape = &[(0.0, 0.012, 1.0), (0.025, 0.01, -0.3), (0.27, 0.05, 0.25)];
const WIDE: Shape = &[(0.0, 0.04, -1.4), (0.3, 0.07, 0.5)];
const PACED: Shape = &[(-0.06, 0.002, 3.0), (0.0, 0.03, -1.0), (0.3, 0.07, 0.4)];
const SPLIT: Shape = &[(0.0, 0.015, 1.0), (0.11, 0.03, -0.8), (0.21, 0.012, 0.9)];
const SHAPES: [Shape; 4] = [NARROW, WIDE, PACED, SPLIT];

/// Beats of mixed and fused shapes, from before the start to beyond the end, and their samples.
fn odd_ecg(random: &mut Random, leads: usize, fs: f64) -> (Matrix, Vec<usize>) {
    let length = (random.uniform(1.0, 6.0) * fs).ceil() as usize;
    let noise = [0.0, 0.003, 0.05][random.index(3)];
    let mut x = Matrix::from_fn(leads, length, |_, _| noise * random.normal());
    let gains = Matrix::from_fn(SHAPES.len(), leads, |_, _| random.normal());
    let (usual, odd_share) = (random.index(SHAPES.len()), random.uniform(0.0, 1.0));
    let (interval, jitter) =
        (0.2 + 1.5 * random.uniform(0.0, 1.0).powi(2), random.index(3) as f64 / 3.0);
    let (mut time, mut samples) = (random.uniform(-0.2, 0.0), Vec::new());
    while time < length as f64 / fs + 0.1 {
        let other =
            if random.uniform(0.0, 1.0) < odd_share { random.index(SHAPES.len()) } else { usual };
        let fusion = random.uniform(0.0, 1.0).max(0.5 * random.index(3) as f64);
        for (shape, share) in [(usual, 1.0 - fusion), (other, fusion)] {
            for (lead, gain) in x.iter_rows_mut().zip(gains.row(shape)) {
                for (t, value) in lead.iter_mut().enumerate() {
                    for (delay, width, height) in SHAPES[shape] {
                        let distance = (t as f64 / fs - time - delay) / width;
                        if distance.abs() < 5.0 {
                            *value += share * gain * height * (-0.5 * distance * distance).exp();
                        }
                    }
                }
            }
        }
        samples.push(((time * fs) as usize).min(length - 1));
        time += interval * (1.0 + jitter * random.uniform(-1.0, 1.0));
    }
    (x, samples)
}

/// Beats that a user might supply: true, doubled, alone, at the very edges, or anywhere.
fn supplied(random: &mut Random, truth: &[usize], length: usize) -> Vec<usize> {
    match random.index(6) {
        0 => truth.to_vec(),
        1 => truth.iter().flat_map(|&beat| [beat, beat.saturating_sub(1)]).collect(),
        2 => vec![random.index(length)],
        3 => vec![0, 1, length - 2, length - 1],
        4 => (random.index(length)..length).take(8).collect(),
        _ => (0..random.index(12)).map(|_| random.index(length)).collect(),
    }
}

#[track_caller]
fn assert_ranked(beats: &Beats, seed: u64) {
    let size = |class| beats.iter().filter(|beat| beat.class == class).count();
    let sizes: Vec<usize> = (0..beats.class_count()).map(size).collect();
    assert!(sizes.is_sorted_by(|a, b| a >= b) && !sizes.contains(&0), "seed {seed}: {sizes:?}");
}

#[test]
fn every_class_has_a_beat_and_the_largest_comes_first() {
    for seed in 0..3000 {
        let mut random = Random::new(seed);
        let (x, _) = odd_ecg(&mut random, 1 + seed as usize % 2, 125.0);
        assert_ranked(&Beats::find(x.view(), 125.0).unwrap(), seed);
    }
}

#[test]
fn every_canceller_gives_a_finite_signal() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let (leads, fs) = (1 + random.index(3), [50.0, 128.0, 360.0][random.index(3)]);
        let (x, truth) = odd_ecg(&mut random, leads, fs);
        let (x, given) = (x.view(), supplied(&mut random, &truth, x.cols()));
        for beats in [Beats::find(x, fs).unwrap(), Beats::describe(x, fs, &given).unwrap()] {
            assert_ranked(&beats, seed);
            Locked::find(x, &beats).unwrap();
            let mut results =
                vec![Abs::default().cancel(x, &beats), Stc::default().cancel(x, &beats)];
            if !beats.is_empty() {
                results.push(JointFit::default().extract(x, &beats).map(|fitted| fitted.atrial));
            }
            for result in results {
                let atrial = result.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
                assert_eq!((atrial.rows(), atrial.cols()), (x.rows(), x.cols()));
                assert!(atrial.view().is_finite(), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_flat_lead_among_many_stays_flat() {
    let (mut x, truth) = odd_ecg(&mut Random::new(1), 16, 128.0);
    let mut random = Random::new(2);
    x.as_mut_slice().iter_mut().for_each(|value| *value += 0.01 * random.normal());
    x.row_mut(0).fill(0.0);
    let beats = Beats::describe(x.view(), 128.0, &truth).unwrap();
    let atrial = JointFit::default().extract(x.view(), &beats).unwrap().atrial;
    assert!(atrial.view().is_finite() && atrial.row(0).iter().all(|value| value.abs() < 1e-9));
}
