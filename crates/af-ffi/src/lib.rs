//! libafx. The comments of the public items become `include/libafx.h`, in the order of the modules.
#![allow(unsafe_code, non_camel_case_types)]
#![allow(clippy::missing_safety_doc, reason = "the header states the rules once, at its top")]

pub mod status;

pub mod about;

pub mod samples;

pub mod options;

pub mod recording;

pub mod extract;

pub mod result;

pub mod saved;

pub mod stream;

pub mod files;

pub mod jobs;

pub mod views;

pub mod columns;

pub mod tools;

pub mod online;

mod failures;
mod fields;
mod pointers;
mod report;
mod settings;
mod table;
