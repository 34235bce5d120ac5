use std::ops::Range;

/// The runs of missing (NaN or infinite) samples in one lead.
pub fn gaps(lead: &[f64]) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    if af_linalg::kernels::all_finite(lead) {
        return found;
    }
    for t in (0..lead.len()).filter(|&t| !lead[t].is_finite()) {
        match found.last_mut() {
            Some(gap) if gap.end == t => gap.end += 1,
            _ => found.push(t..t + 1),
        }
    }
    found
}
