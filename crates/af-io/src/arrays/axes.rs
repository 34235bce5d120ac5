//! Which axis of an array is time, which the leads, and which the records.

use super::SHORTEST;
use super::array::{Array, Series};
use crate::Result;

/// An axis of up to this length could as well count the leads as a few records.
const FEW: usize = 16;
/// Neighbours that are compared along an axis, and the places where that is done.
const PROBE_LENGTH: usize = 64;
const PROBES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub length: usize,
    stride: usize,
}

const ABSENT: Axis = Axis { length: 1, stride: 1 };

#[derive(Clone, Copy, Debug)]
pub(super) struct Axes {
    pub records: Axis,
    pub time: Axis,
    pub leads: Axis,
    /// Leads and records could be the other way round.
    pub is_doubtful: bool,
}

impl Axes {
    /// `None` for more than three axes, or three of which none is long enough for a signal.
    /// `named` are the lengths of the file's lists of lead names.
    pub(super) fn of(array: &Array, named: &[usize]) -> Option<Self> {
        if array.count() == 0 {
            return None;
        }
        let axis = |index| Axis { length: array.shape[index], stride: array.stride(index) };
        let all: Vec<Axis> = (0..array.shape.len()).map(axis).collect();
        let long: Vec<Axis> = all.iter().copied().filter(|axis| axis.length > 1).collect();
        let one = |time, leads| Self { records: ABSENT, time, leads, is_doubtful: false };
        match long[..] {
            [] => Some(one(ABSENT, ABSENT)),
            [time] => Some(one(time, ABSENT)),
            // Records of one lead, as in 1000x3000x1.
            [records, time]
                if all.len() > 2
                    && all[0].length > 1
                    && time.length >= SHORTEST
                    && (array.row_major || records.length > FEW)
                    && !named.contains(&records.length) =>
            {
                Some(Self { records, time, leads: ABSENT, is_doubtful: records.length <= FEW })
            }
            [rows, cols] if rows.length >= cols.length => Some(one(rows, cols)),
            [rows, cols] => Some(one(cols, rows)),
            [first, middle, last] => Self::of_three(array, [first, middle, last], named),
            _ => None,
        }
    }

    /// The records lie along the first axis or the last. The leads' axis is the one that has names,
    /// or twelve, or else the fewest; and time is the one along which the values are smooth.
    fn of_three(array: &Array, [first, middle, last]: [Axis; 3], named: &[usize]) -> Option<Self> {
        let orders = [
            [first, middle, last],
            [first, last, middle],
            [last, first, middle],
            [last, middle, first],
        ];
        let rank = |[_, _, leads]: &[Axis; 3]| {
            (!named.contains(&leads.length), leads.length != 12, leads.length.max(FEW))
        };
        let possible =
            || orders.iter().filter(|[_, time, leads]| time.length >= SHORTEST.max(leads.length));
        let best = possible().map(rank).min()?;
        let mut tied = possible().filter(|order| rank(order) == best);
        let mut chosen = tied.next()?;
        if let Some(other) = tied.find(|order| order[1].stride != chosen[1].stride)
            && roughness(array, other) < roughness(array, chosen)
        {
            chosen = other;
        }
        let [records, time, leads] = *chosen;
        let is_plain = !best.0
            || records.length > FEW && leads.length <= FEW
            || leads.length == 12 && chosen[0].stride == first.stride;
        Some(Self { records, time, leads, is_doubtful: !is_plain })
    }

    /// The leads of a record.
    pub(super) fn series(&self, array: &Array, record: usize) -> impl Iterator<Item = Series> {
        let Self { records, time, leads, .. } = *self;
        let first = move |lead: usize| record * records.stride + lead * leads.stride;
        (0..leads.length).map(move |lead| array.series(first(lead), time.stride, time.length))
    }

    /// Keeps an array in memory if its layout leaves no other way to read it quickly.
    pub(super) fn prepare(&self, array: &Array) -> Result<()> {
        match &array.values {
            #[cfg(any(feature = "mat73", feature = "numpy"))]
            super::array::Values::Paged(pages) => {
                let Self { records, time, leads, .. } = *self;
                let are_records_mixed =
                    records.length > 1 && records.stride < time.stride.max(leads.stride);
                let are_leads_pages =
                    records.length == 1 && time.stride == 1 && pages.page_length() >= time.length;
                if are_records_mixed || are_leads_pages {
                    pages.keep_all(array.count())
                } else {
                    Ok(())
                }
            }
            _ => Ok(()),
        }
    }
}

/// The power of the steps along the order's time, over that of the values: near 0 along a signal,
/// and near 2 across records. Infinite where nothing varies.
fn roughness(array: &Array, [records, time, leads]: &[Axis; 3]) -> f64 {
    let (mut steps, mut spread) = (0.0, 0.0);
    for probe in 1..=PROBES {
        let place =
            |axis: &Axis, room: usize| (axis.length - room) * probe / (PROBES + 1) * axis.stride;
        let first = place(records, 1) + place(leads, 1) + place(time, PROBE_LENGTH);
        let mut values = array
            .series(first, time.stride, PROBE_LENGTH)
            .values(0..PROBE_LENGTH)
            .unwrap_or_default();
        values.retain(|value| value.is_finite());
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let own = values.array_windows().map(|[a, b]| (b - a).powi(2)).sum::<f64>();
        if own > 0.0 {
            steps += own;
            spread += values.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
        }
    }
    if spread > 0.0 { steps / spread } else { f64::INFINITY }
}
