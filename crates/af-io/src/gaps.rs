use std::ops::Range;

use af_linalg::Matrix;

use crate::source::Source;
use crate::{Result, limits};

/// Runs of missing samples between those that a file stores.
pub(crate) struct Gaps {
    /// The stretches of stored samples, and where each starts in the recording.
    stretches: Vec<(Range<usize>, usize)>,
    missing: usize,
}

impl Gaps {
    /// Each gap is a position among the `stored` samples, ascending, and the gap's length.
    pub(crate) fn new(stored: usize, gaps: &[(usize, u64)]) -> Result<Self> {
        let total = gaps.iter().fold(stored as u64, |total, gap| total.saturating_add(gap.1));
        limits::check_samples(total)?;
        let (mut stretches, mut start, mut missing) = (Vec::new(), 0, 0);
        for &(at, length) in gaps.iter().filter(|gap| gap.1 > 0).chain([&(stored, 0)]) {
            stretches.push((start..at, start + missing));
            (start, missing) = (at, missing + length as usize);
        }
        Ok(Self { stretches, missing })
    }

    /// The number of samples, missing ones included.
    pub(crate) fn count(&self) -> usize {
        self.stretches.last().map_or(0, |(stored, start)| start + stored.len())
    }

    pub(crate) fn note(&self) -> Option<String> {
        let (gaps, missing) = (self.stretches.len() - 1, self.missing);
        (gaps > 0).then(|| {
            format!("the file skips {missing} samples in {gaps} gap(s), which are kept as missing")
        })
    }

    /// As [`Source::read`], with `range` counting the missing samples too.
    pub(crate) fn read(
        &self,
        inner: &mut dyn Source,
        channels: &[usize],
        range: Range<usize>,
        out: &mut Matrix,
    ) -> Result<()> {
        if self.missing == 0 {
            return inner.read(channels, range, out);
        }
        let first =
            self.stretches.partition_point(|(stored, start)| start + stored.len() <= range.start);
        let end = self.stretches.partition_point(|(_, start)| *start < range.end);
        let clip = |(stored, start): &(Range<usize>, usize)| {
            let from = range.start.max(*start);
            let length = range.end.min(start + stored.len()) - from;
            (stored.start + from - start, from - range.start, length)
        };
        let parts: Vec<_> = self.stretches[first..end.max(first)].iter().map(clip).collect();
        out.as_mut_slice().fill(f64::NAN);
        let total: usize = parts.iter().map(|part| part.2).sum();
        let Some(&(origin, ..)) = parts.first().filter(|_| total > 0) else { return Ok(()) };
        let mut stored = limits::allocate(channels.len(), total)?;
        inner.read(channels, origin..origin + total, &mut stored)?;
        for (row, stored) in out.iter_rows_mut().zip(stored.iter_rows()) {
            for &(from, to, length) in &parts {
                row[to..][..length].copy_from_slice(&stored[from - origin..][..length]);
            }
        }
        Ok(())
    }
}

impl Source for (Gaps, Box<dyn Source>) {
    fn read(&mut self, channels: &[usize], range: Range<usize>, out: &mut Matrix) -> Result<()> {
        self.0.read(&mut *self.1, channels, range, out)
    }
}
