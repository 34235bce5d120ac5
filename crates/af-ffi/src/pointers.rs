//! Every cast between the caller's pointers and Rust's types.

use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::path::Path;

use crate::status::{Failure, LIBAFX_ERROR_BUFFER, Result};

fn null(name: &str) -> Failure {
    Failure::argument(format!("{name} is NULL"))
}

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| null(name))
}

/// Checks the output before the work is done, and writes it only on success.
pub(crate) fn put<T>(out: Option<&mut MaybeUninit<T>>, make: impl FnOnce() -> Result<T>) -> Result {
    given(out, "out")?.write(make()?);
    Ok(())
}

/// Like [`put`], for a new handle.
pub(crate) fn hand_over<T>(
    out: Option<&mut MaybeUninit<Box<T>>>,
    make: impl FnOnce() -> Result<T>,
) -> Result {
    put(out, || make().map(Box::new))
}

/// Refuses what cannot be an array of `count` values.
fn check_array<T>(pointer: *const T, count: usize, name: &str) -> Result {
    if pointer.is_null() {
        return Err(null(name));
    }
    if !pointer.is_aligned() {
        return Err(Failure::argument(format!("{name} is not aligned for its type")));
    }
    let bytes = count.checked_mul(size_of::<T>()).filter(|&bytes| bytes <= isize::MAX as usize);
    match bytes.and_then(|bytes| pointer.addr().checked_add(bytes)) {
        Some(_) => Ok(()),
        None => Err(Failure::argument(format!("the size of {name} overflows"))),
    }
}

/// `pointer` must be null or have `count` values that outlast the call.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_array(pointer, count, name)?;
    // SAFETY: checked above, as far as that can be; the rest is the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// A buffer of the caller's.
pub(crate) struct Buffer<T>(*mut T, usize);

impl<T: Copy> Buffer<T> {
    /// `pointer` must be null or have room for `capacity` values.
    pub(crate) unsafe fn new(pointer: *mut T, capacity: usize, needed: usize) -> Result<Self> {
        check_array(pointer, capacity, "the buffer")?;
        if capacity < needed {
            let message = format!("the buffer holds {capacity} values, and {needed} are needed");
            return Err(Failure::new(LIBAFX_ERROR_BUFFER, message));
        }
        Ok(Self(pointer, capacity))
    }

    pub(crate) fn fill(self, values: &[T]) {
        assert!(values.len() <= self.1, "the output is longer than expected");
        // SAFETY: there is room, and `values` are the library's own.
        unsafe { self.0.copy_from_nonoverlapping(values.as_ptr(), values.len()) }
    }
}

/// `pointer` must be null or a C string that outlasts the call.
unsafe fn bytes<'a>(pointer: *const c_char, name: &str) -> Result<&'a [u8]> {
    check_array(pointer, 1, name)?;
    // SAFETY: not null; the rest is the caller's promise.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

/// As for [`bytes`].
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: the caller's promise.
    let bytes = unsafe { bytes(pointer, name) }?;
    str::from_utf8(bytes).map_err(|_| Failure::argument(format!("{name} is not valid UTF-8")))
}

/// As for [`array`], with each element as for [`bytes`].
pub(crate) unsafe fn names<'a>(
    pointer: *const *const c_char,
    count: usize,
) -> Result<Vec<&'a str>> {
    // SAFETY: the caller's promise.
    unsafe {
        array(pointer, count, "leads")?.iter().map(|&lead| text(lead, "a lead name")).collect()
    }
}

/// As for [`bytes`].
pub(crate) unsafe fn file_path<'a>(pointer: *const c_char) -> Result<&'a Path> {
    #[cfg(unix)]
    // SAFETY: the caller's promise.
    let path: &std::ffi::OsStr =
        std::os::unix::ffi::OsStrExt::from_bytes(unsafe { bytes(pointer, "path") }?);
    #[cfg(not(unix))]
    // SAFETY: the caller's promise.
    let path = unsafe { text(pointer, "path") }?;
    Ok(Path::new(path))
}

/// As for [`names`].
pub(crate) unsafe fn file_paths<'a>(
    pointer: *const *const c_char,
    count: usize,
) -> Result<Vec<&'a Path>> {
    // SAFETY: the caller's promise.
    unsafe { array(pointer, count, "paths")?.iter().map(|&path| file_path(path)).collect() }
}

pub(crate) fn c_string(text: impl AsRef<[u8]>) -> CString {
    let bytes = text.as_ref().iter().map(|&byte| if byte == 0 { b' ' } else { byte });
    CString::new(Vec::from_iter(bytes)).unwrap_or_default()
}

/// A list of C strings to lend to the caller.
pub(crate) struct Texts {
    strings: Vec<CString>,
    pointers: Vec<*const c_char>,
}

impl Texts {
    pub(crate) fn new(texts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let strings: Vec<_> = texts.into_iter().map(c_string).collect();
        Self { pointers: strings.iter().map(|string| string.as_ptr()).collect(), strings }
    }

    pub(crate) fn len(&self) -> usize {
        self.strings.len()
    }

    pub(crate) fn pointers(&self) -> &[*const c_char] {
        &self.pointers
    }
}
