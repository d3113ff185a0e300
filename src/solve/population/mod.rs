//! Long-run means on a population chain: one with two unbounded variables, or with rates that grow.
//!
//! `drift` searches for a drift function, by `program`'s linear programs. `window` chooses the states to
//! list, and `tables` refines the witnesses on them. The bounds are about as far apart as the chain is likely
//! to leave the window, which grows until they are narrow.

mod drift;
mod program;
mod tables;
mod window;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use num_traits::Zero;
use rayon::prelude::*;

use super::GUARD_DIGITS;
use super::float::{bits_for, digits_in, position_of_greatest};
use crate::certificate::population::{
    Closed, Listing, PopulationProblem, PopulationWitness, Stable,
};
use crate::chain::population::{Function, PopulationChain, Reward, State};
use crate::chain::{predecessors, reach};
use crate::error::{Error, Result};
use crate::number::{Enclosure, Rational};
use crate::progress::Meter;
use drift::{Drift, Lack, MAX_CORE};
use tables::{Refiner, to_float_chain};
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

pub struct PopulationSolver {
    closed: Closed,
    hint: Option<Function>,
    /// By the degree of the rewards that they outweigh.
    drifts: Mutex<HashMap<usize, Result<Arc<Drift>, Lack>>>,
}

/// Checked means, in the order of the rewards, with all that proves them.
pub struct PopulationProof {
    pub problem: PopulationProblem,
    pub witness: PopulationWitness,
    pub means: Vec<Enclosure>,
}

/// What one window gives.
struct Attempt {
    proof: Option<PopulationProof>,
    decay: Option<Decay>,
    likeliest: State,
    /// Whether it has no proof, though it shows that the chain has one closed class.
    is_stiff: bool,
}

impl PopulationSolver {
    /// No two pieces of the chain may overlap, and no two terms of `hint`, which is tried as a drift
    /// function ahead of the search.
    pub fn new(chain: PopulationChain, hint: Option<Function>) -> Result<Self> {
        Ok(Self {
            closed: Closed::new(chain).map_err(|failure| Error::undecided(failure.detail()))?,
            hint,
            drifts: Mutex::default(),
        })
    }

    /// Encloses each mean to `digits` digits, or as narrowly as the limits allow.
    pub fn prove(&self, rewards: Rewards, digits: u32) -> Result<PopulationProof> {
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
        let (floats, rate_exponent) = to_float_chain(&listing, &listed);
        let (work, kept) = floats.cost();
        if work > MAX_FACTORING.0 || kept > MAX_FACTORING.1 {
            return Ok(None);
        }
        let number = |state: State| listing.number(&state).unwrap_or(0);
        let root = root.map_or_else(|| floats.likeliest_from(number(chain.start)), number);
        let mut attempt = Attempt {
            proof: None,
            decay: None,
            likeliest: listed[root],
            is_stiff: false,
        };
        let has_one_class = || share_a_state(&listing, &drift.core);
        let Some(factors) = floats.rooted(root) else {
            attempt.likeliest = listed[floats.likeliest_from(root)];
            attempt.is_stiff = has_one_class();
            return Ok(Some(attempt));
        };
        let times = factors.occupied();
        attempt.likeliest = listed[position_of_greatest(&times)];
        attempt.decay = window.decay(&listed, &times, &floats.exits);
        let refiner = Refiner::new(&listing, factors, rate_exponent);
        let precision = bits + depth as i64 + 64;
        let rewards = rewards(&listed, precision.min(bits + 64) as u64)?;
        attempt.proof = refiner.drift_table(drift, precision).and_then(|table| {
            let stable = Stable::new(&listing, &drift.function, &table.values).ok()?;
            let solve = |reward: &&Reward| refiner.potential(&stable, &table, reward, bits + 2);
            let solved: Option<Vec<_>> = Vec::from_iter(rewards.values())
                .par_iter()
                .map(solve)
                .collect();
            let (potentials, means): (Vec<_>, _) = solved?.into_iter().unzip();
            Some(PopulationProof {
                witness: PopulationWitness {
                    drift: drift.function.clone(),
                    drift_table: table.values,
                    potentials: rewards.keys().cloned().zip(potentials).collect(),
                },
                problem: PopulationProblem {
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
    let rows = listing.moves().0.iter().enumerate();
    let moves = rows.flat_map(|(from, row)| row.iter().map(move |&(to, _)| (from, to as usize)));
    let sources = predecessors(listing.len(), moves);
    let earlier = |state: usize| sources[state].iter().copied();
    // If any will do, then so will the last that reaches none of those before it.
    let (mut passed, mut last) = (reach(listing.len(), [], earlier), 0);
    for &number in &numbers {
        if !passed.contains(number) {
            passed.extend([number], earlier);
            last = number;
        }
    }
    let leads_there = reach(listing.len(), [last], earlier);
    numbers.iter().all(|&number| leads_there.contains(number))
}

/// About how many bits narrower a mean from a window of this depth must get; 0 if it has its digits.
fn lacking_bits(mean: &Enclosure, digits: u32, depth: f64) -> f64 {
    // The last digit stays in doubt where the true value is a short decimal.
    let is_rounded_alike = mean.has_digits(digits) && mean.decimal(digits).is_some();
    if is_rounded_alike || mean.has_digits(digits + GUARD_DIGITS) {
        return 0.0;
    }
    let [sum, width] = [mean.lo() + mean.hi(), mean.hi() - mean.lo()].map(|it| it.exponent());
    let known = sum.zip(width).map_or(0, |(sum, width)| sum - 1 - width) as f64;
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

fn too_large() -> Error {
    Error::undecided(format!(
        "the states in which the chain does not drift down are past the limit of {MAX_CORE}, or too closely linked to solve for"
    ))
}
