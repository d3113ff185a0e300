//! The built-in queues.

use std::sync::{Arc, OnceLock};

use crate::analysis::model::{
    Bracket, Count, Finite, Infinite, MdsQueue, Model, Replicated, States,
};
use crate::analysis::once;
use crate::error::{ErrorKind, Result};
use crate::format::Time;
use crate::queue::{
    self, FiniteQueue, InfiniteChain, Metric, Queue, Replication, Rule, State, TruncatedChain,
};
use crate::solve::{Effort, capacity, check_solution_size, overload};

impl States for Arc<InfiniteChain> {
    fn size(&self) -> Count {
        Count::Jobs
    }

    fn name(&self, index: usize) -> Option<String> {
        Some(
            self.queue()
                .model()
                .state_name(self.rule(), &self.state(index)),
        )
    }

    fn configuration(&self, index: usize) -> Result<(&Rule, State)> {
        Ok((self.rule(), self.state(index)))
    }

    fn usual_size(&self) -> u64 {
        let Rule { n, k, t, .. } = *self.rule();
        u64::from(n) + u64::from(t + 2) * u64::from(k)
    }
}

struct Truncated {
    queue: Queue,
    names: Vec<String>,
    jobs: Vec<u64>,
    configurations: OnceLock<Result<TruncatedChain>>,
}

impl States for Truncated {
    fn size(&self) -> Count {
        Count::Jobs
    }

    fn name(&self, index: usize) -> Option<String> {
        Some(self.names[index].clone())
    }

    fn count(&self, index: usize, count: Count) -> Option<i64> {
        (count == Count::Jobs).then(|| self.jobs[index] as i64)
    }

    fn configuration(&self, index: usize) -> Result<(&Rule, State)> {
        let chain = once(&self.configurations, || TruncatedChain::new(&self.queue))?;
        Ok((&chain.rule, chain.states[index].clone()))
    }
}

/// `effort` is how much work the MDS queue's digits may take.
pub fn queue_model(queue: &Queue, effort: Effort) -> Result<Box<dyn Model>> {
    Ok(match (queue.model(), queue.max_jobs()) {
        (_, Some(jobs)) => Box::new(truncated(queue, jobs)?),
        (queue::Model::Mds { n, k, t }, _) => Box::new(bracket(queue, n, k, t)?),
        (queue::Model::Replication { r }, _) => {
            let replication = Replication::new(queue, r)?;
            let side = unlimited(&replication.side, queue)?;
            side.check()?;
            Box::new(Replicated::new(queue.model(), replication, side))
        }
        (model, _) if model.is_enclosed() => Box::new(MdsQueue::new(queue, effort)?),
        _ => Box::new(unlimited(queue, queue)?),
    })
}

/// The length of a probability: each job on the way from the empty state brings a ratio of rates.
fn probability_bits(queue: &Queue, jobs: u64) -> u128 {
    let load = queue.lambda() / queue.mu();
    u128::from(jobs) * u128::from(load.numer().bits().max(load.denom().bits()) + 8)
}

fn truncated(queue: &Queue, max_jobs: u64) -> Result<Finite> {
    let chain = FiniteQueue::new(queue)?;
    let rewards = chain.rewards.into_iter();
    let rewards = rewards.map(|(metric, reward)| (metric.to_string(), reward));
    let states = Truncated {
        queue: queue.clone(),
        names: chain.names,
        jobs: chain.jobs,
        configurations: OnceLock::new(),
    };
    let mut finite = Finite::new(chain.generator, Time::Continuous, rewards.collect(), states);
    (finite.queue, finite.bits) = (Some(queue.clone()), Some(probability_bits(queue, max_jobs)));
    Ok(finite)
}

/// If it is unstable, the refusal speaks of `whole`, of which it may be a part.
fn unlimited(queue: &Queue, whole: &Queue) -> Result<Infinite> {
    let rule = queue.model().rule()?;
    rule.check_size()?;
    check_solution_size(rule.n as usize, probability_bits(queue, rule.n.into()))?;
    let (chain, whole) = (Arc::new(InfiniteChain::new(queue)?), whole.clone());
    let metrics = Metric::MEANS.into_iter().chain([Metric::PDrop]);
    let rewards = metrics
        .map(|metric| (metric.to_string(), chain.reward(metric)))
        .collect();
    let overloaded = Arc::new(move || {
        let capacity = capacity(whole.model(), whole.mu()).ok()?;
        Some(overload(whole.model(), whole.lambda(), &capacity))
    });
    let mut infinite = Infinite::new(
        chain.qbd().clone(),
        Time::Continuous,
        rewards,
        chain.clone(),
        overloaded,
    );
    infinite.queue = Some(chain);
    Ok(infinite)
}

fn bracket(queue: &Queue, n: u32, k: u32, t: u32) -> Result<Bracket> {
    let models = [
        queue::Model::Mkmn { n, k, t },
        queue::Model::Reservation { n, k, t },
    ];
    for model in models {
        model.rule()?.check_size()?;
    }
    let solved = |model| -> Result<Box<dyn Model>> {
        let side = queue.with_model(model)?;
        let side = unlimited(&side, &side)?;
        side.check().map(|()| Box::new(side) as _)
    };
    Ok(Bracket {
        model: queue.model(),
        fast: solved(models[0]).map_err(|error| error.at(queue.model()))?,
        slow: solved(models[1]).map_err(|error| match error.kind() {
            ErrorKind::Unstable => {
                error.at("the bracket has no slow side at this t, so try a larger one")
            }
            _ => error,
        })?,
    })
}
