//! Which stretch and leads the report shows on paper.

use std::ops::Range;

use af_extract::{Extraction, Extractor, Measure, Recording, Verdict, Window};
use af_files::Input;
use af_linalg::{Matrix, View};

use crate::Result;
use crate::paper::{self, Paper, Scale};

/// Extracted on either side of a stretch of a long recording, and not shown.
const CONTEXT_S: f64 = 1.5;
/// As many as fit on a printed page under the ECG.
const METHODS_PER_SHEET: usize = 5;

/// All of a strip, or one line of paper from a long recording.
pub(crate) struct Excerpt {
    span: Range<usize>,
    ecg: Recording,
}

/// Of the windows with the result's verdict, the one whose figures are nearest to the median.
fn typical(result: &Extraction) -> Option<&Window> {
    const LIKENESS: [Measure; 4] = [
        Measure::DOMINANT_FREQUENCY,
        Measure::AMPLITUDE_RMS,
        Measure::SPECTRAL_CONCENTRATION,
        Measure::HEART_RATE,
    ];
    let distance = |window: &Window| {
        let gap = |&measure| {
            Some((window.measures.get(measure)? / result.measures.get(measure)? - 1.0).abs())
        };
        LIKENESS.iter().map(|measure| gap(measure).unwrap_or(1.0)).sum::<f64>()
    };
    let rank = |window: &Window| window.verdict != result.verdict;
    let order =
        |a: &&Window, b: &&Window| rank(a).cmp(&rank(b)).then(distance(a).total_cmp(&distance(b)));
    result.windows.iter().min_by(order)
}

fn line_samples(fs: f64) -> usize {
    ((paper::LINE_S * fs).round() as usize).max(1)
}

impl Excerpt {
    pub(crate) fn choose(input: &mut Input, result: &Extraction) -> Result<Self> {
        let (length, line) = (result.sample_count, line_samples(result.fs_hz));
        let span = typical(result).map_or(0..length, |window| {
            let end = (window.samples.start + line).min(length);
            end.saturating_sub(line)..end
        });
        Ok(Self { ecg: input.read(span.clone())?, span })
    }

    /// One line of the ECG around a change of rhythm, which it marks.
    pub(crate) fn border(input: &mut Input, result: &Extraction, at_s: f64) -> Result<Paper> {
        let (at, line) = ((at_s * result.fs_hz).round() as usize, line_samples(result.fs_hz));
        let end = (at.saturating_sub(line / 2) + line).min(result.sample_count);
        let span = end.saturating_sub(line)..end;
        let excerpt = Self { ecg: input.read(span.clone())?, span };
        let mut paper = excerpt.sheet(input, result, 0..excerpt.span.len());
        paper.mark(at - excerpt.span.start);
        for lead in leads_to_show(result, 2) {
            paper.add_ecg(&result.leads[lead], excerpt.ecg.samples().row(lead));
        }
        Ok(paper)
    }

    /// The result of a long file keeps no samples, so this stretch is extracted again.
    fn atrial(&self, input: &mut Input, result: &Extraction) -> Result<Matrix> {
        if result.atrial.cols() == result.sample_count {
            return Ok(result.atrial.view().columns(self.span.clone()).to_matrix());
        }
        let context = (CONTEXT_S * result.fs_hz) as usize;
        let around = self.span.start.saturating_sub(context)
            ..(self.span.end + context).min(result.sample_count);
        let mut options = result.options.clone();
        options.set_beats(result.options.beats().map(|beats| {
            beats
                .iter()
                .filter(|beat| around.contains(beat))
                .map(|beat| beat - around.start)
                .collect()
        }));
        let shown = self.span.start - around.start..self.span.end - around.start;
        Ok(match Extractor::new(options).atrial(&input.read(around)?) {
            Ok(atrial) => atrial.view().columns(shown).to_matrix(),
            Err(_) => Matrix::from_fn(result.leads.len(), shown.len(), |_, _| f64::NAN),
        })
    }

    /// A sheet for the samples `line` of the excerpt.
    fn sheet(&self, input: &Input, result: &Extraction, line: Range<usize>) -> Paper {
        Paper::new(
            result,
            self.span.start + line.start..self.span.start + line.end,
            input.start_s(),
        )
    }

    /// The best lead with its f-waves, line by line; beside it a second lead, if there is one line.
    pub(crate) fn papers(
        &self,
        input: &mut Input,
        result: &Extraction,
        truth: Option<View<'_>>,
    ) -> Result<Vec<Paper>> {
        let (atrial, step) = (self.atrial(input, result)?, line_samples(result.fs_hz));
        // A few extra samples, as in 10.01 s, do not start another line.
        let length = self.span.len();
        let starts = (0..length.saturating_sub(step / 50).max(1)).step_by(step);
        let leads = leads_to_show(result, if starts.len() == 1 { 2 } else { 1 });
        let truth = truth.map(|truth| truth.columns(self.span.clone()));
        let usable = result.verdict != Verdict::Unusable;
        let scale = Scale::for_waves(leads.iter().map(|&lead| atrial.row(lead)), usable);
        let content = match result.verdict {
            Verdict::Good => "f-waves",
            Verdict::Doubtful => "possible f-waves",
            _ => "residual signal (unusable)",
        };
        let sheet = |start: usize| {
            let line = start..(start + step).min(length);
            let mut paper = self.sheet(input, result, line.clone());
            for &lead in &leads {
                let name = &result.leads[lead];
                paper.add_ecg(name, &self.ecg.samples().row(lead)[line.clone()]);
                let label = format!("{name} {content}");
                let truth = truth.map(|truth| &truth.row(lead)[line.clone()]);
                paper.add_waves(&label, &atrial.row(lead)[line.clone()], truth, scale, usable);
            }
            paper
        };
        Ok(starts.map(sheet).collect())
    }

    /// One line of the guide's best lead, and under it each method's output at one scale.
    pub(crate) fn comparison(
        &self,
        input: &mut Input,
        guide: &Extraction,
        results: &[&Extraction],
    ) -> Result<Vec<Paper>> {
        let (lead, line) = (guide.best_lead, 0..self.span.len().min(line_samples(guide.fs_hz)));
        let scale = Scale::for_waves(
            [self.atrial(input, guide)?.row(lead)].into_iter(),
            guide.verdict != Verdict::Unusable,
        );
        let sheet = |results: &[&Extraction]| {
            let mut paper = self.sheet(input, guide, line.clone());
            paper.add_ecg(&guide.leads[lead], &self.ecg.samples().row(lead)[line.clone()]);
            for result in results {
                let label = format!("{} ({})", result.options.method().name(), result.verdict);
                let (atrial, usable) =
                    (self.atrial(input, result)?, result.verdict != Verdict::Unusable);
                paper.add_waves(&label, &atrial.row(lead)[line.clone()], None, scale, usable);
            }
            Ok(paper)
        };
        results.chunks(METHODS_PER_SHEET).map(sheet).collect()
    }
}

/// The best lead, if there are f-waves; then V1 and II, where atrial waves are read.
fn leads_to_show(result: &Extraction, most: usize) -> Vec<usize> {
    let best = (result.verdict != Verdict::Unusable).then_some(result.best_lead);
    let named = |name| result.leads.iter().position(|lead| lead == name);
    let usual = ["V1", "II"].into_iter().filter_map(named);
    let mut leads = Vec::new();
    for lead in best.into_iter().chain(usual).chain(0..result.leads.len()) {
        leads.extend(Some(lead).filter(|lead| leads.len() < most && !leads.contains(lead)));
    }
    leads
}
