/// One heartbeat. Times are in seconds from the first sample, and lie outside the signal where
/// an edge cuts the beat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// The sample nearest to the main deflection of the QRS, or the one that the caller gave.
    pub sample: usize,
    /// The main deflection, aligned within the class to a fraction of a sample.
    pub time_s: f64,
    /// Beats of one shape and size share a class. 0 is the commonest, 1 the next, and so on.
    pub class: usize,
    /// The start of the QRS complex.
    pub qrs_onset_s: f64,
    /// The end of the QRS complex.
    pub qrs_end_s: f64,
    /// The end of the T wave. At fast rates it may come after the next beat's onset.
    pub t_end_s: f64,
}
