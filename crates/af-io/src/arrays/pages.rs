//! The values of an array that stays in its file, loaded a page at a time.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, Result};

/// The values that are kept loaded: 32 MB, or two pages if those are larger.
const KEPT_VALUES: usize = 1 << 22;
/// The same where the layout scatters one record over all pages: 4 GB.
const KEPT_SCATTERED_VALUES: usize = 1 << 29;

type Load = Box<dyn Fn(usize) -> Result<Vec<f64>> + Send + Sync>;

pub(super) struct Pages {
    page_length: usize,
    /// Gives the page of this number. Only the last may be shorter.
    load: Load,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    pages: HashMap<usize, Arc<Vec<f64>>>,
    /// The oldest first.
    order: VecDeque<usize>,
    is_scattered: bool,
}

impl Pages {
    pub(super) fn new(
        page_length: usize,
        load: impl Fn(usize) -> Result<Vec<f64>> + Send + Sync + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            page_length: page_length.max(1),
            load: Box::new(load),
            kept: Mutex::default(),
        })
    }

    pub(super) fn page_length(&self) -> usize {
        self.page_length
    }

    /// Keeps the pages, as every read will need all of the array's `count` values.
    pub(super) fn keep_all(&self, count: usize) -> Result<()> {
        if count > KEPT_SCATTERED_VALUES {
            return Err(Error::limit(format!(
                "an array that is stored neither record by record nor sample by sample has a limit of {KEPT_SCATTERED_VALUES} values"
            )));
        }
        self.kept.lock().unwrap_or_else(PoisonError::into_inner).is_scattered = true;
        Ok(())
    }

    fn page(&self, number: usize) -> Result<Arc<Vec<f64>>> {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(page) = kept.pages.get(&number) {
            return Ok(page.clone());
        }
        if !kept.is_scattered
            && kept.order.len() >= (KEPT_VALUES / self.page_length).max(2)
            && let Some(oldest) = kept.order.pop_front()
        {
            kept.pages.remove(&oldest);
        }
        let page = Arc::new((self.load)(number)?);
        kept.order.push_back(number);
        kept.pages.insert(number, page.clone());
        Ok(page)
    }

    /// Fills `out` with every `stride`th value from `index`.
    pub(super) fn gather(
        &self,
        mut index: usize,
        stride: usize,
        mut out: &mut [f64],
    ) -> Result<()> {
        while !out.is_empty() {
            let page = self.page(index / self.page_length)?;
            let rest = page.get(index % self.page_length..).filter(|rest| !rest.is_empty());
            let values = rest.ok_or_else(super::truncated)?.iter().step_by(stride);
            let (filled, left) = out.split_at_mut(values.len().min(out.len()));
            filled.iter_mut().zip(values).for_each(|(slot, value)| *slot = *value);
            (index, out) = (index + filled.len() * stride, left);
        }
        Ok(())
    }
}
