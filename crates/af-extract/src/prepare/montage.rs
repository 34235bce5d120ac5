//! Which standard lead each channel is. The names say so, and the limb leads' sums confirm them:
//! III = II − I, aVR = −(I + II)/2, aVL = I − II/2 and aVF = II − I/2.

use af_linalg::Matrix;
use af_record::STANDARD_LEADS;

use super::screen::{Lead, State};
use crate::{Message, Notice, Setting};

pub(super) const LIMB_LEADS: usize = 6;
const CHEST_LEADS: usize = 6;
/// A sum holds if it leaves less than this share of the power. Rounding leaves under 0.002.
pub(super) const DERIVED_SHARE: f64 = 0.02;
/// Each limb lead in terms of I and II.
const FROM_I_AND_II: [[f64; 2]; LIMB_LEADS] =
    [[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0], [-0.5, -0.5], [1.0, -0.5], [-0.5, 1.0]];
/// The search for the limb leads is cubic in the channels, and a map has none.
const MOST_SEARCHED: usize = 32;
/// V1 lies over the right atrium.
const NEAR_ATRIA: usize = LIMB_LEADS;

#[derive(Debug)]
pub(super) struct Montage {
    /// For each channel, its place among the standard leads.
    pub(super) roles: Vec<Option<usize>>,
    limbs: Limbs,
}

/// What the limb leads' sums show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Limbs {
    /// There are too few, or they were never recorded at once.
    Untested,
    AddUp,
    /// They would add up, with a gain for each.
    Rescaled,
    /// Other channels than those so named add up.
    Elsewhere,
    Broken,
}

/// The products of the channels' changes, which offsets and wander do not affect.
struct Products<'a>(&'a Matrix);

impl Products<'_> {
    /// Whether channel `k` is this weighted sum of the two channels of `basis`.
    fn is_sum(&self, k: usize, [a, b]: [usize; 2], weights: [f64; 2]) -> bool {
        let terms = [(k, -1.0), (a, weights[0]), (b, weights[1])];
        let pairs = terms.iter().flat_map(|i| terms.map(|j| i.1 * j.1 * self.0[(i.0, j.0)]));
        let mean_power = terms.iter().map(|&(i, w)| w * w * self.0[(i, i)]).sum::<f64>() / 3.0;
        pairs.sum::<f64>() < DERIVED_SHARE * mean_power
    }

    /// The least-squares weights of that sum.
    fn fitted(&self, k: usize, [a, b]: [usize; 2]) -> [f64; 2] {
        let c = |i, j| self.0[(i, j)];
        solve([[c(a, a), c(a, b)], [c(a, b), c(b, b)]], [c(k, a), c(k, b)])
    }

    /// The channels that add up as the six limb leads do. One of the last four may be lacking.
    fn find_limbs(&self, live: &[usize]) -> Option<[Option<usize>; LIMB_LEADS]> {
        let pairs = live.iter().flat_map(|&a| live.iter().map(move |&b| [a, b]));
        let limbs = pairs.filter(|[a, b]| a != b).map(|basis| {
            let mut taken = basis.to_vec();
            std::array::from_fn(|role| {
                basis.get(role).copied().or_else(|| {
                    let mut free = live.iter().copied().filter(|k| !taken.contains(k));
                    let found = free.find(|&k| self.is_sum(k, basis, FROM_I_AND_II[role]));
                    taken.extend(found);
                    found
                })
            })
        });
        let count = |limbs: &[Option<usize>; LIMB_LEADS]| limbs.iter().flatten().count();
        limbs.filter(|limbs| count(limbs) >= LIMB_LEADS - 1).min_by_key(|it| LIMB_LEADS - count(it))
    }

    /// Tests channels that are named as these limb leads.
    fn test(&self, named: &[(usize, usize)]) -> Limbs {
        let [(role_a, a), (role_b, b), others @ ..] = named else { return Limbs::Untested };
        let (basis, [u, v]) = ([*a, *b], [FROM_I_AND_II[*role_a], FROM_I_AND_II[*role_b]]);
        let expected = |role: usize| solve([[u[0], v[0]], [u[1], v[1]]], FROM_I_AND_II[role]);
        let rescaled = |&(role, k): &(usize, usize)| {
            let fitted = self.fitted(k, basis);
            self.is_sum(k, basis, fitted) && (0..2).all(|i| fitted[i] * expected(role)[i] > 0.0)
        };
        if others.is_empty() {
            Limbs::Untested
        } else if others.iter().all(|&(role, k)| self.is_sum(k, basis, expected(role))) {
            Limbs::AddUp
        } else if others.iter().all(rescaled) {
            Limbs::Rescaled
        } else {
            Limbs::Broken
        }
    }
}

fn solve([[a, b], [c, d]]: [[f64; 2]; 2], [y, z]: [f64; 2]) -> [f64; 2] {
    [y * d - b * z, a * z - y * c].map(|value| value / (a * d - b * c))
}

impl Montage {
    /// `products` are those of the channels' changes, if the live ones were ever there at once.
    pub(super) fn new(names: &[String], leads: &[Lead], products: Option<&Matrix>) -> Self {
        let role = |name: &String| STANDARD_LEADS.iter().position(|lead| lead == name);
        let mut montage = Self { roles: names.iter().map(role).collect(), limbs: Limbs::Untested };
        let Some(products) = products.map(Products) else { return montage };
        let live: Vec<usize> =
            (0..leads.len()).filter(|&k| leads[k].state == State::Live).collect();
        let limb = |&k: &usize| Some((montage.roles[k].filter(|&role| role < LIMB_LEADS)?, k));
        let mut named: Vec<_> = live.iter().filter_map(limb).collect();
        named.sort_unstable();
        montage.limbs = products.test(&named);

        let in_doubt = montage.limbs == Limbs::Broken || named.is_empty();
        let search = in_doubt && live.len() <= MOST_SEARCHED;
        if let Some(limbs) = search.then(|| products.find_limbs(&live)).flatten() {
            let moved = |&(role, k): &(usize, usize)| limbs[role].is_some_and(|found| found != k);
            if named.is_empty() || named.iter().any(moved) {
                montage.limbs = if named.is_empty() { Limbs::AddUp } else { Limbs::Elsewhere };
                montage.assign(limbs, !named.is_empty());
            }
        }
        montage
    }

    /// Gives the limb leads their roles. Beside all six, six more channels are V1 to V6.
    fn assign(&mut self, limbs: [Option<usize>; LIMB_LEADS], names_are_wrong: bool) {
        if names_are_wrong {
            self.roles.fill(None);
        }
        let chest_is_named = self.roles.iter().any(Option::is_some);
        for (role, k) in limbs.into_iter().enumerate() {
            k.into_iter().for_each(|k| self.roles[k] = Some(role));
        }
        let all_six = limbs.iter().all(Option::is_some);
        if all_six && !chest_is_named && self.roles.len() >= LIMB_LEADS + CHEST_LEADS {
            let others = self.roles.iter_mut().filter(|role| role.is_none());
            others.zip(LIMB_LEADS..LIMB_LEADS + CHEST_LEADS).for_each(|(role, k)| *role = Some(k));
        }
    }

    /// Whether a channel is a limb lead that the other limb leads confirm.
    pub(super) fn is_confirmed_limb_lead(&self, channel: usize) -> bool {
        self.limbs != Limbs::Broken
            && self.limbs != Limbs::Untested
            && self.roles[channel].is_some_and(|role| role < LIMB_LEADS)
    }

    /// Whether each lead has been scaled on its own, so that none is in mV.
    pub(super) fn is_rescaled(&self) -> bool {
        self.limbs == Limbs::Rescaled
    }

    pub(super) fn warning(&self) -> Option<Notice> {
        let message = match self.limbs {
            Limbs::Untested | Limbs::AddUp => return None,
            Limbs::Rescaled => Message::from(
                "the limb leads add up only with a gain for each, as when every lead has been \
                 normalised; no amplitudes are given. Use the recording as it was taken",
            ),
            Limbs::Elsewhere => {
                let name = |role: &Option<usize>| role.map_or("?", |role| STANDARD_LEADS[role]);
                let order = self.roles.iter().map(name).collect::<Vec<_>>().join(", ");
                let text = format!(
                    "the leads are not in the order of their names, but seem to be {order}; correct "
                );
                Message::from(text).then(Setting::LeadNames)
            }
            Limbs::Broken => Message::from(
                "the limb leads do not add up (III should be II − I): one is faulty, inverted or \
                 misnamed, or they were not recorded at the same time; check ",
            )
            .then(Setting::LeadNames),
        };
        Some(Notice::new("limb_leads", message))
    }

    /// The electrodes behind these channels, if all are standard leads.
    pub(super) fn electrodes(&self, channels: &[usize]) -> Option<Electrodes> {
        const LIMBS: [&str; 3] = ["right arm", "left arm", "left leg"];
        let roles: Vec<usize> = channels.iter().map(|&k| self.roles[k]).collect::<Option<_>>()?;
        // A chest lead is taken against the mean of the limbs.
        let of_limbs = |&role: &usize| match FROM_I_AND_II.get(role) {
            Some([one, two]) => [-one - two, *one, *two],
            None => [-1.0 / 3.0; 3],
        };
        let chest = roles.iter().filter(|&&role| role >= LIMB_LEADS).map(|&own| {
            let weights: Vec<f64> = roles.iter().map(|&role| f64::from(role == own)).collect();
            (weights, STANDARD_LEADS[own], own != NEAR_ATRIA)
        });
        let limbs =
            (0..3).map(|k| (roles.iter().map(|r| of_limbs(r)[k]).collect(), LIMBS[k], true));
        let mut all: Vec<(Vec<f64>, _, _)> = chest.chain(limbs).collect();
        // Without limb leads, the three limbs act as one.
        all.dedup_by(|a, b| a.0 == b.0);
        let rows: Vec<_> = all.iter().map(|electrode| &electrode.0).collect();
        Some(Electrodes {
            weights: Matrix::from_rows(&rows).ok().filter(|_| channels.len() > 1)?,
            names: all.iter().map(|electrode| electrode.1).collect(),
            distant: (0..all.len()).filter(|&e| all[e].2).collect(),
        })
    }
}

#[derive(Debug)]
pub(crate) struct Electrodes {
    /// One row each, of its weight in each lead.
    pub(crate) weights: Matrix,
    pub(crate) names: Vec<&'static str>,
    /// The rows of those that lie too far from the atria to see f-waves that no other does.
    pub(crate) distant: Vec<usize>,
}
