//! The contents of a file of arrays, with its structs, cells and groups flattened.

use super::array::Array;
use crate::select::is_one_of;
use crate::{Error, Result};

const MAX_VARIABLES: usize = 100_000;
/// Longer text is neither a lead's name nor a unit.
pub(super) const MAX_TEXT: usize = 1 << 16;

// What variables are called, in lower case and without underscores.
pub(super) const LEAD_NAMES: &str = "leads lead leadnames leadname leadlabels labels label \
    channels channelnames channellabels chnames signame signames titles";
pub(super) const UNIT_NAMES: &str = "unit units";
const VENDOR_TEXTS: &str = "isiunits unittext";

pub(super) fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// The struct or group that holds it; empty at the top.
pub(super) fn parent(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(parent, _)| parent)
}

/// The end of a name such as `data_block2`, by which LabChart's simple export keeps blocks apart.
pub(super) fn block_of(name: &str) -> &str {
    let end = name.rfind("_block").map_or("", |at| &name[at..]);
    if end.get(6..).is_some_and(|number| number.parse::<u32>().is_ok()) { end } else { "" }
}

pub(super) fn is_called(name: &str, names: &str) -> bool {
    let bare = last_part(&name[..name.len() - block_of(name).len()]);
    is_one_of(&bare.replace(['_', ' '], "").to_lowercase(), names)
}

/// Each variable is named as MATLAB would index it: `ECG.data`, `s(2).a`, `c{1}`.
#[derive(Default)]
pub(super) struct Variables {
    pub arrays: Vec<(String, Array)>,
    /// The texts of a cell array are listed under that array's name.
    pub texts: Vec<(String, Vec<String>)>,
    /// What could hold an ECG and is not read, each as in `T (a table)`.
    pub unread: Vec<String>,
    visited: usize,
}

impl Variables {
    pub(super) fn array(&self, name: &str) -> Option<&Array> {
        self.arrays.iter().find(|(own, _)| own == name).map(|(_, array)| array)
    }

    pub(super) fn text(&self, name: &str) -> &[String] {
        self.texts.iter().find(|(own, _)| own == name).map_or(&[], |(_, texts)| texts)
    }

    /// Notes one of MATLAB's objects, if its class is one that signals are kept in.
    pub(super) fn add_object(&mut self, name: &str, class: &str) {
        if is_one_of(class, "table timetable timeseries tscollection dataset") {
            self.unread.push(format!("{name} (a {class})"));
        }
    }

    /// Counts a variable, field or cell, of whatever class.
    pub(super) fn visit(&mut self, name: &str, depth: usize) -> Result<()> {
        self.visited += 1 + name.len() / 256;
        if self.visited > MAX_VARIABLES {
            return Err(Error::limit(format!(
                "its variables, fields and cells exceed the limit of {MAX_VARIABLES}"
            )));
        }
        crate::limits::check_depth(depth)
    }

    /// Keeps only the texts that can be of use; the others may name the patient.
    pub(super) fn add_text(&mut self, name: &str, texts: impl FnOnce() -> Vec<String>) {
        let name =
            name.strip_suffix('}').and_then(|n| n.rsplit_once('{')).map_or(name, |(cell, _)| cell);
        if ![LEAD_NAMES, UNIT_NAMES, VENDOR_TEXTS].iter().any(|names| is_called(name, names)) {
            return;
        }
        let texts = texts();
        if texts.is_empty() {
            return;
        }
        self.visited += texts.len();
        match self.texts.last_mut() {
            Some((last, known)) if last == name => known.extend(texts),
            _ => self.texts.push((name.to_owned(), texts)),
        }
    }
}

/// The name of a field of element `index` in a struct array of `count`.
pub(super) fn field_name(parent: &str, index: usize, count: usize, field: &str) -> String {
    if count == 1 {
        format!("{parent}.{field}")
    } else {
        format!("{parent}({}).{field}", index + 1)
    }
}

/// A name from its bytes, which may end in NULs.
pub(super) fn identifier(bytes: &[u8]) -> String {
    bytes.iter().take(64).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
