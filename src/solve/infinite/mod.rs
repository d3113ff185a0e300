//! Means of rewards on an infinite QBD, with no truncation error.
//!
//! For each reward f this finds a potential h that makes f + Qh nearly constant: a polynomial in the
//! level from the phase generator (`tail`), plus a table on the low levels, exact where one exists
//! (`exact`) and else refined from floats (`refine`). The checker turns h into the bounds.

mod correction;
mod exact;
mod passage;
mod refine;
mod tail;

#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use indexmap::IndexMap;
use rayon::prelude::*;

use crate::certificate::{
    Certificate, Problem, Residual, Witness, certified_capacity, check_drift,
};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Enclosure, Rational, check_digits};
use refine::Refiner;
use tail::Tail;

/// Digits beyond those asked for, so that the last one shown is certain.
pub(super) const GUARD_DIGITS: u32 = 3;
/// Rewards that are solved together; more would only cost memory.
const BATCH: usize = 64;

/// A stable QBD, ready to give the mean of any reward of degree at most 1 in the level.
pub struct QbdSolver {
    /// The chain that is solved: the given one, or its merger.
    qbd: Qbd,
    /// The given chain and its period, where that is above 1.
    unmerged: Option<(Qbd, usize)>,
    tail: Tail,
    /// The number of steps down after which the phase may have forgotten where it started.
    memory: Option<usize>,
    refiner: OnceLock<Result<Refiner>>,
}

/// A mean, and the potential from which the checker took it.
pub struct Certified {
    pub mean: Enclosure,
    pub potential: LevelFunction,
}

impl QbdSolver {
    /// For a chain of which nothing is known: a small one is first tried for exact answers.
    pub fn new(qbd: Qbd) -> Result<Self> {
        let is_small = qbd.phases() <= 200 && qbd.boundary_states() <= 2_000;
        Self::with_memory(qbd, is_small.then_some(4))
    }

    /// For a chain whose phase after `memory` steps down is known not to depend on the first, which
    /// makes every mean a fraction. A wrong hint costs time, and never correctness.
    pub fn with_memory(qbd: Qbd, memory: Option<usize>) -> Result<Self> {
        let period = qbd.period();
        let (qbd, unmerged) = if period == 1 {
            (qbd, None)
        } else {
            Qbd::check_size(1, period.saturating_mul(qbd.phases() as u128))
                .map_err(|error| error.at(format!("the levels have period {period}")))?;
            (qbd.merged(period as usize)?, Some((qbd, period as usize)))
        };
        let tail = Tail::new(&qbd)?;
        check_drift(&qbd, &tail.drift_witness())?;
        Ok(Self {
            qbd,
            unmerged,
            tail,
            memory,
            refiner: OnceLock::new(),
        })
    }

    /// The chain as it was given.
    pub fn qbd(&self) -> &Qbd {
        self.unmerged.as_ref().map_or(&self.qbd, |(given, _)| given)
    }

    /// The arrival rate at which the drift would vanish, for the chain of a queue.
    pub fn capacity(&self) -> Result<Rational> {
        Ok(certified_capacity(&self.qbd, &self.tail.drift_witness())?)
    }

    /// The mean of each reward: exact, or to `digits` digits unless a limit comes first.
    pub fn means(&self, rewards: &[LevelFunction], digits: u32) -> Result<Vec<Enclosure>> {
        let mut means = Vec::new();
        for batch in rewards.chunks(BATCH) {
            let certified = self.certify(&self.on_solved_chain(batch), digits)?;
            means.extend(certified.into_iter().map(|one| one.mean));
        }
        Ok(means)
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
        for (name, certified) in names.iter().zip(self.certify(&rewards, digits)?) {
            metrics.insert(name.clone(), certified.mean.value(digits));
            potentials.insert(name.clone(), certified.potential);
        }
        let problem = Problem::qbd(&self.qbd, names.into_iter().zip(rewards).collect());
        let drift = self.tail.drift_witness();
        Ok(Certificate::new(
            problem,
            Witness::Qbd { drift, potentials },
            metrics,
        ))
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
        let Some(memory) = self.memory else {
            let (starts, refiner) =
                rayon::join(|| self.tail.starts(&self.qbd, rewards), || self.refiner());
            return self.refine(rewards, starts?, refiner?, digits);
        };
        let starts = self.tail.starts(&self.qbd, rewards)?;
        if let Some(potentials) = exact::potentials(&self.qbd, &self.tail, &starts, memory) {
            let checked = rewards
                .par_iter()
                .zip(potentials)
                .map(|(reward, h)| self.check(reward, h, digits));
            let checked = checked.collect::<Result<Vec<_>>>()?;
            if checked.iter().all(|one| one.mean.is_exact()) {
                return Ok(checked);
            }
        }
        self.refine(rewards, starts, self.refiner()?, digits)
    }

    fn refine(
        &self,
        rewards: &[LevelFunction],
        starts: Vec<tail::Start>,
        refiner: &Refiner,
        digits: u32,
    ) -> Result<Vec<Certified>> {
        let refined = |(reward, start)| {
            self.check(
                reward,
                refiner.potential(&self.qbd, &self.tail, start, digits),
                digits,
            )
        };
        rewards.par_iter().zip(starts).map(refined).collect()
    }

    fn refiner(&self) -> Result<&Refiner> {
        let refiner = self
            .refiner
            .get_or_init(|| Refiner::new(&self.qbd, &self.tail));
        refiner.as_ref().map_err(Clone::clone)
    }

    /// The only way from a potential to a value.
    fn check(
        &self,
        reward: &LevelFunction,
        potential: LevelFunction,
        digits: u32,
    ) -> Result<Certified> {
        let bounds = Residual::new(&self.qbd, reward, &potential)?.bounds();
        let mean = bounds.rounded_outward(digits + 2);
        Ok(Certified { mean, potential })
    }
}
