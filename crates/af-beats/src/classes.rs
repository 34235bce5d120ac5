//! Sorts beats by the shape and size of their QRS complex, and aligns them.

use std::ops::Range;

use af_linalg::{kernels, stats};

use crate::downsampled::Downsampled;
use crate::frames::{Frames, common_energy, energy, summit};
use crate::prepare::correlate;

/// Shapes are compared by their slope at this scale, which neither the baseline nor muscle sways.
const SCALE_S: f64 = 0.009;
const HALF_WIDTH_S: f64 = 0.08;
/// How far a beat may move to meet a template.
const SHIFT_S: f64 = 0.056;
/// A beat belongs to a class if it differs by at most this share of its energy...
const TOLERANCE: f64 = 0.2;
/// ...plus this many times the energy of the f-waves and noise around it.
const NOISE_ALLOWANCE: f64 = 3.0;
/// A beat is compared with no more classes than this, which keeps the cost linear.
const OPEN_CLASSES: usize = 16;

/// The leads' slopes, with the noisy leads turned down.
pub(crate) struct Shapes {
    slopes: Frames,
    pub(crate) weights: Vec<f64>,
    half: isize,
    shift: isize,
}

/// A beat's place, in fractional samples of the downsampled signal, and its class.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub(crate) position: f64,
    pub(crate) class: usize,
}

/// How a beat compares with a template, where the two agree best. Energies are of the part seen.
#[derive(Clone, Copy)]
struct Match {
    position: f64,
    beat: f64,
    template: f64,
    difference: f64,
}

impl Match {
    /// At most 1 if the beat is of the template's class.
    fn misfit(&self, noise: f64) -> f64 {
        self.difference
            / (TOLERANCE * self.beat.min(self.template) + NOISE_ALLOWANCE * noise + 1e-30)
    }
}

impl Shapes {
    pub(crate) fn new(signal: &Downsampled) -> Self {
        let (reach, scale) = (signal.samples(3.0 * SCALE_S), SCALE_S * signal.fs);
        let offsets = (0..=2 * reach).map(|k| (k as f64 - reach as f64) / scale);
        let taps: Vec<f64> = offsets.map(|u| u * (-0.5 * u * u).exp()).collect();
        let (mut slopes, mut padded) = (signal.leads.clone(), Vec::new());
        let mut noises = Vec::new();
        for row in slopes.iter_rows_mut() {
            padded.clear();
            padded.resize(reach, row[0]);
            padded.extend_from_slice(row);
            padded.resize(row.len() + 2 * reach, row[row.len() - 1]);
            correlate(&padded, &taps, row);
            noises.push(stats::median(row.iter().step_by(7).map(|slope| slope * slope)));
        }
        let usual = stats::median(noises.iter().copied()) + 1e-3 * stats::mean(&noises) + 1e-20;
        let weights: Vec<f64> =
            noises.iter().map(|noise| (usual / (usual + noise)).sqrt()).collect();
        for (row, weight) in slopes.iter_rows_mut().zip(&weights) {
            row.iter_mut().for_each(|slope| *slope *= weight);
        }
        let (half, shift) = (signal.samples(HALF_WIDTH_S), signal.samples(SHIFT_S));
        let slopes = Frames::new(&slopes, 3 * half + 4 * shift + 8);
        Self { slopes, weights, half: half as isize, shift: shift as isize }
    }

    fn window(&self, centre: isize) -> &[f64] {
        self.slopes.get(centre - self.half..centre + self.half + 1)
    }

    /// The part of the window at `centre` that lies in the signal.
    fn seen(&self, centre: isize) -> Range<usize> {
        let index =
            |frame: isize| (frame - centre + self.half).clamp(0, 2 * self.half + 1) as usize;
        index(1) * self.slopes.leads..index((self.slopes.len - 1).max(1)) * self.slopes.leads
    }

    fn is_cut(&self, position: usize) -> bool {
        !(self.half..self.slopes.len - self.half).contains(&(position as isize))
    }

    fn shape(&self, position: f64) -> Vec<f64> {
        let mut shape = vec![0.0; self.window(0).len()];
        self.slopes.add_to(&mut shape, position - self.half as f64);
        shape
    }

    /// The energy of the slopes in the window at a position; 0 beyond the signal.
    pub(crate) fn energy(&self, position: usize) -> f64 {
        energy(self.window((position as isize).min(self.slopes.len + self.half)))
    }

    /// The energy of the background in a window: the quieter of those before and after the QRS.
    pub(crate) fn noise(&self, position: usize) -> f64 {
        let sides = [-2, 2].map(|side| position as isize + side * self.half);
        let inside = sides.into_iter().filter(|&side| side >= 0 && !self.is_cut(side as usize));
        inside.map(|side| energy(self.window(side))).reduce(f64::min).unwrap_or(0.0)
    }

    fn compare(&self, near: usize, template: &[f64]) -> Match {
        let (reach, near) = (if self.is_cut(near) { 2 } else { 1 } * self.shift, near as isize);
        let whole = energy(template);
        // The energy that subtracting the template takes away.
        let position = summit(near - reach..near + reach + 1, |centre| {
            let seen = self.seen(centre);
            let part = &template[seen.clone()];
            let own = if part.len() == template.len() { whole } else { energy(part) };
            2.0 * kernels::dot(&self.window(centre)[seen], part) - own
        });
        let (shape, seen) = (self.shape(position), self.seen(position.round() as isize));
        let (shape, part) = (&shape[seen.clone()], &template[seen]);
        let (beat, template) = (energy(shape), energy(part));
        // Moving away from the beat must not hide it.
        let beat = beat.max(energy(&self.window(near)[self.seen(near)]));
        Match {
            position,
            beat,
            template,
            difference: beat + template - 2.0 * kernels::dot(shape, part),
        }
    }

    /// One Gauss-Newton step, which is free of the bias that a parabola has.
    fn refine(&self, position: f64, template: &[f64]) -> f64 {
        let [mut error, mut slope, early] =
            [0.0, 0.25, -0.25].map(|step| self.shape(position + step));
        kernels::add_scaled(&mut error, -1.0, template);
        kernels::add_scaled(&mut slope, -1.0, &early);
        position - (0.5 * kernels::dot(&error, &slope) / (energy(&slope) + 1e-30)).clamp(-0.5, 0.5)
    }

    /// The centre of the slopes' energy around a position.
    fn centre(&self, position: usize) -> f64 {
        let frames = self.window(position as isize).chunks_exact(self.slopes.leads);
        let (moment, total) =
            frames.zip(-self.half..).fold((0.0, 1e-30), |(moment, total), (frame, k)| {
                let energy = common_energy(frame.iter().copied());
                (moment + k as f64 * energy, total + energy)
            });
        (position as f64 + moment / total).clamp(0.0, (self.slopes.len - 1) as f64)
    }
}

struct Class {
    template: Vec<f64>,
    count: usize,
}

impl Class {
    fn add(&mut self, shape: &[f64]) {
        self.count += 1;
        let share = 1.0 / self.count as f64;
        self.template
            .iter_mut()
            .zip(shape)
            .for_each(|(mean, value)| *mean += share * (value - *mean));
    }
}

pub(crate) fn classify(shapes: &Shapes, positions: &[usize]) -> Vec<Member> {
    let centres: Vec<usize> =
        positions.iter().map(|&near| shapes.centre(near).round() as usize).collect();
    let noises: Vec<f64> = centres.iter().map(|&centre| shapes.noise(centre)).collect();
    let usual = stats::median(noises.iter().copied());
    let beats: Vec<(usize, f64)> =
        centres.into_iter().zip(noises).map(|(c, noise)| (c, noise.max(usual))).collect();

    // The first round learns the templates, and the second lets the large classes choose first.
    let whole = beats.iter().filter(|&&(centre, _)| !shapes.is_cut(centre));
    let mut sorter = Sorter { shapes, classes: Vec::new(), open: Vec::new() };
    for &(centre, noise) in whole {
        sorter.place(centre, noise, true);
    }
    sorter.open.retain(|&class| sorter.classes[class].count > 1);
    let mut members: Vec<Member> =
        beats.iter().map(|&(centre, noise)| sorter.place(centre, noise, false)).collect();
    rank(&mut members, |member| &mut member.class);
    members
}

/// Numbers the classes from the largest down, so that no number is left without a beat.
pub(crate) fn rank<T>(beats: &mut [T], class: impl Fn(&mut T) -> &mut usize) {
    let count = beats.iter_mut().map(|beat| *class(beat) + 1).max().unwrap_or(0);
    let mut sizes = vec![0_usize; count];
    beats.iter_mut().for_each(|beat| sizes[*class(beat)] += 1);
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&class| std::cmp::Reverse(sizes[class]));
    let mut ranks = vec![0; count];
    order.iter().enumerate().for_each(|(rank, &class)| ranks[class] = rank);
    beats.iter_mut().map(class).for_each(|class| *class = ranks[*class]);
}

/// The indices of the beats, class by class, in equal runs of at most `longest` successive beats.
pub(crate) fn runs(classes: impl Iterator<Item = usize>, longest: usize) -> Vec<Vec<usize>> {
    let mut order: Vec<(usize, usize)> = classes.zip(0..).collect();
    order.sort_unstable();
    let classes = order.chunk_by(|a, b| a.0 == b.0);
    let runs = classes.flat_map(|class| {
        let count = class.len().div_ceil(longest);
        (0..count).map(move |k| &class[k * class.len() / count..(k + 1) * class.len() / count])
    });
    runs.map(|run| run.iter().map(|&(_, index)| index).collect()).collect()
}

struct Sorter<'a> {
    shapes: &'a Shapes,
    classes: Vec<Class>,
    /// The classes that take new members, largest first.
    open: Vec<usize>,
}

impl Sorter<'_> {
    /// Puts a beat in the largest class that it fits, or in a new one.
    fn place(&mut self, centre: usize, noise: f64, learning: bool) -> Member {
        let cut = self.shapes.is_cut(centre);
        let fitting = self.open.iter().find_map(|&class| {
            let template = &self.classes[class].template;
            let found = self.shapes.compare(centre, template);
            // Filters distort a QRS that an edge cuts, and a class of its own is of no use there.
            let limit = if cut && found.template < 0.98 * energy(template) { 4.0 } else { 1.0 };
            (found.misfit(noise) <= limit).then_some(Member { position: found.position, class })
        });
        // Too little is left of a QRS at the very edge to tell it from the commonest.
        let commonest = self.open.first().filter(|_| cut).and_then(|&class| {
            let template = &self.classes[class].template;
            let found = self.shapes.compare(centre, template);
            let member = Member { position: found.position, class };
            (found.template < 0.6 * energy(template)).then_some(member)
        });
        let Some(mut member) = fitting.or(commonest) else {
            let (position, class) = (centre as f64, self.classes.len());
            self.classes.push(Class { template: self.shapes.shape(position), count: 1 });
            if !cut {
                self.open.truncate(OPEN_CLASSES - 1);
                let ahead = self.open.partition_point(|&other| self.classes[other].count > 1);
                self.open.insert(ahead, class);
            }
            return Member { position, class };
        };
        if learning {
            self.classes[member.class].add(&self.shapes.shape(member.position));
            self.open.sort_by_key(|&class| std::cmp::Reverse(self.classes[class].count));
        } else if !cut {
            member.position =
                self.shapes.refine(member.position, &self.classes[member.class].template);
        }
        member
    }
}
