//! The link between a certificate's problem and the model that it names.

use std::fmt::Display;

use indexmap::IndexMap;

use super::version::BY_NAME;
use super::{
    CAPACITY, Certificate, Condition, Failure, Fraction, ModelSource, NamedModel, Problem,
};
use crate::chain::LevelFunction;
use crate::error::{Error, Result};
use crate::number::whole;
use crate::queue::{FiniteQueue, InfiniteChain, Metric, Model, Queue, Replication};

/// Checks every condition of a certificate, with no solver and no float. Gives the queue that it names.
///
/// `rebuild` gives the chain of a source, or of a queue with properties, and what each name in the
/// problem means there.
pub fn verify(
    certificate: &Certificate,
    rebuild: impl FnOnce(&Certificate) -> Result<Problem>,
) -> Result<Option<Queue>, Failure> {
    // A foreign chain can take minutes to check, and only a moment to tell from the queue's.
    if let (Some(joint), Some(Ok(queue))) = (
        &certificate.joint,
        certificate.model.as_ref().map(NamedModel::queue),
    ) {
        let detail = format_args!("the chain of both sides is not that of {queue}");
        Condition::Model.require(
            !super::replication::is_foreign(&queue, &joint.problem.chain),
            detail,
        )?;
    }
    certificate.check()?;
    let compare = |model: &dyn Display| {
        let own = rebuild(certificate).map_err(|error| Condition::Model.fails(error))?;
        certificate.problem.require_same(&own, model)
    };
    let Some(named) = &certificate.model else {
        let detail = "it states values of the request delay, but names no queue";
        Condition::Model.require(certificate.delay.is_empty(), detail)?;
        if let Some(source) = &certificate.source {
            // The drift witness knows nothing of where `lambda` enters such a model.
            let detail = "no witness proves the capacity of a model that is given by its source";
            Condition::Model.require(!certificate.states(CAPACITY), detail)?;
            compare(source)?;
        }
        return Ok(None);
    };
    let detail = "it both names a queue and holds a source";
    Condition::Model.require(certificate.source.is_none(), detail)?;
    let queue = named
        .queue()
        .map_err(|error| Condition::Model.fails(error))?;
    let is_its_own = match &certificate.problem {
        Problem::Mds(problem) => problem.is_of(&queue),
        _ if certificate.version >= BY_NAME && certificate.has_queue_properties() => {
            compare(&queue).map(|()| true)?
        }
        given => problem(&queue).map_err(|error| Condition::Model.fails(error))? == *given,
    };
    let detail = format_args!("the chain or the rewards are not those of {queue}");
    Condition::Model.require(is_its_own, detail)?;
    certificate.check_delay(&queue)?;
    if let Some(joint) = &certificate.joint {
        let is_own = super::replication::is_joint_problem(&queue, &joint.problem);
        Condition::Model.require(
            is_own.map_err(|error| Condition::Model.fails(error))?,
            detail,
        )?;
    }
    Ok(Some(queue))
}

impl Certificate {
    /// Says that its chain is this queue's.
    pub fn name_queue(&mut self, queue: &Queue) {
        self.model = Some(queue.into());
        self.version = self.oldest_version();
    }

    /// Says that its chain is this model's.
    pub fn hold_source(&mut self, source: ModelSource) {
        self.source = Some(source);
        self.version = self.oldest_version();
    }

    /// Whether it names a queue, and has a reward or a passage that is no metric of the queue's rule.
    pub fn has_queue_properties(&self) -> bool {
        let is_metric = |name: &String| name.parse::<Metric>().is_ok();
        self.model.is_some() && !self.problem.names().into_iter().all(is_metric)
    }

    /// Whether its drift witness proves a capacity that it does not yet state.
    pub fn can_state_capacity(&self) -> bool {
        self.model.is_some()
            && matches!(self.problem, Problem::Qbd { .. })
            && !self.states(CAPACITY)
    }
}

impl From<&Queue> for NamedModel {
    fn from(queue: &Queue) -> Self {
        let sizes = IndexMap::<_, _>::from_iter(queue.model().sizes());
        let size = |name: &str| sizes.get(name).copied();
        Self {
            policy: queue.model().policy().to_owned(),
            r: size("r"),
            n: size("n").or(size("c")),
            k: size("k"),
            t: size("t"),
            lambda: Fraction(queue.lambda().clone()),
            mu: Fraction(queue.mu().clone()),
            max_jobs: queue.max_jobs(),
        }
    }
}

/// The rewards in the certificate of an unlimited queue. For replication `chain` is one side.
pub fn queue_rewards(model: Model, chain: &InfiniteChain) -> IndexMap<String, LevelFunction> {
    let rewards = match model {
        Model::Replication { .. } => vec![
            (
                Metric::MeanJobs,
                chain.reward(Metric::MeanJobs).times(&whole(2)),
            ),
            (Metric::JobDelay, chain.reward(Metric::JobDelay)),
        ],
        _ => Metric::MEANS
            .map(|metric| (metric, chain.reward(metric)))
            .into(),
    };
    rewards
        .into_iter()
        .map(|(metric, reward)| (metric.to_string(), reward))
        .collect()
}

fn finite_problem(chain: &FiniteQueue) -> Problem {
    let rewards = chain
        .rewards
        .iter()
        .map(|(metric, reward)| (metric.to_string(), reward.clone()));
    Problem::finite(&chain.generator, None, rewards.collect())
}

impl NamedModel {
    /// The queue that it names.
    pub fn queue(&self) -> Result<Queue> {
        let model = match (self.policy.as_str(), self.r, self.n, self.k, self.t) {
            ("bos", Some(r), None, None, None) => Model::Bos { r },
            ("replication", Some(r), None, None, None) => Model::Replication { r },
            ("reservation", None, Some(n), Some(k), Some(t)) => Model::Reservation { n, k, t },
            ("mds", None, Some(n), Some(k), None) => Model::MdsQueue { n, k },
            ("mmc", None, Some(c), None, None) => Model::Mmc { c },
            ("mkmn", None, Some(n), Some(k), Some(t)) => Model::Mkmn { n, k, t },
            _ => return Err(Error::input("the policy and its sizes name no chain")),
        };
        let queue = Queue::new(model, self.lambda.0.clone(), self.mu.0.clone())?;
        match self.max_jobs {
            Some(jobs) => queue.truncated(jobs),
            None => Ok(queue),
        }
    }
}

/// The problem of a queue, built afresh from its rule.
fn problem(queue: &Queue) -> Result<Problem> {
    let chain = match (queue.model(), queue.max_jobs()) {
        (_, Some(_)) => return Ok(finite_problem(&FiniteQueue::new(queue)?)),
        (Model::Replication { r }, None) => InfiniteChain::new(&Replication::new(queue, r)?.side)?,
        _ => InfiniteChain::new(queue)?,
    };
    Ok(Problem::qbd(
        chain.qbd(),
        queue_rewards(queue.model(), &chain),
    ))
}
