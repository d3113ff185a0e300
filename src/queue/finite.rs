//! Any truncated queue as a finite chain, with names for its states and a reward for each metric.

use indexmap::{IndexMap, IndexSet};

use super::metric::rewards;
use super::replication::{Pair, Sojourns};
use super::size::check_states;
use super::truncated::bound;
use super::{Metric, Model, Queue, Replication, TruncatedChain};
use crate::chain::{FiniteReward, Generator};
use crate::error::Result;
use crate::number::{Vector, whole};

pub struct FiniteQueue {
    pub generator: Generator,
    pub names: Vec<String>,
    /// The number of jobs in each state.
    pub jobs: Vec<u64>,
    /// Every metric but the capacity.
    pub rewards: IndexMap<Metric, FiniteReward>,
}

impl FiniteQueue {
    pub fn new(queue: &Queue) -> Result<Self> {
        if let Model::Replication { r } = queue.model() {
            return Self::replicated(&Replication::new(queue, r)?, bound(queue)?);
        }
        let TruncatedChain {
            rule,
            states,
            generator,
        } = TruncatedChain::new(queue)?;
        let name = |state| queue.model().state_name(&rule, state);
        Ok(Self {
            generator,
            names: states.iter().map(name).collect(),
            jobs: states.iter().map(|state| rule.jobs(state)).collect(),
            rewards: of_admitted(|metric| rewards(metric, queue, &rule, &states)),
        })
    }

    fn replicated(sides: &Replication, max_jobs: u64) -> Result<Self> {
        check_states((u128::from(max_jobs) + 1).saturating_mul(u128::from(max_jobs) + 2) / 2)?;
        let most = max_jobs as usize;
        let states: IndexSet<Pair> = Replication::pairs(most).collect();
        let mut entries = Vec::new();
        for (from, &state) in states.iter().enumerate() {
            for (next, rate) in sides.moves(state) {
                entries.extend(states.get_index_of(&next).map(|to| (from, to, rate)));
            }
        }
        let sojourns = Sojourns::exact(sides, most);
        let reward = |metric: Metric, state: Pair| {
            let jobs = state.0 + state.1;
            let admitted = jobs + 2 <= most;
            match metric {
                Metric::PEmpty => whole(u8::from(jobs == 0)),
                Metric::MeanJobs => whole(jobs),
                Metric::JobDelay => whole(jobs) / (sides.side.lambda() * whole(2)),
                Metric::RequestDelay if admitted => sojourns.get(state),
                Metric::PWait => whole(u8::from(admitted && sides.must_wait(state))),
                Metric::PDrop => whole(u8::from(!admitted)),
                Metric::RequestDelay => whole(0),
                _ => unreachable!("{metric} has no reward"),
            }
        };
        let name = |(left, right): &Pair| format!("({left},{right})");
        Ok(Self {
            generator: Generator::new(states.len(), entries)?,
            names: states.iter().map(name).collect(),
            jobs: states
                .iter()
                .map(|(left, right)| (left + right) as u64)
                .collect(),
            rewards: of_admitted(|metric| {
                states.iter().map(|&state| reward(metric, state)).collect()
            }),
        })
    }
}

/// Each metric's reward, divided by the probability of admission where it speaks of requests.
fn of_admitted(values: impl Fn(Metric) -> Vector) -> IndexMap<Metric, FiniteReward> {
    let dropped = values(Metric::PDrop);
    let admitted = Vector::constant(dropped.len(), &whole(1)).minus(&dropped);
    let reward = |metric: Metric| FiniteReward {
        values: values(metric),
        per: metric.is_per_request().then(|| admitted.clone()),
    };
    let metrics = Metric::MEANS.into_iter().chain([Metric::PDrop]);
    metrics.map(|metric| (metric, reward(metric))).collect()
}
