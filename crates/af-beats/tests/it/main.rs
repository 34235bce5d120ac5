//! Beats and their cancellation, on simulated and on annotated real recordings.

mod annotated;
mod cancellation;
mod classes;
mod detection;
mod joint_fit;
mod odd_input;
mod odd_rhythms;

use af_beats::Beats;
use af_sim::{Simulated, Simulation};

const V1: usize = 6;

fn simulate(change: impl FnOnce(&mut Simulation)) -> Simulated {
    let mut simulation = Simulation::default();
    change(&mut simulation);
    simulation.run().unwrap()
}

fn find(ecg: &Simulated) -> Beats {
    Beats::find(ecg.recording.samples(), ecg.recording.fs()).unwrap()
}

fn samples(beats: &Beats) -> Vec<usize> {
    beats.iter().map(|beat| beat.sample).collect()
}

/// The true beats that were missed and the found ones that are false, matched one to one.
fn mistakes(found: &[usize], truth: &[usize], tolerance: usize) -> (Vec<usize>, Vec<usize>) {
    let (mut found, mut missed, mut extra) = (found.iter().copied().peekable(), vec![], vec![]);
    for &beat in truth {
        extra.extend(std::iter::from_fn(|| found.next_if(|&sample| sample + tolerance < beat)));
        if found.next_if(|&sample| sample <= beat + tolerance).is_none() {
            missed.push(beat);
        }
    }
    extra.extend(found);
    (missed, extra)
}

/// Beats within 50 ms of an edge may be found or not.
#[track_caller]
fn assert_finds(beats: &Beats, ecg: &Simulated) {
    let reach = (0.05 * beats.fs()) as usize;
    let (mut missed, mut extra) = mistakes(&samples(beats), &ecg.beats, reach);
    let inside = reach..ecg.recording.sample_count() - reach;
    missed.retain(|sample| inside.contains(sample));
    extra.retain(|sample| inside.contains(sample));
    assert!(missed.is_empty() && extra.is_empty(), "missed {missed:?}, false {extra:?}");
}
