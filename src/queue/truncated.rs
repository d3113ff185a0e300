//! A queue's chain when arrivals past a number of jobs are dropped.

use foldhash::fast::FixedState;
use indexmap::{IndexMap, IndexSet};

use super::metric::rewards;
use super::rule::Move;
use super::{Event, Metric, Model, Queue, Replication, Rule, State};
use crate::chain::{FiniteReward, Generator, Step};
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
        let mut found = IndexSet::<State, FixedState>::from_iter([rule.empty()]);
        let mut events = IndexSet::<Event, FixedState>::default();
        let mut rows: Vec<Vec<Step>> = Vec::new();
        while let Some(state) = found.get_index(rows.len()) {
            let moves = rule.moves(state).into_iter();
            let admitted = moves.filter(|step| rule.jobs(&step.to) <= max_jobs);
            let numbered = |step: Move| Step {
                to: found.insert_full(step.to).0 as u32,
                rate: events.insert_full(step.event).0 as u32,
            };
            rows.push(admitted.map(numbered).collect());
        }
        let mut sorted = Vec::from_iter(
            (found.into_iter().zip(0..)).map(|(state, index)| (rule.jobs(&state), state, index)),
        );
        sorted.sort_unstable();
        let mut places = vec![0; sorted.len()];
        for (&(_, _, index), place) in sorted.iter().zip(0..) {
            places[index] = place;
        }
        let rates = Vec::from_iter(events.into_iter().map(|event| queue.rate(event)));
        let placed = |step: &Step| Step {
            to: places[step.to as usize],
            ..*step
        };
        let row = |from: usize| rows[sorted[from].2].iter().map(placed);
        Ok(Self {
            rule,
            generator: Generator::by_rows(sorted.len(), &rates, row)?,
            states: sorted.into_iter().map(|(_, state, _)| state).collect(),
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
