//! One handle for the options of every task.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use af_bss::AdaptiveIca;
use af_files::Selection;
use libc::size_t;

use crate::pointers::{array, given, hand_over, text};
use crate::settings::{
    BATCHING, Extracting, ICA, Ica, ONLINE_ICA, READING, SIMULATING, Setting, Simulating, by_table,
};
use crate::status::{Failure, Result, afx_error, afx_status, guard};
use crate::table::Batching;

/// Options of an extraction: `method`, `mains`, and those that afx_method_options lists. `jobs`, a
/// number or `all`, shares the windows of a long recording among that many threads, with the same
/// result. It is 1 by default, and always in a stream.
pub const LIBAFX_TASK_EXTRACT: i32 = 1;
/// Options of afx_recording_read.
pub const LIBAFX_TASK_READ: i32 = 2;
/// Options of afx_simulate.
pub const LIBAFX_TASK_SIMULATE: i32 = 3;
/// Options of afx_ica.
pub const LIBAFX_TASK_ICA: i32 = 4;
/// Options of afx_online_ica_new.
pub const LIBAFX_TASK_ONLINE_ICA: i32 = 5;
/// Options of afx_job_batch.
pub const LIBAFX_TASK_BATCH: i32 = 6;

pub(crate) trait Task: Clone + Default {
    const CONSTANT: &str;
    fn of(settings: &Settings) -> Option<&Self>;
}

macro_rules! tasks {
    ($($constant:ident: $variant:ident($type:ty), $setter:expr;)*) => {
        pub(crate) enum Settings {
            $($variant($type)),*
        }

        impl Settings {
            pub(crate) fn new(task: i32) -> Result<Self> {
                match task {
                    $($constant => Ok(Self::$variant(Default::default())),)*
                    _ => Err(Failure::argument(format!("{task} is none of LIBAFX_TASK_*"))),
                }
            }

            pub(crate) fn set(&mut self, name: &str, value: &str) -> Result {
                match self {
                    $(Self::$variant(options) => $setter(options, Setting { name, value })),*
                }
            }
        }

        $(impl Task for $type {
            const CONSTANT: &str = stringify!($constant);

            fn of(settings: &Settings) -> Option<&Self> {
                if let Settings::$variant(options) = settings { Some(options) } else { None }
            }
        })*
    };
}

tasks! {
    LIBAFX_TASK_EXTRACT: Extract(Extracting), Extracting::set;
    LIBAFX_TASK_READ: Read(Selection), by_table(READING);
    LIBAFX_TASK_SIMULATE: Simulate(Simulating), by_table(SIMULATING);
    LIBAFX_TASK_ICA: Ica(Ica), by_table(ICA);
    LIBAFX_TASK_ONLINE_ICA: OnlineIca(AdaptiveIca), by_table(ONLINE_ICA);
    LIBAFX_TASK_BATCH: Batch(Batching), by_table(BATCHING);
}

/// The options of one task. Wherever a function reads options, NULL stands for the defaults.
pub struct afx_options(pub(crate) Settings);

/// A copy of the options for the task `T`.
pub(crate) fn chosen<T: Task>(options: Option<&afx_options>) -> Result<T> {
    let wrong = || Failure::argument(format!("the options were not made for {}", T::CONSTANT));
    options.map_or(Ok(T::default()), |options| T::of(&options.0).cloned().ok_or_else(wrong))
}

/// The default options of a task, one of LIBAFX_TASK_*. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_options_new(
    task: i32,
    out: Option<&mut MaybeUninit<Box<afx_options>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || hand_over(out, || Settings::new(task).map(afx_options)))
}

/// Sets an option to a copy of `value`; set `method` before its own options. Case, hyphens and
/// underscores in the name do not matter, and the error for an unknown one lists them all.
/// One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_options_set(
    options: Option<&mut afx_options>,
    name: *const c_char,
    value: *const c_char,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        // SAFETY: the header's rule on text.
        let (name, value) = unsafe { (text(name, "name")?, text(value, "value")?) };
        given(options, "options")?.0.set(name, value)
    })
}

/// Sets an option to a number in the option's own unit, whatever the locale. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_options_set_number(
    options: Option<&mut afx_options>,
    name: *const c_char,
    value: f64,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        // SAFETY: the header's rule on text.
        given(options, "options")?.0.set(unsafe { text(name, "name") }?, &value.to_string())
    })
}

/// Gives an extraction a copy of the caller's beats, as sample positions. With NULL and 0 they are
/// detected again. One thread at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_options_set_beats(
    options: Option<&mut afx_options>,
    beats: *const size_t,
    count: size_t,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        let Settings::Extract(Extracting { options, .. }) = &mut given(options, "options")?.0
        else {
            return Err(Failure::argument("only options for LIBAFX_TASK_EXTRACT take beats"));
        };
        // SAFETY: the caller promises `count` positions.
        let positions = unsafe { array(beats, count, "beats") }?;
        options.set_beats((!beats.is_null()).then(|| positions.to_vec()));
        Ok(())
    })
}

/// Frees options that no thread is using. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_options_free(options: Option<Box<afx_options>>) {
    drop(options);
}
