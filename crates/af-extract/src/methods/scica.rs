use af_bss::{Constraint, Reference, Scica};

use super::com2::{MAX_ITERATIONS, TOLERANCE};
use super::components::{COMPONENTS, separate};
use super::projection::PROJECTION;
use super::{Input, Method, Output};
use crate::Result;

pub(super) const SOFT_PCA: Method = Method {
    name: "scica-soft-pca",
    help: "ICA, constrained by the main lead pattern of the T-Q intervals",
    reference: "Bonizzi, Phlypo, Zarzoso, Meste and Fred",
    fewest_leads: 2,
    fewest_beats: 2,
    parameters: &[MAX_ITERATIONS, TOLERANCE, PROJECTION, COMPONENTS],
    run: |input| run(input, Constraint::Soft, Reference::Pca),
};

pub(super) const SOFT_ICA: Method = Method {
    name: "scica-soft-ica",
    help: "ICA, constrained by the atrial component of the T-Q intervals",
    run: |input| run(input, Constraint::Soft, Reference::Ica),
    ..SOFT_PCA
};

pub(super) const HARD_PCA: Method = Method {
    name: "scica-hard-pca",
    help: "The main lead pattern of the T-Q intervals, as a spatial filter",
    run: |input| run(input, Constraint::Hard, Reference::Pca),
    ..SOFT_PCA
};

pub(super) const HARD_ICA: Method = Method {
    name: "scica-hard-ica",
    help: "The atrial component of the T-Q intervals, as a spatial filter",
    run: |input| run(input, Constraint::Hard, Reference::Ica),
    ..SOFT_PCA
};

fn run(input: &Input<'_>, constraint: Constraint, reference: Reference) -> Result<Output> {
    let options = input.options;
    let scica = Scica::new(constraint, reference)
        .with_max_iterations(options.get(&MAX_ITERATIONS)?)
        .with_tolerance(options.get(&TOLERANCE)?);
    let quiet = input.prepared.tq_intervals(&input.prepared.beats);
    separate(input, |x| scica.extract(x, input.prepared.fs, &quiet))
}
