//! Versions, the wording of messages, and the tables of methods and measures.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicI32, Ordering};

use af_extract::{Host, Measure, Method};

use crate::fields::Fields;
use crate::pointers::{hand_over, text};
use crate::result::afx_result;
use crate::status::*;

/// The ABI of this header. It rises, with the library's file name, only if a program would break.
pub const LIBAFX_ABI_VERSION: u32 = 1;

/// The release, such as "0.1.0". The text is static. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The LIBAFX_ABI_VERSION of the library that is running. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_abi_version() -> u32 {
    LIBAFX_ABI_VERSION
}

/// One lower-case word for a status, such as "signal". The text is static. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_status_name(status: afx_status) -> *const c_char {
    let name = match status {
        LIBAFX_OK => c"ok",
        LIBAFX_ERROR_ARGUMENT => c"argument",
        LIBAFX_ERROR_OPTION => c"option",
        LIBAFX_ERROR_SIGNAL => c"signal",
        LIBAFX_ERROR_FILE => c"file",
        LIBAFX_ERROR_FORMAT => c"format",
        LIBAFX_ERROR_BUFFER => c"buffer",
        LIBAFX_ERROR_MEMORY => c"memory",
        LIBAFX_ERROR_FIELD => c"field",
        LIBAFX_ERROR_INTERNAL => c"internal",
        _ => c"unknown",
    };
    name.as_ptr()
}

/// Messages name a setting as in `option 'fs'`. This is the default.
pub const LIBAFX_WORDING_C: i32 = 1;
/// As in `'Fs'`.
pub const LIBAFX_WORDING_MATLAB: i32 = 2;
/// As in `fs_hz=`.
pub const LIBAFX_WORDING_PYTHON: i32 = 3;

static WORDING: AtomicI32 = AtomicI32::new(LIBAFX_WORDING_C);

fn host_of(wording: i32) -> Option<Host> {
    match wording {
        LIBAFX_WORDING_C => Some(Host::C),
        LIBAFX_WORDING_MATLAB => Some(Host::Matlab),
        LIBAFX_WORDING_PYTHON => Some(Host::Python),
        _ => None,
    }
}

/// For whom every message is worded.
pub(crate) fn host() -> Host {
    host_of(WORDING.load(Ordering::Relaxed)).unwrap_or(Host::C)
}

/// For a binding to call once: how later errors, notes and warnings name the setting that would
/// help, in all threads. `wording` is one of LIBAFX_WORDING_*. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_set_wording(
    wording: i32,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    guard(error, || {
        let unknown = || Failure::argument(format!("{wording} is none of LIBAFX_WORDING_*"));
        host_of(wording).ok_or_else(unknown)?;
        WORDING.store(wording, Ordering::Relaxed);
        Ok(())
    })
}

/// Lists the methods, the default first, in the fields `name`, `help`, `reference`, `fewest_leads`
/// and `fewest_beats`. The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_methods(
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let list = || {
        let (mut fields, methods) = (Fields::default(), || Method::all().iter());
        fields.texts("name", methods().map(Method::name));
        fields.texts("help", methods().map(Method::help));
        fields.texts("reference", methods().map(Method::reference));
        fields.numbers("fewest_leads", methods().map(|method| method.fewest_leads() as f64));
        fields.numbers("fewest_beats", methods().map(|method| method.fewest_beats() as f64));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, list))
}

/// Lists the options of a method in the fields `name`, `help`, `default` and `takes`. The caller
/// frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_method_options(
    method: *const c_char,
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let list = || {
        // SAFETY: the header's rule on text.
        let method = Method::find(unsafe { text(method, "method") }?)?;
        let mut fields = Fields::default();
        fields.texts("name", method.parameters().map(|option| option.name));
        fields.texts("help", method.parameters().map(|option| option.help));
        fields.texts("default", method.parameters().map(|option| option.default));
        fields.texts("takes", method.parameters().map(|option| option.values.to_string()));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, list))
}

/// Lists the measures in the fields `name`, `unit`, `help` and `per_lead`. The caller frees `*out`.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_measures(
    out: Option<&mut MaybeUninit<Box<afx_result>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let list = || {
        let (mut fields, measures) = (Fields::default(), || Measure::ALL.iter());
        fields.texts("name", measures().map(|measure| measure.name));
        fields.texts("unit", measures().map(|measure| measure.unit));
        fields.texts("help", measures().map(|measure| measure.help));
        fields.flags("per_lead", measures().map(|measure| measure.per_lead));
        Ok(fields.into())
    };
    guard(error, || hand_over(out, list))
}
