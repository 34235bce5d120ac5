//! What surrounds an extraction: simulation, measuring, cleaning and plain ICA.

use std::mem::MaybeUninit;
use std::sync::Arc;

use af_bss::{Cleaner, FastIca};
use af_linalg::Matrix;
use af_record::Recording;

use crate::fields::Fields;
use crate::options::{afx_options, chosen};
use crate::pointers::{given, hand_over};
use crate::recording::afx_recording;
use crate::result::{Source, afx_result};
use crate::samples::{afx_samples, to_matrix};
use crate::settings::{Extracting, Ica, Simulating};
use crate::status::{Failure, afx_error, afx_status, guard};

/// Simulates a 12-lead ECG, with options for LIBAFX_TASK_SIMULATE or NULL. The ECG is in the fields
/// `samples` (mV), `fs_hz` and `leads`; the truth in `atrial` (mV), `frequency_hz`, `beats`,
/// `ectopic` and `episodes.*`. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_simulate(
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let simulate = || {
        let made = chosen::<Simulating>(options)?.simulation()?.run()?;
        let (mut fields, ecg) = (Fields::default(), Arc::new(made.recording));
        fields.lend_recording(&ecg);
        fields.matrix("atrial", made.atrial);
        fields.number("frequency_hz", made.frequency_hz);
        fields.positions("beats", made.beats);
        fields.flags("ectopic", made.ectopic);
        fields.intervals("episodes", &made.episodes);
        Ok(afx_result { fields, source: Source::Recording(ecg) })
    };
    guard(error, || hand_over(out, simulate))
}

/// Measures an atrial signal that the caller has extracted, after the conditioning of options for
/// LIBAFX_TASK_EXTRACT, or NULL. The fields are those of an extraction that need no ECG: the
/// measures, `per_lead.*`, `best_lead`, `spectrum.*` and `trend.*`. The caller frees `*out`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_metrics(
    recording: Option<&afx_recording>,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let measure = || {
        let atrial = &given(recording, "recording")?.ecg;
        let found = chosen::<Extracting>(options)?.extractor().measure(atrial)?;
        Ok(afx_result::of_measurement(&found, atrial.leads()))
    };
    guard(error, || hand_over(out, measure))
}

/// Removes baseline wander, electrode motion and muscle noise from an ECG of two leads or more, by
/// adaptive ICA. The cleaned ECG is in the fields `samples` (mV), `fs_hz` and `leads`; `removed.*`
/// says what was taken out, and `warnings` what was left. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_clean(
    recording: Option<&afx_recording>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let clean = || {
        let input = &given(recording, "recording")?.ecg;
        let (fs, leads) = (input.fs(), input.leads());
        let cleaned = Cleaner::default().clean(input.samples(), fs)?;
        let ecg = Recording::new(cleaned.leads, fs)?.with_leads(leads)?;
        let (mut fields, ecg) =
            (Fields::default(), Arc::new(ecg.with_messages(input.messages().to_vec())));
        fields.lend_recording(&ecg);
        let removed = || cleaned.removed.iter();
        fields.texts("removed.kind", removed().map(|it| it.kind.to_string()));
        fields.numbers("removed.start_s", removed().map(|it| it.samples.start as f64 / fs));
        fields.numbers("removed.end_s", removed().map(|it| it.samples.end as f64 / fs));
        fields.texts("removed.strongest_lead", removed().map(|it| &leads[it.strongest_lead()]));
        let size = |source: usize, lead: usize| cleaned.removed[source].topography[lead];
        fields.matrix("removed.topography_mv", Matrix::from_fn(removed().len(), leads.len(), size));
        fields.texts("warnings", cleaned.warnings.iter().map(ToString::to_string));
        Ok(afx_result { fields, source: Source::Recording(ecg) })
    };
    guard(error, || hand_over(out, clean))
}

/// Independent component analysis of any channels, unfiltered, with options for LIBAFX_TASK_ICA or
/// NULL. The fields are `sources` (of unit variance), `mixing` (channels by sources), `unmixing`,
/// `kurtosis`, `converged` and `iterations`. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_ica(
    samples: Option<&afx_samples>,
    options: Option<&afx_options>,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let separate = || {
        let Ica { use_com2, fastica, com2 } = chosen(options)?;
        let plain = FastIca::default();
        if use_com2
            && (fastica.approach, fastica.nonlinearity) != (plain.approach, plain.nonlinearity)
        {
            return Err(Failure::option("approach and nonlinearity need the method fastica"));
        }
        // SAFETY: the caller promises the samples.
        let x = unsafe { to_matrix(samples) }?;
        let (channels, length) = (x.rows(), x.cols());
        if x.as_slice().is_empty() {
            return Err(af_record::Error::Empty.into());
        } else if channels > length {
            return Err(Failure::argument(format!(
                "there are more channels ({channels}) than samples ({length}); are the two swapped?"
            )));
        }
        let found = if use_com2 { com2.separate(x.view()) } else { fastica.separate(x.view()) }?;
        let mut fields = Fields::default();
        fields.matrix("sources", found.sources);
        fields.matrix("mixing", found.mixing);
        fields.matrix("unmixing", found.unmixing);
        fields.numbers("kurtosis", found.kurtosis);
        fields.flag("converged", found.converged);
        fields.number("iterations", found.iterations as f64);
        Ok(fields.into())
    };
    guard(error, || hand_over(out, separate))
}
