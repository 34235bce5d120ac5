//! The table of measures, from which every interface takes their names, units and help.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

/// One kind of figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// Its name in JSON, tables, C and MATLAB.
    pub name: &'static str,
    /// Empty for a pure number.
    pub unit: &'static str,
    /// What it is, in one line.
    pub help: &'static str,
    /// Whether each lead has its own.
    pub per_lead: bool,
}

macro_rules! measures {
    ($($constant:ident: $name:literal, $unit:literal, $per_lead:literal, $help:literal;)*) => {
        impl Measure {
            $(
                #[doc = $help]
                pub const $constant: Self =
                    Self { name: $name, unit: $unit, help: $help, per_lead: $per_lead };
            )*
            /// Every measure. Later releases add to the end.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

measures! {
    DOMINANT_FREQUENCY: "dominant_frequency_hz", "Hz", true, "The highest spectral peak in 3-12 Hz; in flutter, the fundamental";
    FIBRILLATORY_RATE: "fibrillatory_rate_per_min", "/min", true, "The dominant frequency per minute";
    FREQUENCY_SLOPE: "frequency_slope_hz_per_min", "Hz/min", false, "The drift of the dominant frequency";
    SPECTRAL_CONCENTRATION: "spectral_concentration", "", true, "The share of power at 0.82-1.17 times the dominant frequency";
    HARMONIC_CONCENTRATION: "harmonic_concentration", "", true, "Spectral concentration with the harmonics";
    ORGANISATION_INDEX: "organisation_index", "", true, "The share of power within 0.5 Hz of the peak and its harmonics";
    SPECTRAL_ENTROPY: "spectral_entropy", "", true, "The flatness of the spectrum: 0 is one line, 1 is white";
    SAMPLE_ENTROPY: "sample_entropy", "", true, "The irregularity of the f-waves, in a band around the dominant frequency";
    AMPLITUDE_RMS: "amplitude_rms_uv", "µV", true, "The median RMS of the f-waves over the T-Q intervals";
    AMPLITUDE_PEAK_TO_PEAK: "amplitude_peak_to_peak_uv", "µV", true, "The median peak-to-peak amplitude over the T-Q intervals";
    HARMONIC_DECAY: "harmonic_decay", "", true, "How fast the log amplitude falls from one harmonic to the next";
    KURTOSIS: "kurtosis", "", true, "Excess kurtosis: at or below 0 for f-waves, high for leftover QRS";
    VENTRICULAR_RESIDUE: "ventricular_residue", "", true, "The size of the output at the QRS complexes, relative to elsewhere";
    NON_DIPOLAR_INDEX: "non_dipolar_index", "", false, "The share of atrial power outside its first three components";
    ATRIAL_SOURCES: "atrial_sources", "", false, "The number of spatial components that the atrial activity needs";
    HEART_RATE: "heart_rate_per_min", "/min", false, "The mean ventricular rate";
    IRREGULARITY: "rr_irregularity", "", false, "The coefficient of variation of the R-R intervals";
    TQ_SHARE: "tq_share", "", false, "The share of time between T waves and QRS complexes";
    CONDUCTION_RATIO: "conduction_ratio", "", false, "In flutter, the number of flutter waves per beat";
    MEAN_FREQUENCY: "mean_frequency_hz", "Hz", true, "The mean rate of the atrial waves; overall, of all leads together";
    MEAN_FREQUENCY_ERROR: "mean_frequency_error_hz", "Hz", true, "The standard error of the mean frequency";
    AMPLITUDE_OVER_QRS: "amplitude_over_qrs", "", true, "The height of the f-waves over that of the QRS complex in the same lead";
}

impl Measure {
    /// The measure of this name.
    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|measure| measure.name == name)
    }
}

/// The values of the measures. It serialises as a map from their names, with `null` for none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measures(BTreeMap<&'static str, Option<f64>>);

impl Measures {
    /// The value, if it could be had.
    pub fn get(&self, measure: Measure) -> Option<f64> {
        self.0.get(measure.name).copied().flatten()
    }

    /// The measures that apply here, in the order of [`Measure::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = (Measure, Option<f64>)> {
        Measure::ALL.iter().filter_map(|&measure| Some((measure, *self.0.get(measure.name)?)))
    }

    pub(crate) fn set(&mut self, measure: Measure, value: Option<f64>) {
        self.0.insert(measure.name, value.filter(|value| value.is_finite()));
    }
}

impl Serialize for Measures {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(measure, value)| (measure.name, value)))
    }
}
