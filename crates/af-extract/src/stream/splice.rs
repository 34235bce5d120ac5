//! Joins the results of the windows, in order, into one signal, one table and one summary.

use std::collections::VecDeque;
use std::ops::Range;

use af_linalg::Matrix;
use af_rhythm::Assessment;

use super::layout::cross_fade;
use super::overview::Overview;
use super::window::{Window, judge_own_part};
use crate::{Extraction, Result};

pub(super) type Outcome = Result<(Extraction, Assessment)>;

/// Where a window lies in the stream.
pub(super) struct Place {
    pub(super) span: Range<usize>,
    /// The part for which it gives the output.
    pub(super) hop: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Splice {
    fs: f64,
    fade: usize,
    /// Where the next window's hop begins. All output before it is final.
    pub(super) settled: usize,
    /// The last window's output past its hop, to fade out.
    fading: Option<Matrix>,
    last_beat: Option<usize>,
    pub(super) output: Vec<VecDeque<f64>>,
    pub(super) windows: VecDeque<Window>,
    pub(super) overview: Overview,
}

impl Splice {
    pub(super) fn new(leads: usize, fs: f64, fade: usize) -> Self {
        Self {
            fs,
            fade,
            settled: 0,
            fading: None,
            last_beat: None,
            output: vec![VecDeque::new(); leads],
            windows: VecDeque::new(),
            overview: Overview::new(leads),
        }
    }

    /// Makes the output final up to the end of the next window's hop.
    pub(super) fn add(&mut self, Place { span, hop }: Place, outcome: Outcome) {
        let (origin, end) = (span.start, hop.end);
        let (mut outcome, mut assessment) = match outcome {
            Ok((found, assessment)) => (Ok(found), assessment),
            Err(error) => (Err(error), Assessment::default()),
        };
        if let Ok(found) = &mut outcome {
            judge_own_part(found, &mut assessment, hop.start - origin..end - origin);
        }
        let mut window = Window::new(hop.clone(), self.fs, &outcome);
        self.overview.add(&mut window, &outcome, &assessment, origin as f64 / self.fs);
        if let Ok(found) = &outcome {
            window.place_beats(found, origin, &mut self.last_beat);
            window.place_track(found, origin as f64 / self.fs);
        }
        self.windows.push_back(window);

        let own = outcome.as_ref().ok().map(|found| found.atrial.view());
        let part = |range: Range<usize>| {
            own.map(|own| own.columns(range.start - origin..range.end - origin).to_matrix())
        };
        let missing = || Matrix::from_fn(self.output.len(), hop.len(), |_, _| f64::NAN);
        let mut samples = part(hop.clone()).unwrap_or_else(missing);
        if let Some(fading) = &self.fading {
            cross_fade(fading, &mut samples);
        }
        self.fading = part(end..(end + self.fade).min(span.end));
        self.output.iter_mut().zip(samples.iter_rows()).for_each(|(held, row)| held.extend(row));
        self.settled = end;
    }
}
