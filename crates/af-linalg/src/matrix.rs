use std::ops::{Index, IndexMut, Range};

use faer::{MatMut, MatRef};

use crate::error::{Result, same_size};
use crate::kernels;

/// An owned, row-major matrix. A multichannel signal has one row per channel.
///
/// Indexing out of bounds panics, as it does for a slice; operations on two matrices return an
/// error when the shapes disagree.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    data: Vec<f64>,
    rows: usize,
    cols: usize,
}

/// A borrowed block of a [`Matrix`] or of a slice. Each row is contiguous.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    data: &'a [f64],
    rows: usize,
    cols: usize,
    stride: usize,
}

impl Matrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self { data: vec![0.0; rows.saturating_mul(cols)], rows, cols }
    }

    /// The identity.
    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| if i == j { 1.0 } else { 0.0 })
    }

    /// A matrix of `value(row, col)`, called row by row.
    pub fn from_fn(rows: usize, cols: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut data = Vec::with_capacity(rows.saturating_mul(cols));
        for row in 0..rows {
            data.extend((0..cols).map(|col| value(row, col)));
        }
        Self { data, rows, cols }
    }

    /// Takes `rows * cols` values, row after row.
    pub fn from_vec(rows: usize, cols: usize, data: Vec<f64>) -> Result<Self> {
        same_size(rows.saturating_mul(cols), data.len())?;
        Ok(Self { data, rows, cols })
    }

    /// Copies rows of equal length.
    pub fn from_rows<R: AsRef<[f64]>>(rows: &[R]) -> Result<Self> {
        let cols = rows.first().map_or(0, |row| row.as_ref().len());
        let mut data = Vec::with_capacity(rows.len() * cols);
        for row in rows {
            same_size(cols, row.as_ref().len())?;
            data.extend_from_slice(row.as_ref());
        }
        Ok(Self { data, rows: rows.len(), cols })
    }

    /// The number of rows (channels).
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns (samples).
    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// One row.
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.data[row * self.cols..][..self.cols]
    }

    /// One row, to change.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.data[row * self.cols..][..self.cols]
    }

    /// Two different rows, to change together.
    pub fn row_pair_mut(&mut self, first: usize, second: usize) -> (&mut [f64], &mut [f64]) {
        let cols = self.cols;
        let (head, tail) = self.data.split_at_mut(first.max(second) * cols);
        let (low, high) = (&mut head[first.min(second) * cols..][..cols], &mut tail[..cols]);
        if first < second { (low, high) } else { (high, low) }
    }

    /// The rows in order.
    pub fn iter_rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.view().iter_rows()
    }

    /// The rows in order, to change. A matrix without columns yields none.
    pub fn iter_rows_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f64]> {
        self.data.chunks_exact_mut(self.cols.max(1))
    }

    /// A copy of one column.
    pub fn column(&self, col: usize) -> Vec<f64> {
        self.iter_rows().map(|row| row[col]).collect()
    }

    /// All values, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        &self.data
    }

    /// All values, row after row, to change.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.data
    }

    /// Gives up the values, row after row.
    pub fn into_vec(self) -> Vec<f64> {
        self.data
    }

    /// Borrows the whole matrix.
    #[inline]
    pub fn view(&self) -> View<'_> {
        View { data: &self.data, rows: self.rows, cols: self.cols, stride: self.cols }
    }

    /// The transpose.
    pub fn transposed(&self) -> Self {
        let mut out = Self::zeros(self.cols, self.rows);
        // The inner loop runs along the longer side.
        if self.rows < self.cols {
            for (col, row) in self.iter_rows().enumerate() {
                out.iter_rows_mut().zip(row).for_each(|(target, value)| target[col] = *value);
            }
        } else {
            for (col, row) in out.iter_rows_mut().enumerate() {
                let sources = self.data.chunks_exact(self.cols);
                row.iter_mut().zip(sources).for_each(|(value, source)| *value = source[col]);
            }
        }
        out
    }

    /// Multiplies every value by `factor`.
    pub fn scale(&mut self, factor: f64) {
        let values = self.data.iter_mut();
        kernels::vectorized(
            #[inline(always)]
            || values.for_each(|value| *value *= factor),
        );
    }

    /// Adds `factor * other`.
    pub fn add_scaled(&mut self, factor: f64, other: View<'_>) -> Result<()> {
        same_size(self.rows, other.rows)?;
        same_size(self.cols, other.cols)?;
        if other.stride == other.cols {
            // One pass: rows can be as short as a frame of leads.
            kernels::add_scaled(&mut self.data, factor, other.data);
            return Ok(());
        }
        for (row, source) in self.iter_rows_mut().zip(other.iter_rows()) {
            kernels::add_scaled(row, factor, source);
        }
        Ok(())
    }

    /// Subtracts from each row its mean.
    pub fn center_rows(&mut self) {
        for row in self.iter_rows_mut() {
            let mean = crate::stats::mean(row);
            row.iter_mut().for_each(|value| *value -= mean);
        }
    }

    /// The sum of the diagonal.
    pub fn trace(&self) -> f64 {
        (0..self.rows.min(self.cols)).map(|i| self[(i, i)]).sum()
    }

    pub(crate) fn from_faer(source: MatRef<'_, f64>) -> Self {
        Self::from_fn(source.nrows(), source.ncols(), |i, j| source[(i, j)])
    }

    pub(crate) fn faer_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_row_major_slice_mut(&mut self.data, self.rows, self.cols)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, col): (usize, usize)) -> &f64 {
        &self.row(row)[col]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, col): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(row)[col]
    }
}

impl<'a> View<'a> {
    /// Views `rows * cols` values, row after row.
    pub fn new(data: &'a [f64], rows: usize, cols: usize) -> Result<Self> {
        same_size(rows.saturating_mul(cols), data.len())?;
        Ok(Self { data, rows, cols, stride: cols })
    }

    /// Views every whole window of `width` values, `hop` apart, as a row. The rows may overlap,
    /// which turns a multichannel convolution into one matrix product.
    pub fn windows(data: &'a [f64], width: usize, hop: usize) -> Self {
        let rows = data.len().checked_sub(width).map_or(0, |spare| spare / hop.max(1) + 1);
        Self { data, rows, cols: width, stride: hop.max(1) }
    }

    /// Views a slice as one row.
    pub fn from_row(data: &'a [f64]) -> Self {
        Self { data, rows: 1, cols: data.len(), stride: data.len() }
    }

    /// The number of rows (channels).
    #[inline]
    pub fn rows(self) -> usize {
        self.rows
    }

    /// The number of columns (samples).
    #[inline]
    pub fn cols(self) -> usize {
        self.cols
    }

    /// One row.
    #[inline]
    pub fn row(self, row: usize) -> &'a [f64] {
        assert!(row < self.rows, "row {row} of {}", self.rows);
        &self.data[row * self.stride..][..self.cols]
    }

    /// The rows in order.
    pub fn iter_rows(self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone {
        (0..self.rows).map(move |row| self.row(row))
    }

    /// The columns in `range`, as far as they exist.
    pub fn columns(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.cols);
        let start = range.start.min(end);
        Self { data: self.data.get(start..).unwrap_or_default(), cols: end - start, ..self }
    }

    /// The rows in `range`, as far as they exist.
    pub fn row_range(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.rows);
        let start = range.start.min(end);
        let data = self.data.get(start * self.stride..).unwrap_or_default();
        Self { data, rows: end - start, ..self }
    }

    /// A copy of the given rows, in the given order.
    pub fn select_rows(self, rows: &[usize]) -> Matrix {
        let mut data = Vec::with_capacity(rows.len() * self.cols);
        rows.iter().for_each(|&row| data.extend_from_slice(self.row(row)));
        Matrix { data, rows: rows.len(), cols: self.cols }
    }

    /// A copy of the given column ranges, joined.
    pub fn join_columns(self, ranges: &[Range<usize>]) -> Matrix {
        let parts: Vec<Self> = ranges.iter().map(|range| self.columns(range.clone())).collect();
        let cols = parts.iter().map(|part| part.cols).sum();
        let mut data = Vec::with_capacity(self.rows * cols);
        for row in 0..self.rows {
            parts.iter().for_each(|part| data.extend_from_slice(part.row(row)));
        }
        Matrix { data, rows: self.rows, cols }
    }

    /// An owned copy.
    pub fn to_matrix(self) -> Matrix {
        self.join_columns(std::slice::from_ref(&(0..self.cols)))
    }

    /// Whether no value is NaN or infinite.
    pub fn is_finite(self) -> bool {
        if self.stride == self.cols {
            return kernels::all_finite(&self.data[..self.rows * self.cols]);
        }
        self.iter_rows().all(kernels::all_finite)
    }

    pub(crate) fn faer(self) -> MatRef<'a, f64> {
        if self.rows == 0 || self.cols == 0 {
            return MatRef::from_row_major_slice(&[], self.rows, self.cols);
        }
        MatRef::from_row_major_slice_with_stride(self.data, self.rows, self.cols, self.stride)
    }
}
