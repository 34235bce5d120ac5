use std::fmt;

use af_linalg::{Matrix, View, kernels, project, stats};

use crate::Result;

/// One source, and how it relates to the channels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extracted {
    /// The source, with zero mean and unit variance, at the input's rate and length.
    pub source: Vec<f64>,
    /// The weight of each channel in the source.
    pub filter: Vec<f64>,
    /// The source's share of each channel, in the input's unit. The largest is positive.
    pub topography: Vec<f64>,
    /// The iterations or sweeps of all stages together.
    pub iterations: usize,
    /// Whether every stage settled within its bound.
    pub converged: bool,
    /// What casts doubt on the result.
    pub warnings: Vec<Warning>,
    /// The mean of the filter's output.
    offset: f64,
}

/// All sources of a signal, from the lowest kurtosis to the highest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separated {
    /// One source per row, with zero mean and unit variance.
    pub sources: Matrix,
    /// Channels by sources: each column is a topography, whose largest entry is positive.
    pub mixing: Matrix,
    /// Sources by channels: each row is a spatial filter.
    pub unmixing: Matrix,
    /// The mean of each channel, which the sources lack.
    pub means: Vec<f64>,
    /// The excess kurtosis of each source.
    pub kurtosis: Vec<f64>,
    /// The iterations or sweeps.
    pub iterations: usize,
    /// Whether they settled within their bound.
    pub converged: bool,
}

/// A reason to doubt a result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// An iteration reached its bound, or went round in a cycle.
    NotConverged {
        /// The iterations made.
        iterations: usize,
    },
    /// No source has a kurtosis as low as the method expects of f-waves. The lowest was taken.
    HighKurtosis {
        /// The lowest excess kurtosis.
        lowest: f64,
        /// What the method expects it to be below.
        limit: f64,
    },
    /// Most of the source's strongest frequencies lie outside the atrial band.
    SupportOutsideBand,
    /// The T-Q intervals are too short to give a topography, so plain ICA was used.
    NoQuietIntervals,
    /// Part of a recording has a gap in some lead, or too few clear beats to judge its sources by.
    NotJudged {
        /// How long that part is.
        seconds: f64,
    },
    /// Electrode motion was removed from so few leads that small waves in its direction went with it.
    FewLeads {
        /// For how long.
        seconds: f64,
    },
    /// An artefact was left in, because its source also holds heartbeats.
    Inseparable {
        /// For how long.
        seconds: f64,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotConverged { iterations } => {
                write!(f, "the separation had not converged after {iterations} iterations")
            }
            Self::HighKurtosis { lowest, limit } => write!(
                f,
                "no source has a kurtosis below {limit}, as f-waves would; the lowest \
                 ({lowest:.2}) was taken, and may hold ventricular activity"
            ),
            Self::NotJudged { seconds } => write!(
                f,
                "{seconds:.1} s have a gap or too few clear beats, and were not searched for \
                 electrode motion or muscle noise"
            ),
            Self::FewLeads { seconds } => write!(
                f,
                "with so few leads, removing electrode motion also weakened the small waves \
                 (f, P, T) of the affected leads, for {seconds:.1} s"
            ),
            Self::Inseparable { seconds } => write!(
                f,
                "possible noise was left in {seconds:.1} s, where removing it could change the beats"
            ),
            Self::SupportOutsideBand => f.write_str(
                "most of the source's strongest frequencies lie outside the atrial band; it may \
                 be T waves or baseline wander",
            ),
            Self::NoQuietIntervals => f.write_str(
                "the T-Q intervals are too short to constrain the source, so plain ICA was used",
            ),
        }
    }
}

/// How an iteration ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) iterations: usize,
    pub(crate) converged: bool,
}

impl Progress {
    /// Of a result in closed form.
    pub(crate) const DIRECT: Self = Self { iterations: 0, converged: true };

    /// Repeats `step` until it reports that it has settled, at most `bound` times.
    pub(crate) fn iterate(bound: usize, mut step: impl FnMut() -> Result<bool>) -> Result<Self> {
        for done in 0..bound {
            if step()? {
                return Ok(Self { iterations: done + 1, converged: true });
            }
        }
        Ok(Self { iterations: bound, converged: false })
    }

    /// Of this stage followed by another.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            iterations: self.iterations + next.iterations,
            converged: self.converged && next.converged,
        }
    }
}

pub(crate) fn scale(values: &mut [f64], factor: f64) {
    values.iter_mut().for_each(|value| *value *= factor);
}

/// The sign that makes the largest entry positive.
pub(crate) fn sign_of_largest(values: &[f64]) -> f64 {
    values.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).map_or(1.0, |value| value.signum())
}

impl Extracted {
    /// The source in other samples of the same channels, with the offset and scale found here.
    pub fn transform(&self, x: View<'_>) -> Result<Vec<f64>> {
        let mut source = project(&self.filter, x)?;
        source.iter_mut().for_each(|value| *value -= self.offset);
        Ok(source)
    }

    /// What a stretch of the source adds to each channel, in the input's unit.
    pub fn inverse_transform(&self, source: &[f64]) -> Matrix {
        let share = |channel: usize, t: usize| self.topography[channel] * source[t];
        Matrix::from_fn(self.topography.len(), source.len(), share)
    }

    /// Applies a filter of any scale to all of `x`.
    pub(crate) fn new(
        x: View<'_>,
        mut filter: Vec<f64>,
        Progress { iterations, converged }: Progress,
        mut warnings: Vec<Warning>,
    ) -> Result<Self> {
        let mut source = project(&filter, x)?;
        let mean = stats::mean(&source);
        source.iter_mut().for_each(|value| *value -= mean);
        let spread = stats::rms(&source);
        if !spread.is_normal() {
            return Err(af_linalg::Error::Constant.into());
        }
        let mut topography = x.mul_vector(&source)?;
        let gain = sign_of_largest(&topography) / spread;
        scale(&mut source, gain);
        scale(&mut filter, gain);
        scale(&mut topography, gain / x.cols() as f64);
        if !converged {
            warnings.insert(0, Warning::NotConverged { iterations });
        }
        Ok(Self {
            source,
            filter,
            topography,
            iterations,
            converged,
            warnings,
            offset: gain * mean,
        })
    }
}

impl Separated {
    /// The sources in other samples of the same channels. A missing sample spoils only its instant.
    pub fn transform(&self, x: View<'_>) -> Result<Matrix> {
        let mut sources = self.unmixing.view().mul(x)?;
        let offsets = self.unmixing.view().mul_vector(&self.means)?;
        for (source, offset) in sources.iter_rows_mut().zip(offsets) {
            source.iter_mut().for_each(|value| *value -= offset);
        }
        Ok(sources)
    }

    /// The channels that these sources make. Set a source to zero first to remove it.
    ///
    /// It undoes [`Self::transform`], except in the directions that the rank left out.
    pub fn inverse_transform(&self, sources: View<'_>) -> Result<Matrix> {
        let mut x = self.mixing.view().mul(sources)?;
        for (channel, mean) in x.iter_rows_mut().zip(&self.means) {
            channel.iter_mut().for_each(|value| *value += mean);
        }
        Ok(x)
    }

    /// Applies filters whose outputs have unit variance to all of `x`, and sorts them.
    pub(crate) fn new(
        x: View<'_>,
        mut unmixing: Matrix,
        mut topographies: Matrix,
        Progress { iterations, converged }: Progress,
    ) -> Result<Self> {
        for (filter, topography) in unmixing.iter_rows_mut().zip(topographies.iter_rows_mut()) {
            let sign = sign_of_largest(topography);
            scale(filter, sign);
            scale(topography, sign);
        }
        let mut sources = unmixing.view().mul(x)?;
        // Row by row, while each is in the cache.
        let centred_kurtosis = |source: &mut [f64]| {
            let mean = stats::mean(source);
            source.iter_mut().for_each(|value| *value -= mean);
            white_kurtosis(source)
        };
        let mut kurtosis: Vec<f64> = sources.iter_rows_mut().map(centred_kurtosis).collect();
        // Sorted in place, as the sources can be large.
        for first in 0..kurtosis.len() {
            let lowest =
                (first..kurtosis.len()).min_by(|&a, &b| kurtosis[a].total_cmp(&kurtosis[b]));
            if let Some(lowest) = lowest.filter(|&lowest| lowest != first) {
                kurtosis.swap(first, lowest);
                for matrix in [&mut sources, &mut unmixing, &mut topographies] {
                    let (a, b) = matrix.row_pair_mut(first, lowest);
                    a.swap_with_slice(b);
                }
            }
        }
        let mixing = topographies.transposed();
        let means = x.iter_rows().map(stats::mean).collect();
        Ok(Self { sources, mixing, unmixing, means, kurtosis, iterations, converged })
    }
}

/// The excess kurtosis of a signal with zero mean and unit variance.
pub(crate) fn white_kurtosis(source: &[f64]) -> f64 {
    kernels::even_moments(source, 0.0).1 / source.len() as f64 - 3.0
}
