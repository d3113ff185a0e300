//! Means of rewards on an infinite QBD, with no truncation error.
//!
//! The mean of a reward f lies within the range of f + Qh, so this looks for a potential h that makes f + Qh
//! nearly constant. Far from the boundary h is a polynomial in the level (`phase_process`). The methods differ
//! in what they add on the low levels, and `methods` tries them in turn:
//!
//! - `many_phases`: a table for each end of the enclosure, found without dense matrices.
//! - `exact`: a finite table that makes f + Qh constant, where one exists.
//! - `recurrent`: no potential, but the stationary distribution itself, where that is rational.
//! - `refine`: a table that is refined from floats, and grows until its entries die out.
//! - `geometric`: a table that goes on as v, Gv, G²v, …, where that one would be too deep.

mod certified;
mod classes;
mod correction;
mod exact;
mod geometric;
mod many_phases;
mod methods;
mod phase_process;
mod recurrent;
mod reduction;
mod refine;
mod sojourn;

#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::certificate::{
    Certificate, Continuation, Problem, Stationary, Support, Witness, certified_capacity,
    check_drift,
};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Enclosure, Rational, check_digits};
use crate::solve::GUARD_DIGITS;
use certified::{Certified, Proof};
use exact::Search;
use phase_process::PhaseProcess;
use refine::Refiner;

/// Rewards that are solved together; more would only cost memory.
const BATCH: usize = 64;
/// The most phases in a small chain, for which exact tables are looked for at any cost.
const SMALL_PHASES: usize = 200;
/// The fewest phases for which enclosures are first sought without dense matrices.
const MANY_PHASES: usize = 700;
/// The most boundary states in a small chain.
const SMALL_BOUNDARY: usize = 2_000;
/// The most bits in a large chain's exact table.
const CHEAP_TABLE_BITS: u128 = 1 << 29;

/// A stable QBD, ready to give the mean of any reward that is a polynomial in the level.
pub struct QbdSolver {
    /// The chain that is solved: the given one, or its merger.
    qbd: Qbd,
    /// The given chain and its period, where that is above 1.
    unmerged: Option<(Qbd, usize)>,
    process: PhaseProcess,
    search: Option<Search>,
    has_many_phases: bool,
    /// The number of closed classes, where it is known.
    classes: Option<usize>,
    /// Where the chain ends up, if some states are known to be transient.
    support: Option<Support>,
    stationary: OnceLock<Option<Stationary>>,
    refiner: OnceLock<Result<Refiner>>,
}

impl QbdSolver {
    /// For a chain of which nothing is known. It is first tried for exact answers if it is small, or
    /// if its G is plainly of rank one.
    pub fn new(qbd: Qbd) -> Result<Self> {
        let mut solver = Self::with_rank_one_power(qbd, None)?;
        solver.stationary = OnceLock::new();
        let qbd = &solver.qbd;
        let (has_few_phases, is_rank_one) = (qbd.phases() <= SMALL_PHASES, exact::is_rank_one(qbd));
        if has_few_phases || is_rank_one {
            let classes = classes::closed_classes(qbd)?;
            let search = |power, most_bits| Search {
                power,
                root: classes[0][0],
                most_bits,
            };
            solver.search = match has_few_phases && qbd.boundary_states() <= SMALL_BOUNDARY {
                true => Some(search(4, u128::MAX)),
                false => is_rank_one.then(|| search(1, CHEAP_TABLE_BITS)),
            };
            solver.support = classes::support(qbd, &classes);
            solver.classes = Some(classes.len());
        }
        Ok(solver)
    }

    /// Proves every mean by a potential, though some that are fractions are then only enclosed.
    #[cfg(test)]
    pub fn with_potentials_only(mut self) -> Self {
        (self.stationary, self.support) = (OnceLock::from(None), None);
        self
    }

    /// For a chain of which it is known whether some power of G has rank one, which makes every mean a
    /// fraction. A wrong hint costs time, and never correctness.
    pub fn with_rank_one_power(qbd: Qbd, power: Option<usize>) -> Result<Self> {
        let period = qbd.period();
        let (qbd, unmerged) = if period == 1 {
            (qbd, None)
        } else {
            Qbd::check_size(1, period.saturating_mul(qbd.phases() as u128))
                .map_err(|error| error.at(format!("the levels have period {period}")))?;
            (qbd.merged(period as usize)?, Some((qbd, period as usize)))
        };
        let process = PhaseProcess::new(&qbd)?;
        check_drift(&qbd, &process.drift_witness())?;
        Ok(Self {
            has_many_phases: qbd.phases() >= MANY_PHASES,
            qbd,
            unmerged,
            process,
            search: power.map(|power| Search {
                power,
                root: 0,
                most_bits: u128::MAX,
            }),
            classes: None,
            support: None,
            stationary: OnceLock::from(None),
            refiner: OnceLock::new(),
        })
    }

    /// The chain as it was given.
    pub fn qbd(&self) -> &Qbd {
        self.unmerged.as_ref().map_or(&self.qbd, |(given, _)| given)
    }

    /// The arrival rate at which the drift would vanish, for the chain of a queue.
    pub fn capacity(&self) -> Result<Rational> {
        Ok(certified_capacity(
            &self.qbd,
            &self.process.drift_witness(),
        )?)
    }

    /// The mean of each reward: exact, or to `digits` digits unless a limit comes first.
    pub fn means(&self, rewards: &[LevelFunction], digits: u32) -> Result<Vec<Enclosure>> {
        let mut means = Vec::new();
        for batch in rewards.chunks(BATCH) {
            let certified = self.certify(&self.on_solved_chain(batch), digits)?;
            let cut = |(reward, one): (&LevelFunction, Certified)| {
                reward.within_range(self.qbd(), one.mean)
            };
            means.extend(batch.iter().zip(certified).map(cut));
        }
        Ok(means)
    }

    /// A potential, still unchecked, that should fix the mean to `digits` digits. No fraction is sought.
    pub fn potential(&self, reward: &LevelFunction, digits: u32) -> Result<LevelFunction> {
        let start = self
            .process
            .starts(&self.qbd, std::slice::from_ref(reward))?
            .remove(0);
        Ok((self.refiner()?).potential(&self.qbd, &self.process, &start, digits))
    }

    /// The means of named rewards, with all that proves them.
    pub fn certificate(
        &self,
        rewards: IndexMap<String, LevelFunction>,
        digits: u32,
    ) -> Result<Certificate> {
        let (names, rewards): (Vec<_>, Vec<_>) = rewards.into_iter().unzip();
        let rewards = self.on_solved_chain(&rewards);
        let (mut metrics, mut potentials) = (IndexMap::new(), IndexMap::new());
        let (mut passage, mut distribution, mut support) = (None, None, None);
        let mut one_sided = IndexMap::new();
        let certified = self.certify(&rewards, digits)?;
        for (name, Certified { mean, proof }) in names.iter().zip(certified) {
            metrics.insert(name.clone(), mean.value(digits));
            match proof {
                Proof::Potential(potential) => _ = potentials.insert(name.clone(), potential),
                Proof::Continued(potential, shared, start) => {
                    let continuation = passage.get_or_insert_with(|| Continuation {
                        matrix: shared.matrix().clone(),
                        starts: IndexMap::new(),
                    });
                    continuation.starts.insert(name.clone(), start);
                    potentials.insert(name.clone(), potential);
                }
                Proof::OneSided(sides) => _ = one_sided.insert(name.clone(), sides),
                Proof::Distribution => distribution = self.stationary(),
                Proof::Support => support = self.support.clone().map(Box::new),
            }
        }
        let problem = Problem::qbd(&self.qbd, names.into_iter().zip(rewards).collect());
        let witness = Witness::Qbd {
            drift: self.process.drift_witness(),
            potentials,
            passage,
            distribution: distribution.map(|found| found.recurrence().clone()),
            support,
            one_sided,
        };
        Ok(Certificate::new(problem, witness, metrics))
    }

    fn on_solved_chain(&self, rewards: &[LevelFunction]) -> Vec<LevelFunction> {
        let convert = |reward: &LevelFunction| match &self.unmerged {
            Some((given, period)) => reward.merged(given, *period),
            None => reward.clone(),
        };
        rewards.iter().map(convert).collect()
    }

    fn certify(&self, rewards: &[LevelFunction], digits: u32) -> Result<Vec<Certified>> {
        let digits = check_digits(digits)? + GUARD_DIGITS;
        let mut certified = self.solve(rewards, digits)?;
        (certified.par_iter_mut()).for_each(|one| one.mean = one.mean.rounded_outward(digits + 2));
        Ok(certified)
    }
}
