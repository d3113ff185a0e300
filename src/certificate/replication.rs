//! What ties replication's two sides to one side, and to a certificate's population chain.

use super::population::PopulationProblem;
use crate::chain::population::PopulationChain;
use crate::error::Result;
use crate::number::{Enclosure, whole};
use crate::queue::{Metric, Model, Queue, Replication};

/// What one side's value of a metric says of both sides', however they depend on each other.
pub fn by_one_side(replication: &Replication, metric: Metric, side: &Enclosure) -> Enclosure {
    let doubled = side.times(&whole(2));
    match metric {
        Metric::MeanJobs => doubled,
        Metric::PEmpty => side.hull(&whole(0).into()),
        Metric::PWait => Enclosure::between(side.lo().clone(), doubled.hi().clone().min(whole(1))),
        Metric::RequestDelay => {
            // The longer of the two services takes 3/(2μ), and is independent of the waits. Its own
            // job's wait comes on top, and at most both waits do.
            let half_service = Enclosure::from((replication.side.mu() * whole(2)).recip());
            (side + &half_service).hull(&(&doubled - &half_service))
        }
        _ => side.clone(),
    }
}

/// Whether the queue is replicated, and the chain of its two sides is another.
pub(super) fn is_foreign(queue: &Queue, chain: &PopulationChain) -> bool {
    let Model::Replication { r } = queue.model() else {
        return false;
    };
    Replication::new(queue, r).is_ok_and(|replication| replication.joint_chain() != *chain)
}

/// Whether the chain and each reward are those of this unlimited replicated queue, built afresh.
pub(super) fn is_joint_problem(queue: &Queue, problem: &PopulationProblem) -> Result<bool> {
    let (Model::Replication { r }, None) = (queue.model(), queue.max_jobs()) else {
        return Ok(false);
    };
    let replication = Replication::new(queue, r)?;
    for (name, reward) in &problem.rewards {
        // A table's denominator tells how many binary places it was made with.
        let places = reward
            .table
            .as_ref()
            .map(|table| table.values.denominator() / queue.mu().numer());
        let bits = places.map_or(0, |scale| scale.bits().saturating_sub(1));
        if replication.reward(name.parse()?, &problem.listed, bits)? != *reward {
            return Ok(false);
        }
    }
    Ok(replication.joint_chain() == problem.chain)
}
