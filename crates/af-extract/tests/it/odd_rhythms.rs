//! Whatever the heart does, the pipeline gives a sound result or a refusal that names its cause.

use af_extract::{Error, Extraction, Extractor, Method, Options};
use af_linalg::{Matrix, Random};
use af_record::Recording;

/// One kind of beat: its lead patterns, its width, and whether a pacing spike starts it.
struct Shape {
    qrs: Vec<f64>,
    t_wave: Vec<f64>,
    width_s: f64,
    paced: bool,
}

impl Shape {
    fn draw(leads: usize, random: &mut Random) -> Self {
        let mut pattern = |size: f64| (0..leads).map(|_| size * random.normal()).collect();
        let (qrs, t_wave) = (pattern(1.0), pattern(0.3));
        Self { qrs, t_wave, width_s: random.uniform(0.008, 0.05), paced: random.index(3) == 0 }
    }

    fn add(&self, x: &mut Matrix, fs: f64, time_s: f64, share: f64) {
        let bump = |since: f64, width: f64| (-0.5 * (since / width).powi(2)).exp();
        for t in ((time_s - 0.3) * fs) as usize..(((time_s + 0.6) * fs) as usize).min(x.cols()) {
            let since = t as f64 / fs - time_s;
            let spike = 3.0 * f64::from(self.paced) * bump(since + 2.0 * self.width_s, 0.002);
            for lead in 0..x.rows() {
                x[(lead, t)] += share * self.qrs[lead] * (bump(since, self.width_s) + spike)
                    + share * self.t_wave[lead] * bump(since - 0.28, 0.05);
            }
        }
    }
}

/// Paced, fused and lone beats, pauses and runs, and beats on both edges; with the beats' samples.
fn odd_rhythm(seed: u64) -> (Recording, Vec<usize>) {
    let mut random = Random::new(seed);
    let fs = [100.0, 128.0, 250.0, 360.0, 500.0][random.index(5)];
    let leads = [1, 1, 2, 3, 8][random.index(5)];
    let seconds = if seed.is_multiple_of(16) { 32.0 } else { random.uniform(2.1, 9.0) };
    let (atrial, noise) = (random.uniform(0.0, 0.08), [0.0, 0.005, 0.05][random.index(3)]);
    let mut x = Matrix::from_fn(leads, (fs * seconds) as usize, |lead, t| {
        atrial * (37.0 * t as f64 / fs + lead as f64).sin() + noise * random.normal()
    });
    let shapes: Vec<_> = (0..=random.index(5)).map(|_| Shape::draw(leads, &mut random)).collect();
    let (mut times, mut time) = (vec![seconds + random.uniform(-0.03, 0.03)], -0.03);
    while time < seconds {
        times.push(time + random.uniform(0.0, 0.06));
        time += [0.06, 0.22, 0.4, 0.8, 0.8, 0.8, 1.2, 4.0][random.index(8)];
    }
    for &time in &times {
        let fusion = [1.0, 1.0, random.uniform(0.0, 1.0)][random.index(3)];
        shapes[random.index(shapes.len())].add(&mut x, fs, time, fusion);
        shapes[0].add(&mut x, fs, time, 1.0 - fusion);
    }
    let beats = times.iter().map(|time| ((time * fs) as usize).min(x.cols() - 1)).collect();
    (Recording::new(x, fs).unwrap(), beats)
}

fn fault(outcome: Result<Extraction, Error>) -> Option<String> {
    let result = match outcome {
        Ok(result) => result,
        Err(error @ (Error::Failed(_) | Error::Internal(_))) => return Some(error.to_string()),
        Err(_) => return None,
    };
    let mut reasons = result.windows.iter().flat_map(|window| &window.reasons);
    let inside = |text: &str| text.contains("internal error") || text.contains("failed");
    if let Some(reason) = reasons.find(|reason| inside(&reason.message)) {
        Some(reason.message.clone())
    } else if result.windows.is_empty() && !result.signal().iter().all(|x| x.is_finite()) {
        Some("the output is not finite".to_owned())
    } else if !result.beats.is_sorted_by_key(|beat| beat.sample) {
        Some("the beats are out of order".to_owned())
    } else {
        None
    }
}

#[test]
fn no_rhythm_breaks_the_pipeline() {
    let cases = std::env::var("AFX_CASES").map_or(200, |count| count.parse().unwrap());
    let mut faults = Vec::new();
    for (seed, other) in (0..cases).zip(Method::all()[1..].iter().cycle()) {
        let (recording, beats) = odd_rhythm(seed);
        for method in [Method::default_method(), other] {
            let mut options = Options::new(method);
            options.set_beats((seed % 5 == 0).then(|| beats.clone()));
            let outcome = Extractor::new(options).extract(&recording);
            faults.extend(fault(outcome).map(|fault| (seed, method.name(), fault)));
        }
    }
    assert_eq!(faults, []);
}
