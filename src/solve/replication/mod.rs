//! Replication's metrics, on a chain that is infinite in two directions.
//!
//! One side is an M/M/r queue, solved exactly. What depends on both sides comes from a potential that is
//! solved on a box of states (`refine`) and checked on the whole plane (`bounds`).

mod bounds;
mod refine;

use std::cmp::min_by;

use num_traits::ToPrimitive;
use rayon::prelude::*;

use super::float::bits_for;
use super::infinite::GUARD_DIGITS;
use super::unlimited::UnlimitedQueue;
use crate::error::{Error, Result};
use crate::number::{Enclosure, Vector, check_digits, order, whole};
use crate::queue::{Metric, Queue, Replication, Sojourns};
use bounds::{Outside, PairReward, PairStates};

/// The most jobs on a side within the box. Time grows with its fourth power.
const MAX_BOX_JOBS: usize = 320;

/// A stable replicated queue.
pub struct ReplicationSolver {
    replication: Replication,
    side: UnlimitedQueue,
}

impl ReplicationSolver {
    pub fn new(queue: &Queue, r: u32) -> Result<Self> {
        let replication = Replication::new(queue, r)?;
        let side = UnlimitedQueue::new(&replication.side, queue.model())?;
        Ok(Self { replication, side })
    }

    /// One side alone.
    pub fn side(&self) -> &UnlimitedQueue {
        &self.side
    }

    pub fn metrics(&self, metrics: &[Metric], digits: u32) -> Result<Vec<Enclosure>> {
        let digits = check_digits(digits)?;
        let mut values = self.side.metrics(metrics, digits)?;
        let mut open = Vec::new();
        for (&metric, value) in metrics.iter().zip(&mut values) {
            *value = self.by_one_side(metric, value);
            if !value.has_digits(digits + GUARD_DIGITS) {
                open.push((metric, value));
            }
        }
        let joint: Vec<_> = open.iter().map(|(metric, _)| *metric).collect();
        for ((_, value), mean) in open
            .into_iter()
            .zip(self.joint_means(&joint, digits + GUARD_DIGITS)?)
        {
            *value = (value.intersect(&mean))
                .ok_or_else(|| Error::internal("two enclosures of one value are disjoint"))?;
        }
        Ok(values
            .iter()
            .map(|value| value.rounded_outward(digits + GUARD_DIGITS + 2))
            .collect())
    }

    /// What one side's value of a metric says of both sides', however they depend on each other.
    fn by_one_side(&self, metric: Metric, side: &Enclosure) -> Enclosure {
        let doubled = side.times(&whole(2));
        match metric {
            Metric::MeanJobs => doubled,
            Metric::PEmpty => side.hull(&whole(0).into()),
            Metric::PWait => Enclosure::between(
                side.lo().clone(),
                min_by(doubled.hi().clone(), whole(1), order),
            ),
            Metric::RequestDelay => {
                // The longer of the two services takes 3/(2μ), and is independent of the waits. Its own
                // job's wait comes on top, and at most both waits do.
                let half_service = Enclosure::from((self.replication.side.mu() * whole(2)).recip());
                (side + &half_service).hull(&(&doubled - &half_service))
            }
            Metric::JobDelay | Metric::MaxThroughput | Metric::PDrop => side.clone(),
        }
    }

    /// The means of these metrics from the box; nothing if the box does not reach the usual states.
    fn joint_means(&self, metrics: &[Metric], digits: u32) -> Result<Vec<Enclosure>> {
        let side = &self.replication.side;
        if metrics.is_empty() || side.lambda() / side.mu() > whole(MAX_BOX_JOBS) {
            return Ok(Vec::new());
        }
        let edge = self.box_edge(digits, metrics.contains(&Metric::PWait));
        let (inner, outer) = (
            PairStates::new(&self.replication, edge)?,
            PairStates::new(&self.replication, edge + 1)?,
        );
        let outside = self.outside(edge as u64)?;
        let refiner = refine::Refiner::new(&self.replication, &inner)?;
        let mean = |&metric: &Metric| {
            let reward = self.reward(metric, &outer, digits);
            let potential = refiner.potential(&reward.values.select(0..inner.states.len()), digits);
            bounds::mean(&outer, &reward, &potential, &outside)
        };
        Ok(metrics.par_iter().map(mean).collect())
    }

    fn reward(&self, metric: Metric, outer: &PairStates, digits: u32) -> PairReward {
        let (replication, states) = (&self.replication, outer.states.iter().copied());
        let indicator = |holds: &dyn Fn((usize, usize)) -> bool| PairReward {
            values: Vector::new(
                states
                    .clone()
                    .map(|state| u8::from(holds(state)).into())
                    .collect(),
                1.into(),
            ),
            rounding: whole(0),
            // Past the edge an indicator of ours can only turn on, and only short of r jobs.
            growth: whole(u8::from(outer.edge < replication.servers)),
        };
        match metric {
            Metric::PEmpty => indicator(&|state| state == (0, 0)),
            Metric::PWait => indicator(&|state| replication.must_wait(state)),
            _ => {
                let scale = num_bigint::BigInt::from(1) << (bits_for(digits) + 16);
                let sojourns = Sojourns::new(replication, outer.edge, scale);
                PairReward {
                    values: sojourns.at(states),
                    rounding: sojourns.rounding(),
                    // One more job ahead is at most one more completion to wait for.
                    growth: (replication.side.mu() * whole(replication.servers)).recip(),
                }
            }
        }
    }

    /// One side's exact tail beyond the box.
    fn outside(&self, edge: u64) -> Result<Outside> {
        let chain = self.side.chain();
        let excess = chain.level_function(chain.last_level_with(edge + 1), |states| {
            let excess = |state| chain.rule().jobs(state).saturating_sub(edge + 1).into();
            Vector::new(states.iter().map(excess).collect(), 1.into())
        });
        let means = self
            .side
            .solver()
            .means(&[chain.occupancy_tail(edge), excess], 10)?;
        Ok(Outside {
            probability: means[0].hi().clone(),
            excess: means[1].hi().clone(),
        })
    }

    /// A guess at the smallest box outside which too little happens to touch `digits` digits.
    fn box_edge(&self, digits: u32, resolves_waiting: bool) -> usize {
        let (side, servers) = (&self.replication.side, self.replication.servers);
        let offered = (side.lambda() / side.mu())
            .to_f64()
            .unwrap_or(0.0)
            .max(1e-300);
        let slack = 1.0 - offered / servers as f64;
        // The logarithm of each number of jobs' probability, but for a common term.
        let mut weights = vec![0.0];
        for jobs in 1..=MAX_BOX_JOBS.max(servers) {
            weights.push(weights[jobs - 1] + (offered / jobs.min(servers) as f64).log10());
        }
        let mode = offered as usize;
        let reference = if resolves_waiting { servers } else { mode };
        let is_enough = |&edge: &usize| {
            weights[edge] + (edge as f64 / (slack * slack)).log10()
                <= weights[reference] - f64::from(digits)
        };
        (mode + 2..MAX_BOX_JOBS)
            .find(is_enough)
            .unwrap_or(MAX_BOX_JOBS)
    }
}
