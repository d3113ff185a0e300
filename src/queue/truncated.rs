//! A queue's chain when arrivals past a number of jobs are dropped.

use indexmap::{IndexMap, IndexSet};

use super::metric::rewards;
use super::{Metric, Model, Queue, Replication, Rule, State};
use crate::chain::{FiniteReward, Generator};
use crate::error::{Error, Result};
use crate::number::{Vector, whole};

/// The finite chain of a rule, with its states in the order of their numbers of jobs.
pub struct TruncatedChain {
    pub rule: Rule,
    pub states: Vec<State>,
    pub generator: Generator,
}

impl TruncatedChain {
    pub fn new(queue: &Queue) -> Result<Self> {
        let (rule, max_jobs) = (queue.model().rule()?, bound(queue)?);
        rule.check_truncated_size(max_jobs)?;
        let moves = |state: &State| {
            let moves = rule.moves(state).into_iter();
            moves.filter(|step| rule.jobs(&step.to) <= max_jobs)
        };
        let mut states = IndexSet::from([rule.empty()]);
        let mut visited = 0;
        while let Some(state) = states.get_index(visited) {
            states.extend(moves(state).map(|step| step.to));
            visited += 1;
        }
        states.sort_by_cached_key(|state| (rule.jobs(state), state.clone()));
        let mut entries = Vec::new();
        for (from, state) in states.iter().enumerate() {
            for step in moves(state) {
                let to = states.get_index_of(&step.to).expect("the search is closed");
                entries.push((from, to, queue.rate(step.event)));
            }
        }
        Ok(Self {
            rule,
            generator: Generator::new(states.len(), entries)?,
            states: states.into_iter().collect(),
        })
    }
}

fn bound(queue: &Queue) -> Result<u64> {
    let missing = || Error::input(format!("{queue} is infinite; bound its number of jobs"));
    queue.max_jobs().ok_or_else(missing)
}

/// Any truncated queue, replication too, as a chain with named states and rewards.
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
            return Replication::new(queue, r)?.truncated(bound(queue)?);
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
}

/// Each metric's reward, divided by the probability of admission where it speaks of requests.
pub(super) fn of_admitted(values: impl Fn(Metric) -> Vector) -> IndexMap<Metric, FiniteReward> {
    let dropped = values(Metric::PDrop);
    let admitted = Vector::constant(dropped.len(), &whole(1)).minus(&dropped);
    let reward = |metric: Metric| FiniteReward {
        values: values(metric),
        per: metric.is_per_request().then(|| admitted.clone()),
    };
    let metrics = Metric::MEANS.into_iter().chain([Metric::PDrop]);
    metrics.map(|metric| (metric, reward(metric))).collect()
}
