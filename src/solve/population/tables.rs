//! The tables on the listed states, by iterative refinement: u, which corrects the drift function V, and
//! each reward's potential h.
//!
//! Each table t solves source + Qt = constant on the listed states, with t = 0 outside them and a chosen value
//! at the root, a state that is visited often. The constant is then the mean of the source, but for what
//! flows out of the window.

use num_bigint::BigInt;
use num_traits::Zero;

use super::drift::Drift;
use crate::certificate::Fraction;
use crate::certificate::population::{Listing, ScaledPotential, Stable, listed_reward};
use crate::chain::population::{Reward, State};
use crate::number::{Enclosure, Rational, Vector, whole};
use crate::solve::float::{add_multiple, magnitude, to_dyadic, to_floats};
use crate::solve::multifrontal::{Dissected, Rooted};
use crate::solve::refinement::{Guess, OnSetback};

/// How often the scale of a potential is raised before the window counts as too small, and how many of
/// the first raises are by a quarter. The others double it.
const MAX_RAISES: usize = 80;
const SMALL_RAISES: usize = 3;

/// The chain on the listed states in floats, over a power of two; and its exponent.
pub fn to_float_chain(listing: &Listing, listed: &[State]) -> (Dissected, i64) {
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
    (Dissected::new(listed, &links, exits), exponent)
}

/// A negative table u that makes Q(V + u) one small number on all listed states.
pub struct DriftTable {
    pub values: Vector,
    /// The binary exponent of that number.
    drift_size: i64,
}

pub struct Refiner<'a> {
    listing: &'a Listing<'a>,
    factors: Rooted,
    /// The floats hold the rates times 2^−`rate_exponent`.
    rate_exponent: i64,
    /// What the factors give for a source of 1: the mean time to the root, and that of a cycle through it.
    times: (Vec<f64>, f64),
}

impl<'a> Refiner<'a> {
    pub fn new(listing: &'a Listing, factors: Rooted, rate_exponent: i64) -> Self {
        Self {
            times: factors.solve(vec![1.0; listing.len()]),
            listing,
            factors,
            rate_exponent,
        }
    }

    /// Corrects `table`, with the constant as the scalar, until the residual is below 2 to the `goal`.
    fn refined(
        &self,
        source: &Vector,
        table: Vector,
        goal: impl Fn(&Guess) -> Option<i64>,
    ) -> Guess {
        let residual = self.listing.apply(&table).plus(source);
        let mut guess = Guess::new(table, [residual]);
        let lacking = |guess: &Guess, size| goal(guess).map_or(1, |goal| size - goal + 1);
        guess.refine(OnSetback::Endure, lacking, |guess, size, _| {
            let (mut values, leftover) = self.factors.solve(to_floats(&guess.residual[0], size));
            let constant = leftover / self.times.1;
            add_multiple(&mut values, -constant, &self.times.0);
            let values = to_dyadic(&values, size - self.rate_exponent)?;
            let scalars = to_dyadic(&[constant], size)?;
            let taken = Vector::constant(source.len(), &-scalars.get(0));
            Some(Guess {
                residual: [self.listing.apply(&values).plus(&taken)],
                values,
                scalars,
            })
        });
        guess
    }

    /// Q(V + u) is not resolved past `bits` bits below QV. None if a state of the core cannot reach the root.
    pub fn drift_table(&self, drift: &Drift, bits: i64) -> Option<DriftTable> {
        let source = self.listing.changes(&drift.function);
        let size = magnitude(&source).unwrap_or(0);
        let (changes, _) = self.factors.solve(to_floats(&source, size));
        let chances = self.factors.hitting_chances();
        let mut core = (drift.core.iter()).filter_map(|state| self.listing.number(state));
        if core.any(|state| chances[state] == 0.0) {
            return None;
        }
        // In each state u = change − depth·chance, where the change is V's on the way to the root or out of the
        // window, the chance is that of the root, and −depth is u there. Where V rises on the way, the depth must
        // keep u negative. Where it falls, a depth in proportion keeps |h/u| small near the root.
        let needed = |(change, chance): (&f64, &f64)| match *change > 0.0 {
            true => 2.0 * change / chance,
            false => -change / 4.0,
        };
        let depth = changes.iter().zip(&chances).map(needed).fold(1.0, f64::max);
        let at_root = to_dyadic(&[-depth], size - self.rate_exponent)?.get(0);
        let drift_size = |guess: &Guess| magnitude(&guess.scalars).unwrap_or(size - bits);
        let goal = |guess: &Guess| Some((drift_size(guess) - 4).max(size - bits));
        let guess = self.refined(&source, Vector::constant(source.len(), &at_root), goal);
        Some(DriftTable {
            drift_size: drift_size(&guess).max(size - bits),
            values: guess.values,
        })
    }

    /// A potential that the checker accepts and the mean that it proves, to `bits` bits at best.
    pub fn potential(
        &self,
        stable: &Stable,
        drift_table: &DriftTable,
        reward: &Reward,
        bits: i64,
    ) -> Option<(ScaledPotential, Enclosure)> {
        let (source, _) = listed_reward(self.listing, reward).ok()?;
        let depth = magnitude(&drift_table.values)?;
        // The bounds are those of f + Qh ± s·Q(V + u), and the checker needs a scale s of at least |h/u|. So they
        // are |h/u|·Q(V + u) apart at best, and a residual far below that would gain nothing.
        let goal = |guess: &Guess| {
            let least_width = magnitude(&guess.values).map(|h| h - depth + drift_table.drift_size);
            let wanted = magnitude(&guess.scalars).map(|mean| mean - bits);
            wanted.max(least_width.map(|width| width - 4))
        };
        let zeros = Vector::zeros(source.len());
        let (mean, values) = match source.as_constant() {
            Some(mean) => (mean, zeros),
            None => {
                let guess = self.refined(&source, zeros, goal);
                (guess.scalar(), guess.values)
            }
        };
        let mut potential = ScaledPotential {
            scale: Fraction(least_scale(&values, &drift_table.values)?),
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
fn least_scale(potential: &Vector, drift_table: &Vector) -> Option<Rational> {
    let Some(height) = magnitude(potential) else {
        return Some(whole(0));
    };
    let depth = magnitude(drift_table)?;
    let pairs = to_floats(potential, height)
        .into_iter()
        .zip(to_floats(drift_table, depth));
    let ratio = pairs.map(|(h, u)| (h / u).abs()).fold(0.0, f64::max);
    Some(to_dyadic(&[ratio * 1.01], height - depth)?.get(0))
}
