//! The conditions on a population chain: one with two unbounded variables, or with rates that grow.
//!
//! The mean of a reward f is at most the greatest value of f + Qg, for any g that is bounded below. Here
//! g = h + s·(V + u): the drift function V is piecewise polynomial, and h and u are tables on the listed
//! states. On those, f + Qg is computed. On all others it is at most f + s·QV, since h + s·u is nowhere
//! positive and is 0 there; and that is a polynomial on each cell. The same with −f and −h gives the
//! lower bound. Both hold for every stationary distribution, so the closed classes need not be known.

mod cell;
mod listing;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;

use num_traits::Signed;
use serde::{Deserialize, Serialize};

pub use cell::{Cell, Evident, Split, cover};
pub use listing::{Closed, Listing};

use super::stored::distinct_names;
use super::{Condition, Failure, Fraction};
use crate::chain::population::{Function, Piece, PopulationChain, Reward, State, affine};
use crate::number::{Enclosure, Polynomial, Rational, Vector, lcm_of, to_dashu, whole};

/// A chain in pieces, the states that carry tables, and the rewards.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PopulationProblem {
    pub chain: PopulationChain,
    pub listed: Vec<State>,
    #[serde(deserialize_with = "distinct_names")]
    pub rewards: IndexMap<String, Reward>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PopulationWitness {
    /// V.
    pub drift: Function,
    /// u.
    #[serde(rename = "dip")]
    pub drift_table: Vector,
    #[serde(deserialize_with = "distinct_names")]
    pub potentials: IndexMap<String, ScaledPotential>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScaledPotential {
    /// h.
    pub values: Vector,
    /// s.
    pub scale: Fraction,
}

impl PopulationProblem {
    /// Proves the chain stable, and encloses the mean of each reward that has a potential.
    pub fn means(
        &self,
        witness: &PopulationWitness,
    ) -> Result<IndexMap<String, Enclosure>, Failure> {
        let closed = Closed::new(self.chain.clone())?;
        let listing = Listing::new(&closed, &self.listed)?;
        let stable = Stable::new(&listing, &witness.drift, &witness.drift_table)?;
        let mean = |(name, potential): (&String, &ScaledPotential)| {
            let lacking = || Condition::Shape.fails("it has a potential and no reward");
            let reward = self.rewards.get(name).ok_or_else(lacking);
            let mean = reward.and_then(|reward| stable.mean(reward, potential));
            Ok((name.clone(), mean.map_err(|failure| failure.of(name))?))
        };
        witness.potentials.iter().map(mean).collect()
    }
}

/// A chain that does not explode, and comes back to the listed states in a finite mean time.
pub struct Stable<'a> {
    listing: &'a Listing<'a>,
    drift: &'a Function,
    drift_table: &'a Vector,
    /// Q(V + u) on the listed states.
    change: Vector,
}

/// Foster's criterion on a cell: V ≥ i + j, and QV ≤ −`fall`.
pub fn drifts_down(
    drift: &Function,
    fall: &Polynomial,
    (cell, phase, piece): (&Cell, u32, &Piece),
) -> Evident {
    cell.nonnegative(&(&cell.value(drift, phase)? - &cell.polynomial(&affine([1, 1, 0]))))?;
    cell.nonnegative(&-&(&cell.change(drift, phase, piece)? + &cell.polynomial(fall)))
}

impl<'a> Stable<'a> {
    pub fn new(
        listing: &'a Listing,
        drift: &'a Function,
        drift_table: &'a Vector,
    ) -> Result<Self, Failure> {
        Condition::Shape.require(
            drift_table.len() == listing.len(),
            "`dip`, the table that is added to the drift function, does not fit the listed states",
        )?;
        let is_nonpositive = !drift_table.numerators().iter().any(Signed::is_positive);
        Condition::Drift.require(
            is_nonpositive,
            "`dip`, the table that is added to the drift function, is positive in a listed state",
        )?;
        let (what, one) = ("V ≥ i + j or QV ≤ −1 may fail", Polynomial::constant(1));
        listing
            .elsewhere(what, |cell, phase, piece| {
                drifts_down(drift, &one, (cell, phase, piece))
            })
            .map_err(|detail| Condition::Drift.fails(detail))?;
        Ok(Self {
            listing,
            drift,
            drift_table,
            change: listing.apply(drift_table).plus(&listing.changes(drift)),
        })
    }

    /// Encloses the long-run mean of a reward, from any state.
    pub fn mean(&self, reward: &Reward, potential: &ScaledPotential) -> Result<Enclosure, Failure> {
        let (table, scale) = (&potential.values, &potential.scale.0);
        let (values, error) = listed_reward(self.listing, reward)?;
        let fits = table.len() == self.listing.len();
        Condition::Shape.require(fits, "the potential does not fit the listed states")?;
        let room = self.drift_table.times(scale);
        let exceeds = |sum: Vector| sum.numerators().iter().any(Signed::is_positive);
        let is_covered = !(scale.is_negative()
            || exceeds(room.clone().plus(table))
            || exceeds(room.minus(table)));
        Condition::Tail.require(
            is_covered,
            "|h| ≤ −s·u fails in a listed state, or s is negative",
        )?;

        let (residual, margin) = (
            self.listing.apply(table).plus(&values),
            self.change.times(scale),
        );
        let range = |sum: Vector| sum.range().expect("some states are listed");
        let (lo, hi) = (
            range(residual.clone().minus(&margin)).0,
            range(residual.plus(&margin)).1 + error,
        );
        Condition::Bounds.require(lo <= hi, "the lower bound is above the upper one")?;
        let bounds = Enclosure::between(lo, hi);
        self.check_tail(reward, scale, &bounds, usize::MAX)?;
        Ok(bounds)
    }

    /// Accepts if lo ≤ f − s·QV and f + s·QV ≤ hi in every state that is not listed, and so many cells show it.
    pub fn check_tail(
        &self,
        reward: &Reward,
        scale: &Rational,
        bounds: &Enclosure,
        mut most_cells: usize,
    ) -> Result<(), Failure> {
        let unit = whole(reward.denominator.clone()).recip();
        let factors = [&unit, scale, bounds.lo(), bounds.hi()];
        let common = lcm_of(factors.map(Rational::denom));
        let [unit, scale, lo, hi] = factors.map(|factor| {
            Polynomial::constant(to_dashu(&(factor.numer() * (&common / factor.denom()))))
        });
        let within = |cell: &Cell, phase: u32, piece: &Piece| {
            most_cells = most_cells.checked_sub(1).ok_or(Split::Hopeless)?;
            let fall = -&(&cell.change(self.drift, phase, piece)? * &scale);
            let value = &cell.value(&reward.terms, phase)? * &unit;
            let other_end = reward.table.as_ref().map(|_| Polynomial::default());
            other_end.iter().chain([&value]).try_for_each(|value| {
                cell.nonnegative(&(&(value + &fall) - &lo))?;
                cell.nonnegative(&(&(&hi + &fall) - value))
            })
        };
        let outcome = self
            .listing
            .elsewhere("s·QV may not outweigh the reward", within);
        outcome.map_err(|detail| Condition::Tail.fails(detail))
    }
}

/// A reward on the listed states, and by how much it may be greater.
pub fn listed_reward(listing: &Listing, reward: &Reward) -> Result<(Vector, Rational), Failure> {
    let detail = "the reward's denominator is not positive";
    Condition::Shape.require(reward.denominator.is_positive(), detail)?;
    let Some(table) = &reward.table else {
        let values = listing.values(&reward.terms).into_parts().0;
        return Ok((Vector::new(values, reward.denominator.clone()), whole(0)));
    };
    let fits = table.values.len() == listing.len() && !table.error.is_negative();
    Condition::Shape.require(fits, "the reward's table does not fit the listed states")?;
    Ok((table.values.clone(), table.error.clone()))
}
