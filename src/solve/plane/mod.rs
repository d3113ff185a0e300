//! Long-run means on a chain with two unbounded variables, or with rates that grow.
//!
//! `drift` searches for a drift function, by `program`'s linear programs. `window` chooses the states to
//! list, `factors` solves their chain in floats in the order of `dissection`, and `tables` refines the
//! witnesses on it. The bounds are about as far apart as the chain is likely to leave the window, which
//! grows until they are narrow.

mod dissection;
mod drift;
mod factors;
mod program;
mod tables;
mod window;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use num_traits::{Signed, Zero};
use rayon::prelude::*;

use super::GUARD_DIGITS;
use super::float::{bits_for, digits_in};
use crate::certificate::plane::{Closed, Listing, PlaneProblem, PlaneWitness, Stable};
use crate::chain::plane::{Function, Plane, Reward, State};
use crate::error::{Error, Result};
use crate::number::{Enclosure, Rational};
use crate::progress::Meter;
use dissection::Dissection;
use drift::{Drift, Lack, MAX_CORE};
use tables::{FloatRates, Refiner};
use window::{Decay, Window};

/// The most listed states: in a deep window, and in a shallow one, whose tables take fewer rounds.
const MAX_LISTED: (f64, f64) = (400_000.0, 1_250_000.0);
/// Between those two, the most listed states times the bits of the window's depth.
const MAX_VOLUME: f64 = 4e7;
/// The most multiplications in factoring their chain, and the most numbers in the factors.
const MAX_FACTORING: (f64, f64) = (1e11, 2e8);
/// The most listed states times the square of the bits in each table's entries.
const MAX_REFINING: f64 = 2e10;
/// How many bits below the greatest probability a mean is sought, beyond those that are asked for.
const MAX_SMALLNESS: f64 = 4_000.0;
/// How many windows in a row may give no bounds at all.
const MAX_FAILURES: usize = 5;

/// The rewards by name, given the states that their tables are on and the binary places that those need.
pub type Rewards<'a> = &'a dyn Fn(&[State], u64) -> Result<IndexMap<String, Reward>>;

pub struct PlaneSolver {
    closed: Closed,
    hint: Option<Function>,
    /// By the degree of the rewards that they outweigh.
    drifts: Mutex<HashMap<usize, Result<Arc<Drift>, Lack>>>,
}

/// Checked means, in the order of the rewards, with all that proves them.
pub struct PlaneProof {
    pub problem: PlaneProblem,
    pub witness: PlaneWitness,
    pub means: Vec<Enclosure>,
}

/// What one window gives.
struct Attempt {
    proof: Option<PlaneProof>,
    decay: Option<Decay>,
    likeliest: State,
    /// Whether it has no proof, though it shows that the chain has one closed class.
    is_stiff: bool,
}

impl PlaneSolver {
    /// No two pieces of the chain may overlap, and no two terms of `hint`, which is tried as a drift
    /// function ahead of the search.
    pub fn new(chain: Plane, hint: Option<Function>) -> Result<Self> {
        Ok(Self {
            closed: Closed::new(chain).map_err(|failure| Error::undecided(failure.detail()))?,
            hint,
            drifts: Mutex::default(),
        })
    }

    /// Encloses each mean to `digits` digits, or as narrowly as the limits allow.
    pub fn prove(&self, rewards: Rewards, digits: u32) -> Result<PlaneProof> {
        let degrees = rewards(&[], 0)?
            .into_values()
            .map(|reward| reward.terms.degree());
        let drift = self.drift(degrees.max().unwrap_or(0))?;
        let bits = bits_for(digits + GUARD_DIGITS);
        let (mut window, mut root) = (Window::around(&drift.core), None);
        let (mut best, mut failures, mut is_stiff) = (None, 0, false);
        // The last window that fitted the limits, and the depth of the one at hand.
        let (mut decay, mut depth, mut is_last): (Option<Decay>, f64, bool) = (None, 0.0, false);
        let (meter, mut lacked) = (Meter::start("digits"), 0.0);
        while failures < MAX_FAILURES {
            let Some(attempt) = self.attempt(&drift, (window, depth), root, rewards, bits)? else {
                // The window is past a limit. A smaller one is worth its cost only if it gains some bits.
                depth *= 0.96;
                match &decay {
                    Some(decay) if depth > 1.1 * decay.depth => {
                        (window, is_last) = (decay.window(depth), true)
                    }
                    _ => break,
                }
                continue;
            };
            root = Some(attempt.likeliest);
            is_stiff |= attempt.is_stiff;
            let Some(proof) = attempt.proof else {
                (window, decay, failures) = (window.widened(), None, failures + 1);
                continue;
            };
            let lacking = proof
                .means
                .iter()
                .map(|mean| lacking_bits(mean, digits, depth))
                .fold(0.0, f64::max);
            (best, decay, failures) = (Some(proof), attempt.decay, 0);
            meter.reach(digits_in(bits_for(digits) - lacking as i64), digits.into());
            let deepest = bits as f64 + MAX_SMALLNESS;
            let Some(decay) = decay
                .as_ref()
                .filter(|_| lacking > 0.0 && !is_last && depth < deepest)
            else {
                break;
            };
            // Where a window brought little, the decay may be misjudged, and must not hold the next one back.
            let least = if lacking > lacked - 4.0 { depth } else { 0.0 };
            (depth, lacked) = (next_depth(decay.depth, lacking).max(1.05 * least), lacking);
            window = decay.window(depth);
        }
        let mut proof = best.ok_or_else(|| match failures {
            1.. if is_stiff => Error::undecided(
                "the chain is stable and has one closed class, but no bounds were found; it may be too stiff, with likely states that are far apart and very seldom reached from each other",
            ),
            MAX_FAILURES => Error::undecided(
                "the chain is stable, but seems to have several closed classes, or states of another class that its guards do not rule out; an infinite chain that is no QBD must have one",
            ),
            _ => too_large(),
        })?;
        for mean in &mut proof.means {
            *mean = mean.rounded_outward(digits + GUARD_DIGITS + 2);
        }
        Ok(proof)
    }

    fn drift(&self, degree: usize) -> Result<Arc<Drift>> {
        let mut drifts = self.drifts.lock().unwrap_or_else(PoisonError::into_inner);
        let _meter = Meter::start("a drift function");
        let search = || drift::find(self.closed.chain(), self.hint.as_ref(), degree).map(Arc::new);
        let found = drifts.entry(degree).or_insert_with(search).clone();
        let advice = match self.hint {
            Some(_) => {
                "the formula `drift` is none, nor is a power of it, and the search found none"
            }
            None => {
                "the search found none; if you know one, add it to the model, as in `formula drift = i*i + j*j;`"
            }
        };
        found.map_err(|lack| match lack {
            Lack::Room => too_large(),
            Lack::Function => Error::undecided(format!(
                "the chain may be unstable, or a mean infinite: a value needs a drift function, which falls on average outside finitely many states, and {advice}"
            )),
        })
    }

    /// None if the window, which is about `depth` bits deep, is past a limit.
    fn attempt(
        &self,
        drift: &Drift,
        (window, depth): (Window, f64),
        root: Option<State>,
        rewards: Rewards,
        bits: i64,
    ) -> Result<Option<Attempt>> {
        let chain = self.closed.chain();
        let most = (MAX_VOLUME / depth).clamp(MAX_LISTED.0, MAX_LISTED.1);
        let most = most.min(MAX_REFINING / (depth * depth)) as usize;
        let Some(listed) = window.states(chain, most) else {
            return Ok(None);
        };
        let meter = Meter::start("states");
        meter.count(listed.len());
        let listing = Listing::new(&self.closed, &listed)?;
        let rates = FloatRates::new(&listing);
        let dissection = Dissection::new(&listed, &rates.links);
        let (work, kept) = dissection.top.cost();
        if work > MAX_FACTORING.0 || kept > MAX_FACTORING.1 {
            return Ok(None);
        }
        let number = |state: State| listing.number(&state).unwrap_or(0);
        let root = match root {
            Some(root) => number(root),
            None => greatest(
                &rates
                    .occupied_from(&dissection, number(chain.start))
                    .unwrap_or_default(),
            ),
        };
        let mut attempt = Attempt {
            proof: None,
            decay: None,
            likeliest: listed[root],
            is_stiff: false,
        };
        let has_one_class = || share_a_state(&listing, &drift.core);
        let Some(refiner) = Refiner::new(&listing, &rates, &dissection, root) else {
            let times = rates.occupied_from(&dissection, root).unwrap_or_default();
            attempt.likeliest = listed[greatest(&times)];
            attempt.is_stiff = has_one_class();
            return Ok(Some(attempt));
        };
        let times = refiner.occupied();
        attempt.likeliest = listed[greatest(&times)];
        attempt.decay = window.decay(&listed, &times, &rates.exits);
        let precision = bits + depth as i64 + 64;
        let rewards = rewards(&listed, precision.min(bits + 64) as u64)?;
        attempt.proof = refiner.dip(drift, precision).and_then(|dip| {
            let stable = Stable::new(&listing, &drift.function, &dip.0).ok()?;
            let solve = |reward: &&Reward| refiner.potential(&stable, &dip, reward, bits + 2);
            let solved: Option<Vec<_>> = Vec::from_iter(rewards.values())
                .par_iter()
                .map(solve)
                .collect();
            let (potentials, means): (Vec<_>, _) = solved?.into_iter().unzip();
            Some(PlaneProof {
                witness: PlaneWitness {
                    drift: drift.function.clone(),
                    dip: dip.0,
                    potentials: rewards.keys().cloned().zip(potentials).collect(),
                },
                problem: PlaneProblem {
                    chain: chain.clone(),
                    listed: listed.clone(),
                    rewards,
                },
                means,
            })
        });
        attempt.is_stiff = attempt.proof.is_none() && has_one_class();
        Ok(Some(attempt))
    }
}

/// Whether all of `states` can reach one of them by way of listed states.
fn share_a_state(listing: &Listing, states: &[State]) -> bool {
    let numbers: Option<Vec<_>> = states.iter().map(|state| listing.number(state)).collect();
    let Some(numbers) = numbers else {
        return false;
    };
    let mut sources = vec![Vec::new(); listing.len()];
    for (from, moves) in listing.moves().0.iter().enumerate() {
        for &(to, _) in moves {
            if let Some(sources) = sources.get_mut(to as usize) {
                sources.push(from);
            }
        }
    }
    let mark_sources = |target: usize, reaches: &mut [bool]| {
        let mut pending = vec![target];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut reaches[state], true) {
                pending.extend(&sources[state]);
            }
        }
    };
    // If any will do, then so will the last that reaches none of those before it.
    let (mut reaches, mut last) = (vec![false; listing.len()], 0);
    for &number in &numbers {
        if !reaches[number] {
            mark_sources(number, &mut reaches);
            last = number;
        }
    }
    reaches.fill(false);
    mark_sources(last, &mut reaches);
    numbers.iter().all(|&number| reaches[number])
}

/// About how many bits narrower a mean from a window of this depth must get; 0 if it has its digits.
fn lacking_bits(mean: &Enclosure, digits: u32, depth: f64) -> f64 {
    // The last digit stays in doubt where the true value is a short decimal.
    let is_rounded_alike = mean.has_digits(digits) && mean.decimal(digits).is_some();
    if is_rounded_alike || mean.has_digits(digits + GUARD_DIGITS) {
        return 0.0;
    }
    let middle = (mean.lo() + mean.hi()).abs();
    let bits = |value: &Rational| value.numer().bits() as f64 - value.denom().bits() as f64;
    let known = match middle.is_zero() {
        true => 0.0,
        false => bits(&middle) - 1.0 - bits(&(mean.hi() - mean.lo())),
    };
    let aim = digits
        + if mean.has_digits(digits) {
            GUARD_DIGITS
        } else {
            1
        };
    // A mean that is not yet told from zero may be of any smallness, so the depth doubles.
    let may_be_zero = mean.contains(&Rational::zero());
    (bits_for(aim) as f64 - known)
        .max(if may_be_zero { depth } else { 0.0 })
        .max(2.0)
}

/// A far step is taken in stages, since the decay is extrapolated, and the last stage costs the most.
fn next_depth(depth: f64, lacking: f64) -> f64 {
    // The drift function grows with the window, and so takes back some of the gain.
    let mut next = depth + lacking + 2.0 * (1.0 + lacking / depth).log2();
    while next > 3.0 * depth + 8.0 {
        next /= 2.5;
    }
    next.max(1.25 * depth)
}

fn greatest(values: &[f64]) -> usize {
    let places = (0..values.len()).filter(|&place| !values[place].is_nan());
    places
        .max_by(|&one, &other| values[one].total_cmp(&values[other]))
        .unwrap_or(0)
}

fn too_large() -> Error {
    Error::undecided(format!(
        "the states in which the chain does not drift down are past the limit of {MAX_CORE}, or too closely linked to solve for"
    ))
}
