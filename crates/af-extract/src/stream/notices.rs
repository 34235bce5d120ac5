//! Says once what many windows said.

use crate::{Message, Notice};

/// Keeps memory and the list of warnings bounded; beyond it, one notice stands for its code.
const MOST_KINDS: usize = 32;
/// A unit, a rate and a filter hold for the whole recording. A doubt that under a quarter of the windows share
/// comes from odd beats or noise, and only its own window's verdict need know.
const OF_THE_WHOLE: [&str; 3] = ["implausible_size", "implausible_rate", "narrow_band"];

#[derive(Debug, Default)]
pub(super) struct Notices(Vec<Kind>);

#[derive(Debug)]
struct Kind {
    first: Notice,
    first_s: f64,
    last_s: f64,
    windows: usize,
}

/// Two messages that differ only in their figures say the same. A lead's name is no figure.
fn words(message: &str) -> impl Iterator<Item = &str> {
    message.split(' ').filter(|word| word.contains(char::is_alphabetic))
}

/// As `1:05:30`.
pub(super) fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)
}

impl Notices {
    /// Counts a notice of the window that starts at `time_s`.
    pub(super) fn add(&mut self, notice: &Notice, time_s: f64) {
        let full = self.0.len() >= MOST_KINDS;
        let same_code = |kind: &Kind| kind.first.code == notice.code;
        let same =
            |kind: &Kind| same_code(kind) && words(&kind.first.message).eq(words(&notice.message));
        let known = self.0.iter().position(same);
        match known.or_else(|| self.0.iter().position(same_code).filter(|_| full)) {
            Some(index) => {
                let kind = &mut self.0[index];
                kind.windows += usize::from(kind.last_s != time_s);
                kind.last_s = time_s;
            }
            None => {
                let first = notice.clone();
                self.0.push(Kind { first, first_s: time_s, last_s: time_s, windows: 1 });
            }
        }
    }

    /// Each kind once, the commonest first.
    pub(super) fn merged(&self, windows: usize) -> Vec<Notice> {
        let is_stray =
            |kind: &Kind| OF_THE_WHOLE.contains(&&*kind.first.code) && 4 * kind.windows < windows;
        let mut kinds: Vec<&Kind> = self.0.iter().filter(|kind| !is_stray(kind)).collect();
        kinds.sort_by_key(|kind| std::cmp::Reverse(kind.windows));
        let notice = |kind: &Kind| {
            let when = match kind.windows {
                count if count == windows => "in every window".to_owned(),
                1 => format!("in the window at {}", clock(kind.first_s)),
                count => {
                    format!("in {count} of {windows} windows, first at {}", clock(kind.first_s))
                }
            };
            let message = Message::from(when).then(": ").then(kind.first.unworded.clone());
            Notice::new(&kind.first.code, message)
        };
        kinds.into_iter().map(notice).collect()
    }
}
