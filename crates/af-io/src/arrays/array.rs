//! A real array of any shape, in memory or still in its file.

use std::ops::Range;
use std::sync::Arc;

use af_linalg::Matrix;

use crate::Result;
use crate::numbers::Scalar;
use crate::source::Source;

/// Samples of each lead that are gathered in turn, so that leads which share pages find them loaded.
const STEP: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Array {
    /// As the tool that wrote it shows it.
    pub shape: Vec<usize>,
    /// The last index runs fastest, as in NumPy. Otherwise the first does, as in MATLAB.
    pub row_major: bool,
    pub values: Values,
}

#[derive(Clone)]
pub(super) enum Values {
    Stored {
        bytes: Arc<Vec<u8>>,
        start: usize,
        scalar: Scalar,
        big_endian: bool,
    },
    #[cfg(any(feature = "mat73", feature = "numpy"))]
    Paged(Arc<super::pages::Pages>),
}

impl Array {
    pub(super) fn column_major(shape: Vec<usize>, values: Values) -> Self {
        Self { shape, row_major: false, values }
    }

    pub(super) fn count(&self) -> usize {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length))
    }

    /// Its longest side; 0 if it is empty.
    pub(super) fn length(&self) -> usize {
        self.shape.iter().copied().max().unwrap_or(1).min(self.count())
    }

    pub(super) fn is_vector(&self) -> bool {
        self.length() == self.count()
    }

    /// As in `5000x12`.
    pub(super) fn size(&self) -> String {
        self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
    }

    /// The distance between neighbours along an axis.
    pub(super) fn stride(&self, axis: usize) -> usize {
        let faster = if self.row_major { &self.shape[axis + 1..] } else { &self.shape[..axis] };
        faster.iter().product()
    }

    pub(super) fn series(&self, first: usize, stride: usize, count: usize) -> Series {
        Series { values: self.values.clone(), first, stride, count }
    }

    /// Its values in the stored order, if there are no more than `most` and they can be read.
    pub(super) fn numbers(&self, most: usize) -> Option<Vec<f64>> {
        let count = Some(self.count()).filter(|&count| count <= most)?;
        self.series(0, 1, count).values(0..count).ok()
    }

    pub(super) fn scalar(&self) -> Option<f64> {
        self.numbers(1)?.pop()
    }

    /// The rows of a matrix of MATLAB's characters.
    pub(super) fn texts(&self) -> Vec<String> {
        let codes = self.numbers(super::variables::MAX_TEXT).filter(|codes| !codes.is_empty());
        let Some(codes) = codes else { return vec![String::new()] };
        let rows = self.shape.first().copied().unwrap_or(1);
        let letter =
            |&code: &f64| char::from_u32(code as u32).filter(|&c| c != '\0').unwrap_or(' ');
        let row = |row: usize| codes[row..].iter().step_by(rows).map(letter).collect::<String>();
        (0..rows).map(|index| row(index).trim().to_owned()).collect()
    }
}

/// Values of an array along one of its axes.
#[derive(Clone)]
pub(super) struct Series {
    values: Values,
    first: usize,
    stride: usize,
    pub count: usize,
}

impl Series {
    fn fill(&self, start: usize, out: &mut [f64]) -> Result<()> {
        let first = self.first + start * self.stride;
        match &self.values {
            Values::Stored { bytes, start, scalar, big_endian } => {
                for (t, value) in out.iter_mut().enumerate() {
                    *value = scalar.get(&bytes[*start..], first + t * self.stride, *big_endian);
                }
                Ok(())
            }
            #[cfg(any(feature = "mat73", feature = "numpy"))]
            Values::Paged(pages) => pages.gather(first, self.stride, out),
        }
    }

    /// Those in `range`, as far as it has them.
    pub(super) fn values(&self, range: Range<usize>) -> Result<Vec<f64>> {
        let mut values = vec![0.0; range.end.min(self.count).saturating_sub(range.start)];
        self.fill(range.start, &mut values).map(|()| values)
    }

    /// Pieces that cover it, each with its start.
    pub(super) fn pieces(&self) -> impl Iterator<Item = Result<(usize, Vec<f64>)>> {
        (0..self.count).step_by(STEP).map(|start| Ok((start, self.values(start..start + STEP)?)))
    }

    /// As times and the positions of beats do, and no ECG does.
    pub(super) fn only_rises(&self) -> bool {
        let mut last = f64::NEG_INFINITY;
        let mut rises = |value: &f64| std::mem::replace(&mut last, *value) < *value;
        self.pieces().all(|piece| piece.is_ok_and(|(_, values)| values.iter().all(&mut rises)))
    }
}

impl Source for Vec<Series> {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        for start in (0..range.len()).step_by(STEP) {
            let end = range.len().min(start + STEP);
            for (row, &channel) in out.iter_rows_mut().zip(channels) {
                self[channel].fill(range.start + start, &mut row[start..end])?;
            }
        }
        Ok(())
    }
}
