//! Reading a result by the names of its fields.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::sync::Arc;

use af_extract::{Extraction, Saved};
use af_files::Selection;
use af_record::Recording;
use libc::size_t;

use crate::fields::{Field, Fields, Values};
use crate::pointers::{given, hand_over, put, text};
use crate::recording::afx_recording;
use crate::status::{Failure, LIBAFX_ERROR_FIELD, Result, afx_error, afx_status, guard};

/// A field with `numbers`.
pub const LIBAFX_NUMBERS: i32 = 1;
/// A field with `numbers` that are 0 for false and 1 for true; in a table, NaN for neither.
pub const LIBAFX_FLAGS: i32 = 2;
/// A field with `positions` of samples or leads.
pub const LIBAFX_POSITIONS: i32 = 3;
/// A field with `texts`.
pub const LIBAFX_TEXTS: i32 = 4;

/// What a call computed: named fields that never change. Later releases may add fields.
pub struct afx_result {
    pub(crate) fields: Fields,
    /// Owns whatever the fields lend.
    pub(crate) source: Source,
}

pub(crate) enum Source {
    Nothing,
    Recording(Arc<Recording>),
    Run(Box<Extraction>, Arc<Recording>),
    Saved(Box<Saved>),
    /// An extraction without its input.
    Figures(Box<Extraction>),
    /// An extraction, and where to read its input again.
    File(Box<Extraction>, PathBuf, Selection),
}

impl From<Fields> for afx_result {
    fn from(fields: Fields) -> Self {
        Self { fields, source: Source::Nothing }
    }
}

impl afx_result {
    pub(crate) fn extraction(&self) -> Result<&Extraction> {
        match &self.source {
            Source::Run(extraction, _)
            | Source::Figures(extraction)
            | Source::File(extraction, ..) => Ok(extraction),
            Source::Saved(saved) => Ok(&saved.extraction),
            _ => Err(Failure::argument("the result is not that of an extraction")),
        }
    }
}

/// One field of a result. The pointers last until the result is freed; those of other kinds are NULL.
#[repr(C)]
pub struct afx_field {
    /// Its name. A dot joins the name of a group to that of a member.
    pub name: *const c_char,
    /// LIBAFX_NUMBERS, LIBAFX_FLAGS, LIBAFX_POSITIONS or LIBAFX_TEXTS.
    pub kind: i32,
    /// 0 for one value, 1 for a list, 2 for a matrix.
    pub dimensions: i32,
    /// 1, unless it is a matrix.
    pub rows: size_t,
    /// The values in each row; it may be 0.
    pub cols: size_t,
    /// rows * cols numbers or flags.
    pub numbers: *const f64,
    /// rows * cols positions.
    pub positions: *const size_t,
    /// rows * cols texts.
    pub texts: *const *const c_char,
}

/// `name` must be null or a C string.
unsafe fn field(result: Option<&afx_result>, name: *const c_char) -> Result<&Field> {
    // SAFETY: the caller's promise.
    given(result, "result")?.fields.find(unsafe { text(name, "name") }?)
}

fn not_single(kind: &str) -> Failure {
    Failure::new(
        LIBAFX_ERROR_FIELD,
        format!("the field is not a single {kind}; use afx_result_get"),
    )
}

/// Lends the field of this name. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_get(
    result: Option<&afx_result>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<afx_field>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    // SAFETY: the header's rule on text.
    guard(error, || put(out, || Ok(unsafe { field(result, name) }?.view())))
}

/// Copies a field that is one number or flag, in the unit that its name ends with. A figure that
/// cannot be had is NaN. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_number(
    result: Option<&afx_result>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<f64>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let number = || {
        // SAFETY: the header's rule on text.
        let field = unsafe { field(result, name) }?;
        match &field.values {
            Values::Numbers(values) | Values::Flags(values) if field.is_single() => Ok(values[0]),
            _ => Err(not_single("number")),
        }
    };
    guard(error, || put(out, number))
}

/// Lends a field that is one text, until the result is freed. Thread-safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn afx_result_text(
    result: Option<&afx_result>,
    name: *const c_char,
    out: Option<&mut MaybeUninit<*const c_char>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let text = || {
        // SAFETY: the header's rule on text.
        let field = unsafe { field(result, name) }?;
        match &field.values {
            Values::Texts(texts) if field.is_single() => Ok(texts.pointers()[0]),
            _ => Err(not_single("text")),
        }
    };
    guard(error, || put(out, text))
}

/// The number of fields; 0 for NULL. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_count(result: Option<&afx_result>) -> size_t {
    result.map_or(0, |result| result.fields.all().len())
}

/// Lends the field at a position below afx_result_count. The order may change between releases.
/// Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_at(
    result: Option<&afx_result>,
    position: size_t,
    out: Option<&mut MaybeUninit<afx_field>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let view = || {
        let fields = given(result, "result")?.fields.all();
        fields.get(position).map(Field::view).ok_or_else(|| {
            let message = format!("there is no field {position}; there are {}", fields.len());
            Failure::new(LIBAFX_ERROR_FIELD, message)
        })
    };
    guard(error, || put(out, view))
}

/// The ECG of a result: the input of an extraction, or the output of afx_simulate or afx_clean.
/// The caller frees `*out`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_recording(
    result: Option<&afx_result>,
    out: Option<&mut MaybeUninit<Box<afx_recording>>>,
    error: Option<&mut MaybeUninit<afx_error>>,
) -> afx_status {
    let recording = || match &given(result, "result")?.source {
        Source::Recording(ecg) | Source::Run(_, ecg) => Ok(Arc::clone(ecg).into()),
        Source::Saved(saved) => Ok(saved.input.clone().into()),
        _ => Err(Failure::argument("the result holds no recording")),
    };
    guard(error, || hand_over(out, recording))
}

/// Frees a result that no thread is using, and all that it has lent. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn afx_result_free(result: Option<Box<afx_result>>) {
    drop(result);
}
