//! From the wire's types to the internal ones, checking all that their users rely on.

use std::collections::BTreeSet;

use af_dsp::Spectrum;
use af_linalg::Matrix;
use af_record::{Message, Recording, Setting};

use super::{Result, Saved, SavedError, damaged, printable, wire};
use crate::{
    Beat, Convergence, Episode, Extraction, Measure, Measures, Notice, Options, Rhythm, TrackPoint,
    TrendPoint, Verdict, Window,
};

/// Holds what a later release added and this one has to leave out.
struct Reader {
    version: String,
    unknown: BTreeSet<String>,
}

pub(super) fn saved(document: wire::Document) -> Result<Saved> {
    let mut reader = Reader { version: printable(&document.afx_version), unknown: BTreeSet::new() };
    let input = recording(document.input)?;
    let options = reader.options(document.options)?;
    let mut extraction = reader.extraction(document.result, options, &input)?;
    check(&extraction, &input)?;
    let Reader { version, unknown } = reader;
    if !unknown.is_empty() {
        let names = Vec::from_iter(unknown).join(", ");
        let message =
            format!("afx {version} saved more than this release knows; left out: {names}");
        extraction.warnings.push(Notice::new("newer_release", printable(&message)));
    }
    Ok(Saved { version, input, extraction })
}

impl Reader {
    fn newer(&self, kind: &str, name: &str) -> SavedError {
        let (version, name) = (&self.version, printable(name));
        SavedError::Newer(format!("afx {version} wrote it, with the {kind} '{name}'"))
    }

    fn options(&mut self, wire: wire::Options) -> Result<Options> {
        let mut options =
            Options::for_method(&wire.method).map_err(|_| self.newer("method", &wire.method))?;
        options.set_beats(wire.beats);
        options.set_measure_lead(wire.measure_lead.as_deref().map(printable).as_deref());
        let (defaults, mut values) = (options.clone(), wire.values);
        for (name, former) in
            defaults.method().parameters().filter_map(|it| Some((it.name, it.former?)))
        {
            values.entry(name.to_owned()).or_insert_with(|| former.to_owned());
        }
        for (name, value) in values.into_iter().chain([("mains".to_owned(), wire.mains)]) {
            let is_default = defaults.values().any(|default| default == (&*name, &*value));
            if !is_default && options.set(&name, &value).is_err() {
                self.unknown.insert(format!("{name}={value}"));
            }
        }
        Ok(options)
    }

    fn measures(&mut self, wire: wire::Measures) -> Measures {
        let mut measures = Measures::default();
        for (name, value) in wire {
            match Measure::find(&name) {
                Some(measure) => measures.set(measure, value),
                None => drop(self.unknown.insert(name)),
            }
        }
        measures
    }

    fn verdict(&self, name: &str) -> Result<Verdict> {
        let known = [Verdict::Good, Verdict::Doubtful, Verdict::Unusable];
        let found = known.into_iter().find(|verdict| verdict.name() == name);
        found.ok_or_else(|| self.newer("verdict", name))
    }

    fn rhythm(&mut self, name: String) -> Rhythm {
        Rhythm::find(&name).unwrap_or_else(|| {
            self.unknown.insert(format!("rhythm={name}"));
            Rhythm::Unknown
        })
    }

    /// The rhythm, the probability and the burden, which the first release did not save.
    fn atria(&mut self, wire: Option<wire::Atria>) -> (Rhythm, Option<f64>, Option<f64>) {
        let share = |value: Option<f64>| value.filter(|value| (0.0..=1.0).contains(value));
        let read = |it: wire::Atria| {
            (self.rhythm(it.rhythm), share(it.af_probability), share(it.af_burden))
        };
        wire.map(read).unwrap_or_default()
    }

    fn episode(&mut self, wire: wire::Episode) -> Episode {
        let mut episode = Episode::new(wire.start_s..wire.end_s, self.rhythm(wire.rhythm));
        episode.frequency_hz = wire.frequency_hz.filter(|hz| hz.is_finite());
        episode.heart_rate_per_min = wire.heart_rate_per_min.filter(|rate| rate.is_finite());
        episode
    }

    fn window(&mut self, wire: wire::Window, beats: &[Beat], fs: f64) -> Result<Window> {
        let wire::Interval { start, end } = wire.samples;
        let before = |limit| beats.partition_point(|beat| beat.sample < limit);
        let (rhythm, af_probability, af_burden) = self.atria(wire.atria);
        Ok(Window {
            rhythm,
            af_probability,
            af_burden,
            samples: start..end,
            start_s: start as f64 / fs,
            end_s: end as f64 / fs,
            verdict: self.verdict(&wire.verdict)?,
            reasons: wire.reasons.iter().map(notice).collect(),
            lead: wire.lead,
            measures: self.measures(wire.measures),
            beats: beats.get(before(start)..before(end)).unwrap_or_default().to_vec(),
            pending: Default::default(),
        })
    }

    fn extraction(
        &mut self,
        wire: wire::Outcome,
        options: Options,
        input: &Recording,
    ) -> Result<Extraction> {
        let beat = |wire::Beat { sample, qrs_onset, t_end, class }| Beat {
            sample,
            qrs_onset,
            t_end,
            class,
        };
        let point = |wire::TrendPoint { time_s, frequency_hz }| TrendPoint { time_s, frequency_hz };
        let beats: Vec<Beat> = wire.beats.into_iter().map(beat).collect();
        // Before any window takes its beats: overlapping ones could multiply them without bound.
        let borders = wire.windows.iter().flat_map(|it| [it.samples.start, it.samples.end]);
        if !borders.chain([input.sample_count()]).is_sorted() {
            return Err(damaged("its recording does not fit its windows"));
        }
        let windows = wire.windows.into_iter().map(|it| self.window(it, &beats, input.fs()));
        let windows = windows.collect::<Result<_>>()?;
        let (rhythm, af_probability, af_burden) = self.atria(wire.atria);
        Ok(Extraction {
            rhythm,
            af_probability,
            af_burden,
            episodes: wire.episodes.into_iter().map(|it| self.episode(it)).collect(),
            flutter_wave: matrix(wire.flutter_wave_mv)?,
            options,
            fs_hz: input.fs(),
            leads: input.leads().to_vec(),
            sample_count: input.sample_count(),
            atrial: matrix(wire.atrial_mv)?,
            best_lead: wire.best_lead,
            spatial_filter: wire.spatial_filter,
            topography: wire.topography,
            source_topographies: matrix(wire.source_topographies)?,
            beats,
            windows,
            tq_intervals: wire.tq_intervals.iter().map(|tq| tq.start..tq.end).collect(),
            mains_hz: wire.mains_hz,
            spectrum: Spectrum::new(doubles(wire.spectrum.density)?, wire.spectrum.resolution_hz),
            measures: self.measures(wire.measures),
            lead_measures: wire.lead_measures.into_iter().map(|lead| self.measures(lead)).collect(),
            frequency_track: track(wire.frequency_track)?,
            start_clock_s: wire.start_clock_s.filter(|clock| clock.is_finite()),
            trend: wire.trend.into_iter().map(point).collect(),
            verdict: self.verdict(&wire.verdict)?,
            reasons: wire.reasons.iter().map(notice).collect(),
            warnings: wire.warnings.iter().map(notice).collect(),
            convergence: Convergence { converged: wire.converged, iterations: wire.iterations },
        })
    }
}

fn check(result: &Extraction, input: &Recording) -> Result<()> {
    let (leads, samples) = (input.leads().len(), input.sample_count());
    let per_lead = |values: &Option<Vec<f64>>| values.as_ref().is_none_or(|v| v.len() == leads);
    let inside = |beat: &Beat| beat.sample.max(beat.qrs_onset).max(beat.t_end) <= samples;
    let (beats, patterns) = (&result.beats, &result.source_topographies);
    let borders = result.episodes.iter().flat_map(|episode| [episode.start_s, episode.end_s]);
    let borders = [0.0].into_iter().chain(borders).chain([(samples + 1) as f64 / input.fs()]);
    let rules = [
        ("episodes", borders.is_sorted()),
        ("flutter wave", [0, leads].contains(&result.flutter_wave.rows())),
        ("atrial signal", (result.atrial.rows(), result.atrial.cols()) == (leads, samples)),
        ("windows", result.windows.iter().all(|window| window.lead < Some(leads))),
        ("best lead", result.best_lead < leads),
        ("spatial filter", per_lead(&result.spatial_filter) && per_lead(&result.topography)),
        ("sources", patterns.rows() == 0 || patterns.cols() == leads),
        ("beats", beats.iter().all(|beat| beat.sample < samples && inside(beat))),
        ("order of beats", beats.is_sorted_by_key(|beat| beat.sample)),
        ("T-Q intervals", result.tq_intervals.iter().all(|q| q.start <= q.end && q.end <= samples)),
        ("spectrum", (f64::MIN_POSITIVE..f64::MAX).contains(&result.spectrum.resolution())),
        ("measures of the leads", result.lead_measures.len() == leads),
    ];
    match rules.iter().find(|(_, holds)| !holds) {
        Some((part, _)) => Err(damaged(format!("its recording does not fit its {part}"))),
        None => Ok(()),
    }
}

fn recording(wire: wire::Input) -> Result<Recording> {
    let recording = Recording::new(matrix(wire.samples_mv)?, wire.fs_hz).map_err(damaged)?;
    let remedies = |index| wire.note_remedies.get(index).map_or(&[][..], Vec::as_slice);
    let notes = wire.notes.iter().enumerate().map(|(index, note)| message(note, remedies(index)));
    Ok(recording.with_leads(&wire.leads).map_err(damaged)?.with_messages(notes))
}

fn doubles(pieces: wire::Doubles) -> Result<Vec<f64>> {
    let mut values = Vec::with_capacity(pieces.iter().map(|piece| piece.len() / 8).sum());
    for piece in pieces {
        let (whole, []) = piece.as_chunks() else { return Err(damaged("a number is cut short")) };
        values.extend(whole.iter().copied().map(f64::from_le_bytes));
    }
    Ok(values)
}

fn track(pieces: wire::Doubles) -> Result<Vec<TrackPoint>> {
    let values = doubles(pieces)?;
    let (points, []) = values.as_chunks() else { return Err(damaged("its track is cut short")) };
    let point = |&[time_s, hz, quality]: &[f64; 3]| {
        TrackPoint::new(time_s, Some(hz).filter(|hz| !hz.is_nan()), quality)
    };
    Ok(points.iter().map(point).collect())
}

fn matrix(wire: wire::Matrix) -> Result<Matrix> {
    let values = doubles(wire.values)?;
    if wire.rows.checked_mul(wire.cols) != Some(values.len()) || wire.rows > values.len() {
        return Err(damaged("a matrix does not hold what its size says"));
    }
    Matrix::from_vec(wire.rows, wire.cols, values).map_err(damaged)
}

fn notice(wire: &wire::Notice) -> Notice {
    Notice::new(&printable(&wire.code), message(&wire.message, &wire.remedies))
}

/// A setting that this release does not know, or that does not fit the text, stays as it is spelt.
fn message(text: &str, remedies: &[wire::Remedy]) -> Message {
    let (mut message, mut done) = (Message::default(), 0);
    for wire::Remedy { setting, bytes } in remedies {
        let before =
            text.get(done..bytes.start).filter(|_| text.get(bytes.start..bytes.end).is_some());
        if let (Some(before), Some(setting)) = (before, Setting::find(setting)) {
            (message, done) = (message.then(printable(before)).then(setting), bytes.end);
        }
    }
    message.then(printable(&text[done..]))
}
