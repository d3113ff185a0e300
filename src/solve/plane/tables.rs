//! The dip and the potentials on the listed states, by iterative refinement.
//!
//! Each solves source + Qt = constant on the listed states, with t = 0 outside them and a chosen value at
//! the root, a state that is visited often. The constant is then the mean of the source, but for what
//! flows out of the window.

use num_bigint::BigInt;
use num_traits::Zero;

use super::dissection::{Dissection, Link};
use super::drift::Drift;
use super::factors::Factors;
use crate::certificate::Fraction;
use crate::certificate::plane::{Listing, ScaledPotential, Stable, listed_reward};
use crate::chain::plane::Reward;
use crate::number::{Enclosure, Rational, Vector, whole};
use crate::solve::float::{magnitude, to_dyadic, to_floats};

/// How often the scale of a potential is raised before the window counts as too small, and how many of
/// the first raises are by a quarter. The others double it.
const MAX_RAISES: usize = 80;
const SMALL_RAISES: usize = 3;
/// How many rounds in a row may fail to lower the error. Where likely states are far apart the table is so
/// large that rounding it makes the error greater at first.
const MAX_SETBACKS: usize = 8;

/// The listed states' rates in floats, times 2^−`exponent`.
pub struct FloatRates {
    pub links: Vec<Link>,
    /// Out of the window.
    pub exits: Vec<f64>,
    exponent: i64,
}

impl FloatRates {
    pub fn new(listing: &Listing) -> Self {
        let (moves, rates) = listing.moves();
        let rates = Vector::new(rates.to_vec(), 1.into());
        let exponent = magnitude(&rates).unwrap_or(0);
        let rates = to_floats(&rates, exponent);
        let (mut links, mut exits) = (Vec::new(), vec![0.0; moves.len()]);
        for (from, row) in (0..).zip(moves) {
            for &(to, rate) in row {
                match (to as usize) < moves.len() {
                    true => links.push((from, to, rates[rate as usize])),
                    false => exits[from as usize] += rates[rate as usize],
                }
            }
        }
        Self {
            links,
            exits,
            exponent,
        }
    }

    /// The mean time in each state from `start`, until the window is left or a very long time has passed.
    pub fn occupied_from(&self, dissection: &Dissection, start: usize) -> Option<Vec<f64>> {
        let exits = Vec::from_iter(self.exits.iter().map(|exit| exit + 1e-40));
        let factors = Factors::new(dissection, &exits, None)?;
        Some(factors.occupied(unit(exits.len(), start)))
    }

    /// The targets of a state within the window, with their rates.
    fn out_of(&self, state: usize) -> impl Iterator<Item = (usize, f64)> {
        let first = self.links.partition_point(|link| (link.0 as usize) < state);
        let own = (self.links[first..].iter()).take_while(move |link| link.0 as usize == state);
        own.map(|&(_, to, rate)| (to as usize, rate))
    }
}

pub struct Refiner<'a> {
    listing: &'a Listing<'a>,
    rates: &'a FloatRates,
    factors: Factors<'a>,
    root: usize,
    /// What [`Self::until_root`] gives for a source of 1.
    time: (Vec<f64>, f64),
}

impl<'a> Refiner<'a> {
    /// None if some state can neither reach the root nor leave the window.
    pub fn new(
        listing: &'a Listing,
        rates: &'a FloatRates,
        dissection: &'a Dissection,
        root: usize,
    ) -> Option<Self> {
        let mut refiner = Self {
            listing,
            rates,
            factors: Factors::new(dissection, &rates.exits, Some(root))?,
            root,
            time: Default::default(),
        };
        refiner.time = refiner.until_root(vec![1.0; listing.len()]);
        Some(refiner)
    }

    /// The time in each state for each unit of time in the root.
    pub fn occupied(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.listing.len()];
        for (to, rate) in self.rates.out_of(self.root) {
            weights[to] += rate;
        }
        let mut times = self.factors.occupied(weights);
        times[self.root] = 1.0;
        times
    }

    /// The source earned from each state until the root or the outside, and what is left over at the root.
    fn until_root(&self, mut source: Vec<f64>) -> (Vec<f64>, f64) {
        let own = std::mem::take(&mut source[self.root]);
        let earned = self.factors.earned(source);
        let onward = (self.rates.out_of(self.root)).map(|(to, rate)| rate * earned[to]);
        let leftover = own + onward.sum::<f64>();
        (earned, leftover)
    }

    /// Corrects `table` until `is_enough` says so of the binary exponents of the error and the constant.
    fn refined(
        &self,
        source: &Vector,
        mut table: Vector,
        is_enough: impl Fn(i64, Option<i64>, &Vector) -> bool,
    ) -> (Vector, Vector) {
        let (mut error, mut constant) = (self.listing.apply(&table).plus(source), Vector::zeros(1));
        // The size of the least error, with its table and constant, while the error is no lower.
        let (mut best, mut setbacks) = (None, 0);
        while let Some(size) =
            magnitude(&error).filter(|&size| !is_enough(size, magnitude(&constant), &table))
        {
            let (mut step, leftover) = self.until_root(to_floats(&error, size));
            let shift = leftover / self.time.1;
            for (entry, time) in step.iter_mut().zip(&self.time.0) {
                *entry -= shift * time;
            }
            let Some((step, shift)) =
                to_dyadic(&step, size - self.rates.exponent).zip(to_dyadic(&[shift], size))
            else {
                break;
            };
            error = self
                .listing
                .apply(&step)
                .plus(&error)
                .plus(&Vector::constant(source.len(), &-shift.get(0)));
            let least = best.as_ref().map_or(size, |(least, _)| *least);
            if magnitude(&error) < Some(least) {
                (best, setbacks) = (None, 0);
            } else if setbacks == MAX_SETBACKS {
                break;
            } else {
                best.get_or_insert_with(|| (size, (table.clone(), constant.clone())));
                setbacks += 1;
            }
            (table, constant) = (table.plus(&step), constant.plus(&shift));
        }
        best.map_or((table, constant), |(_, solution)| solution)
    }

    /// A negative table u that makes Q(V + u) one small number, and that number's binary exponent. It is
    /// not resolved past `bits` bits below QV. None if a state of the core cannot reach the root.
    pub fn dip(&self, drift: &Drift, bits: i64) -> Option<(Vector, i64)> {
        let source = self.listing.changes(&drift.function);
        let size = magnitude(&source).unwrap_or(0);
        let (earned, _) = self.until_root(to_floats(&source, size));
        let returns = self.factors.earned(unit(source.len(), self.root));
        let mut core = drift
            .core
            .iter()
            .filter_map(|state| self.listing.number(state));
        if core.any(|state| returns[state] == 0.0) {
            return None;
        }
        // The root must lie so low that the chance of coming to it outweighs any gain on the way. A part of
        // V's value at the edge leaves room for potentials that grow more slowly than V.
        let needed = |(earned, chance): (&f64, &f64)| {
            if *earned > 0.0 {
                2.0 * earned / chance
            } else {
                -earned / 4.0
            }
        };
        let depth = earned.iter().zip(&returns).map(needed).fold(1.0, f64::max);
        let depth = to_dyadic(&[-depth], size - self.rates.exponent)?.get(0);
        let is_enough = |error, leak: Option<i64>, _: &Vector| {
            error < size - bits || leak.is_some_and(|leak| error < leak - 4)
        };
        let (dip, leak) = self.refined(&source, Vector::constant(source.len(), &depth), is_enough);
        Some((dip, magnitude(&leak).unwrap_or(i64::MIN).max(size - bits)))
    }

    /// A potential that the checker accepts and the mean that it proves, to `bits` bits at best.
    pub fn potential(
        &self,
        stable: &Stable,
        (dip, leak): &(Vector, i64),
        reward: &Reward,
        bits: i64,
    ) -> Option<(ScaledPotential, Enclosure)> {
        let (source, _) = listed_reward(self.listing, reward).ok()?;
        let depth = magnitude(dip)?;
        // The scale is about h/u, and the bounds are that times the leak apart however good h is.
        let is_enough = |error, mean: Option<i64>, table: &Vector| {
            mean.is_some_and(|mean| error < mean - bits)
                || magnitude(table).is_some_and(|height| error < height - depth + leak - 4)
        };
        let (values, mean) = match source.as_constant() {
            Some(mean) => (Vector::zeros(source.len()), mean),
            None => {
                let (values, mean) = self.refined(&source, Vector::zeros(source.len()), is_enough);
                (values, mean.get(0))
            }
        };
        let mut potential = ScaledPotential {
            scale: Fraction(least_scale(&values, dip)?),
            values,
        };
        let guess = Enclosure::from(mean);
        for raises in 0..MAX_RAISES {
            // A scale that is barely enough can take very many cells to check, and a larger one few.
            let most_cells = (1_000 + source.len()) << raises.saturating_sub(SMALL_RAISES).min(20);
            let scale = &potential.scale.0;
            if stable.check_tail(reward, scale, &guess, most_cells).is_ok()
                && let Ok(mean) = stable.mean(reward, &potential)
            {
                return Some((potential, mean));
            }
            // A reward that hardly varies on the listed states may still vary by 1 on the others.
            let usual = Rational::new(1.into(), BigInt::from(1) << depth.max(0));
            potential.scale.0 = match scale.is_zero() || raises == MAX_RAISES / 2 {
                true => usual.max(scale * whole(2)),
                false if raises < SMALL_RAISES => scale * whole(5) / whole(4),
                false => scale * whole(2),
            };
        }
        None
    }
}

/// Slightly more than the greatest |h|/−u.
fn least_scale(potential: &Vector, dip: &Vector) -> Option<Rational> {
    let Some(height) = magnitude(potential) else {
        return Some(whole(0));
    };
    let depth = magnitude(dip)?;
    let pairs = to_floats(potential, height)
        .into_iter()
        .zip(to_floats(dip, depth));
    let ratio = pairs
        .map(|(value, dip)| (value / dip).abs())
        .fold(0.0, f64::max);
    Some(to_dyadic(&[ratio * 1.01], height - depth)?.get(0))
}

fn unit(length: usize, place: usize) -> Vec<f64> {
    let mut unit = vec![0.0; length];
    unit[place] = 1.0;
    unit
}
