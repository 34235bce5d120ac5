//! The [fields](crate::fields) of a result as `afx extract --json` arranges them.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::Extraction;
use crate::fields::{Data, Field, Output, Shape};

/// An [`Extraction`] without its signals, to serialise. Its field names stay in every release.
#[derive(Clone, Debug)]
pub struct Summary<'a>(&'a Extraction);

impl Extraction {
    /// Everything but the signals and the spectrum, for JSON and the like.
    pub fn summary(&self) -> Summary<'_> {
        Summary(self)
    }
}

impl Serialize for Summary<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = self.0.fields(Output::Json);
        let entries: Vec<_> =
            fields.chunk_by(|a, b| a.group.is_some() && a.group == b.group).collect();
        let mut map = serializer.serialize_map(Some(entries.len()))?;
        for members in entries {
            let first = &members[0];
            match (first.group, first.shape) {
                (None, _) => map.serialize_entry(first.name, &Whole(first))?,
                (Some(group), Shape::Single) => map.serialize_entry(group, &Row(members, 0))?,
                (Some(group), _) => {
                    let rows = (0..first.data.count()).map(|row| Row(members, row));
                    map.serialize_entry(group, &rows.collect::<Vec<_>>())?;
                }
            }
        }
        map.end()
    }
}

/// One value of each field of a group.
struct Row<'a>(&'a [Field<'a>], usize);

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let filled = self.0.iter().filter(|field| self.1 < field.data.count());
        let cells: Vec<_> = filled.map(|field| (field.name, Cell(&field.data, self.1))).collect();
        serializer.collect_map(cells)
    }
}

struct Whole<'a>(&'a Field<'a>);

impl Serialize for Whole<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let data = &self.0.data;
        let cells = |start, count| (start..start + count).map(|index| Cell(data, index));
        match self.0.shape {
            Shape::Single => Cell(data, 0).serialize(serializer),
            Shape::List => serializer.collect_seq(cells(0, data.count())),
            Shape::Absent => serializer.serialize_none(),
            Shape::Matrix(rows, cols) => serializer
                .collect_seq((0..rows).map(|row| cells(row * cols, cols).collect::<Vec<_>>())),
        }
    }
}

struct Cell<'a>(&'a Data<'a>, usize);

impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(data, k) = *self;
        match data {
            Data::Numbers(values) => Some(values[k]).filter(|v| !v.is_nan()).serialize(serializer),
            Data::Counts(values) | Data::Positions(values) => values[k].serialize(serializer),
            Data::Flags(values) => values[k].serialize(serializer),
            Data::Texts(values) => Some(values[k]).filter(|v| !v.is_empty()).serialize(serializer),
            Data::Codes(values) => serializer.collect_seq(values[k].iter().map(|it| &it.code)),
            Data::Messages(values) => {
                serializer.collect_seq(values[k].iter().map(|it| &it.message))
            }
        }
    }
}
