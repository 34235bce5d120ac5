//! The kinds of the batch table's columns, for whoever reads one back.

use std::borrow::Cow;

use crate::fields::{Data, Output};
use crate::{Extraction, Options};

impl Extraction {
    /// Its [`table_names`](Self::table_names), each with no values of its kind. Codes and messages
    /// are texts there.
    pub fn table_columns() -> Vec<(&'static str, Data<'static>)> {
        let any = Self::blank(Options::default(), 1.0, vec![String::new()]);
        let kind = |data: &Data<'_>| match data {
            Data::Numbers(_) => Data::Numbers(Cow::default()),
            Data::Counts(_) | Data::Positions(_) => Data::Counts(Vec::new()),
            Data::Flags(_) => Data::Flags(Vec::new()),
            Data::Texts(_) | Data::Codes(_) | Data::Messages(_) => Data::Texts(Vec::new()),
        };
        any.fields(Output::Table).iter().map(|field| (field.name, kind(&field.data))).collect()
    }
}
