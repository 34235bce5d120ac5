//! Messages that name a setting, which each interface (Rust, the program, C...) spells differently.

use std::fmt;

/// The interface that shows a [`Message`], which decides how its settings are spelt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Host {
    /// As in `ReadOptions::fs`.
    #[default]
    Rust,
    /// The `afx` program, as in `--fs`.
    CommandLine,
    /// C and C++, as in `option 'fs'`.
    C,
    /// MATLAB and Octave, as in `'Fs'`.
    Matlab,
    /// As in `fs_hz=`.
    Python,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $variant:ident = $name:literal: $spellings:expr;)*) => {
        /// Something that the user can state, and that a [`Message`] may offer as its remedy.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Setting {
            $($(#[$doc])* $variant),*
        }

        impl Setting {
            /// For programs: a lower-case word with underscores that stays in every release.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            /// The setting of this [`name`](Self::name).
            pub fn find(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// What a user of `host` writes to set it.
            pub fn spelling(self, host: Host) -> &'static str {
                let spellings: [&str; 5] = match self {
                    $(Self::$variant => $spellings),*
                };
                spellings[host as usize]
            }
        }
    };
}

// The spellings are in the order of `Host`.
settings! {
    /// The sampling rate.
    Rate = "rate": ["ReadOptions::fs", "--fs", "option 'fs'", "'Fs'", "fs_hz="];
    /// The unit of a file's values.
    Unit = "unit": ["ReadOptions::unit", "--unit", "option 'unit'", "'Unit'", "unit="];
    /// The scale of samples that may have come from a file or from memory.
    Gain = "gain": [
        "ReadOptions::unit or samples scaled to mV",
        "--unit",
        "option 'unit' or the samples' gain_mv",
        "'Unit' or 'Gain'",
        "unit= for a file or gain_mv= for an array",
    ];
    /// Which leads are used.
    Leads = "leads": ["ReadOptions::leads", "--leads", "option 'leads'", "'Leads'", "leads="];
    /// Which leads are used even if they do not look like a surface ECG.
    KeptLeads = "kept_leads": [
        "the option 'keep-leads'",
        "--leads",
        "option 'keep-leads'",
        "'KeepLeads', true",
        "keep_leads=True",
    ];
    /// What the leads are called.
    LeadNames = "lead_names": [
        "Recording::with_leads",
        "the lead names in the file",
        "the argument 'leads'",
        "'Leads'",
        "leads=",
    ];
    /// The array of a MAT, HDF5 or `.npz` file that holds the ECG.
    Variable = "variable":
        ["ReadOptions::variable", "--variable", "option 'variable'", "'Variable'", "variable="];
    /// Where the part to read begins.
    From = "from": ["the start of the range", "--from", "option 'from'", "'From'", "from_s="];
    /// Where it ends.
    To = "to": ["the end of the range", "--to", "option 'to'", "'To'", "to_s="];
    /// The user's own beats.
    Beats = "beats":
        ["Options::set_beats", "--beats", "afx_options_set_beats", "'Beats'", "beats="];
    /// The mains frequency.
    Mains = "mains": ["the option 'mains'", "--mains", "option 'mains'", "'Mains'", "mains="];
    /// The method of extraction.
    Method = "method":
        ["Options::set_method", "--method", "option 'method'", "'Method'", "method="];
    /// Which record of a file that holds several.
    Record = "record": ["ReadOptions::record", "--record", "option 'record'", "'Record'", "record="];
}

/// An error, note or warning that may name settings. It displays as worded for [`Host::Rust`].
///
/// ```
/// use af_record::{Host, Message, Setting};
///
/// let message = Message::from("the rate is unknown; give it with ").then(Setting::Rate);
/// assert_eq!(message.worded(Host::CommandLine), "the rate is unknown; give it with --fs");
/// assert_eq!(message.worded(Host::Matlab), "the rate is unknown; give it with 'Fs'");
/// assert!(message.settings().eq([Setting::Rate]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    /// Each setting with the text before it.
    named: Vec<(String, Setting)>,
    tail: String,
}

impl Message {
    /// Appends text, a [`Setting`] or another message.
    #[must_use]
    pub fn then(mut self, next: impl Into<Self>) -> Self {
        let Self { named, tail } = next.into();
        for (text, setting) in named {
            self.named.push((std::mem::take(&mut self.tail) + &text, setting));
        }
        self.tail += &tail;
        self
    }

    /// The text for a user of `host`.
    pub fn worded(&self, host: Host) -> String {
        let spelt = |setting: Option<Setting>| setting.map_or("", |it| it.spelling(host));
        self.parts().flat_map(|(text, setting)| [text, spelt(setting)]).collect()
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        self.named.iter().map(|&(_, setting)| setting)
    }

    /// Each run of text with the setting that follows it, for a binding with its own spellings.
    pub fn parts(&self) -> impl Iterator<Item = (&str, Option<Setting>)> {
        let named = self.named.iter().map(|(text, setting)| (text.as_str(), Some(*setting)));
        named.chain([(self.tail.as_str(), None)])
    }

    /// Without control characters: text from a file must not send commands to a terminal.
    #[must_use]
    pub fn printable(mut self) -> Self {
        let texts = self.named.iter_mut().map(|(text, _)| text).chain([&mut self.tail]);
        texts.for_each(|text| text.retain(|c| !c.is_control()));
        self
    }
}

impl From<String> for Message {
    fn from(tail: String) -> Self {
        Self { named: Vec::new(), tail }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self { named: vec![(String::new(), setting)], tail: String::new() }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.worded(Host::Rust))
    }
}
