use af_dsp::{CausalFilter, Filter};
use af_linalg::{Matrix, View, inverse, kernels, svd};

use crate::Result;
use crate::error::{require, require_rate};

/// The learning rule, which must suit the sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// `I - tanh(z) z'` (8), for peaky sources such as QRS complexes and electrode motion.
    #[default]
    SuperGaussian,
    /// `I - z tanh(z)'` (11), for flat ones such as f-waves.
    SubGaussian,
}

/// The size of the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// `2 / (1 + y'z)` (25).
    #[default]
    SelfAdaptive,
    /// So much per sample. The paper tries 2e-4 and 2e-5, on signals in mV.
    Fixed(f64),
}

/// The layer that learns only at the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FirstLayer {
    /// A second ICA: the paper's proposal.
    #[default]
    Ica,
    /// Whitening, by the same rule with `y = z`.
    Whitening,
    /// There is one layer.
    Absent,
}

/// On-line independent component analysis by a two-layer network.
///
/// Barros, Mansour and Ohnishi (1998), "Adaptive blind elimination of artifacts in ECG signals".
/// The network learns from the high-passed signal, and is applied to the signal as it is. The
/// channels must be independent: reduce twelve leads to eight first.
///
/// Departures from the paper:
/// - It says that it used rule (11). That fails on an ECG with electrode motion, so (8) is the default.
/// - It does not say how the step (25) combines with blocks. Here `y'z` is summed over the block,
///   and the step multiplies the block's mean gradient; with the gradient's sum it diverges.
/// - The exponent in (12) is `-1/n`, which gives the unit determinant that it asks for.
/// - Its whitening layer is printed with `y = erf(z)`, which would be another ICA; here `y = z`.
/// - A block with a gap or a flat channel is not learnt from: the weights would grow without end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AdaptiveIca {
    /// The cut-off in Hz of the high-pass before learning.
    pub highpass_hz: Option<f64>,
    /// The samples per update. The size of the self-adaptive step depends on it.
    pub block: usize,
    /// What the first layer does.
    pub first_layer: FirstLayer,
    /// The samples after which the first layer stops learning.
    pub first_layer_samples: usize,
    /// The learning rule.
    pub rule: Rule,
    /// The size of the steps.
    pub step: Step,
}

impl Default for AdaptiveIca {
    fn default() -> Self {
        Self::DEFAULT
    }
}

crate::builders!(AdaptiveIca {
    with_highpass_hz(highpass_hz: impl Into<Option<f64>>),
    with_block(block: usize),
    with_first_layer(first_layer: FirstLayer),
    with_first_layer_samples(first_layer_samples: usize),
    with_rule(rule: Rule),
    with_step(step: Step),
});

/// The state of an [`AdaptiveIca`]. Its results do not depend on where the chunks are cut.
#[derive(Clone, Debug)]
pub struct Network {
    parameters: AdaptiveIca,
    highpass: CausalFilter,
    /// The samples of the block so far, as they came.
    block: Matrix,
    filled: usize,
    layers: [Matrix; 2],
    /// The product of the layers, with unit determinant.
    unmixing: Matrix,
    updates: usize,
    /// The unmixing matrix at the last check for convergence.
    earlier: Matrix,
    converged: bool,
}

impl AdaptiveIca {
    /// The default parameters.
    pub const DEFAULT: Self = Self {
        highpass_hz: Some(2.0),
        block: 50,
        first_layer: FirstLayer::Ica,
        first_layer_samples: 1000,
        rule: Rule::SuperGaussian,
        step: Step::SelfAdaptive,
    };

    /// A network for `channels` sampled at `fs` Hz, with the identity as its weights.
    pub fn start(&self, channels: usize, fs: f64) -> Result<Network> {
        require_rate(fs)?;
        require((2..=1024).contains(&channels), "the network takes 2 to 1024 channels")?;
        require((2..=100_000).contains(&self.block), "a block takes 2 to 100,000 samples")?;
        if let Step::Fixed(step) = self.step {
            require(step > 0.0 && step < 1.0, "a fixed step must be between 0 and 1")?;
        }
        let highpass = self.highpass_hz.map(|hz| Filter::highpass(2, hz, fs)).transpose()?;
        let identity = || Matrix::identity(channels);
        Ok(Network {
            parameters: self.clone(),
            highpass: highpass.unwrap_or_default().causal(channels),
            block: Matrix::zeros(channels, self.block),
            filled: 0,
            layers: [identity(), identity()],
            unmixing: identity(),
            updates: 0,
            earlier: identity(),
            converged: false,
        })
    }

    /// Adds `mu (I - y z') B` to the weights `B` of a layer whose outputs were `z`.
    pub(crate) fn update(&self, weights: &mut Matrix, z: &Matrix, whiten: bool) -> Result<()> {
        let mut y = z.clone();
        if !whiten {
            y.as_mut_slice().iter_mut().for_each(|value| *value = value.tanh());
        }
        let products = match self.rule {
            Rule::SuperGaussian => y.view().mul_transposed(z.view())?,
            Rule::SubGaussian => z.view().mul_transposed(y.view())?,
        };
        let samples = z.cols() as f64;
        let step = match self.step {
            Step::SelfAdaptive => 2.0 / (1.0 + products.trace()) / samples,
            Step::Fixed(step) => step,
        };
        let decay = products.view().mul(weights.view())?;
        weights.scale(1.0 + step * samples);
        Ok(weights.add_scaled(-step, decay.view())?)
    }
}

impl Network {
    /// Convergence is judged over so many updates per channel: enough for the weights to move.
    const UPDATES_PER_CHECK: usize = 50;

    /// Learns from the next samples, and returns their sources by the weights of their moment.
    ///
    /// Samples that are not finite give sources that are not.
    pub fn process(&mut self, chunk: View<'_>) -> Result<Matrix> {
        if chunk.rows() != self.block.rows() {
            let (expected, actual) = (self.block.rows(), chunk.rows());
            return Err(af_dsp::Error::Channels { expected, actual }.into());
        }
        let (mut sources, mut done) = (Matrix::zeros(chunk.rows(), chunk.cols()), 0);
        while done < chunk.cols() {
            let part = chunk.columns(done..done + self.block.cols() - self.filled);
            for channel in 0..chunk.rows() {
                let source = &mut sources.row_mut(channel)[done..][..part.cols()];
                for (&weight, row) in self.unmixing.row(channel).iter().zip(part.iter_rows()) {
                    source.iter_mut().zip(row).for_each(|(source, x)| *source += weight * x);
                }
                self.block.row_mut(channel)[self.filled..][..part.cols()]
                    .copy_from_slice(part.row(channel));
            }
            (done, self.filled) = (done + part.cols(), self.filled + part.cols());
            if self.filled == self.block.cols() {
                self.filled = 0;
                self.learn()?;
            }
        }
        Ok(sources)
    }

    /// Sources by channels, with a determinant of magnitude 1 (12).
    pub fn unmixing(&self) -> &Matrix {
        &self.unmixing
    }

    /// Whether the sources have kept their directions over the last 50 updates per channel.
    ///
    /// Steps that are far too small also keep them.
    pub fn converged(&self) -> bool {
        self.converged
    }

    fn learn(&mut self) -> Result<()> {
        let is_usable = |row: &[f64]| kernels::all_finite(row) && row.iter().any(|&x| x != row[0]);
        if !self.block.iter_rows().all(is_usable) {
            return Ok(());
        }
        self.highpass.process(&mut self.block)?;
        let AdaptiveIca { first_layer, first_layer_samples, block, .. } = self.parameters;
        let [mut first, mut second] = self.layers.clone();
        let hidden = first.view().mul(self.block.view())?;
        let output = second.view().mul(hidden.view())?;
        if first_layer != FirstLayer::Absent && self.updates * block < first_layer_samples {
            self.parameters.update(&mut first, &hidden, first_layer == FirstLayer::Whitening)?;
        }
        self.parameters.update(&mut second, &output, false)?;

        let mut unmixing = second.view().mul(first.view())?;
        let values = svd(unmixing.view()).map_or(vec![0.0], |svd| svd.values);
        if values[values.len() - 1] <= 1e-12 * values[0] {
            self.converged = false;
            return Err(crate::Error::Diverged);
        }
        let log_determinant: f64 = values.iter().map(|value| value.ln()).sum();
        unmixing.scale((-log_determinant / values.len() as f64).exp());
        (self.layers, self.unmixing, self.updates) = ([first, second], unmixing, self.updates + 1);

        if self.updates.is_multiple_of(Self::UPDATES_PER_CHECK * values.len()) {
            let change = self.unmixing.view().mul(inverse(self.earlier.view())?.view())?;
            self.converged = separation_index(change.view())? > 90.0;
            self.earlier = self.unmixing.clone();
        }
        Ok(())
    }
}

/// Barros's index (27) of `unmixing * mixing`: 100 if each source reaches one output only, and 0 if
/// each reaches all alike. The paper's is for two sources; this is the same for two.
pub fn separation_index(system: View<'_>) -> Result<f64> {
    let n = system.rows();
    require(n >= 2 && n == system.cols(), "the index takes a square matrix of at least 2 rows")?;
    if !system.is_finite() {
        return Err(af_linalg::Error::NotFinite.into());
    }
    let worst = 1.0 / n as f64;
    let purity = |source: usize| {
        let gains = system.iter_rows().map(|row| row[source].abs());
        // A source that reaches no output is as lost as one that reaches all.
        (gains.clone().fold(0.0, f64::max) / gains.sum::<f64>()).max(worst)
    };
    Ok(100.0 * ((0..n).map(purity).sum::<f64>() / n as f64 - worst) / (1.0 - worst))
}
