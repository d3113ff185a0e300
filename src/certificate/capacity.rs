//! The capacity of a built-in queue: the mean rate at which batches leave under a backlog that never ends.

use super::check_stationary;
use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Rational, Vector};
use crate::queue::{Model, Queue, SaturatedChain, mds};

/// For any model but the bracket. `guess` is a solver for stationary distributions, and is not believed.
pub fn queue_capacity(
    model: Model,
    mu: &Rational,
    guess: fn(&Generator) -> Result<Vector>,
) -> Result<Rational> {
    let mu = Queue::check_rate("mu", mu.clone())?;
    let rule = match model.checked()? {
        Model::MdsQueue { n, k } => return Ok(mds::capacity(n, k, &mu)),
        Model::Replication { r } => Model::Reservation { n: r, k: 1, t: 0 }.rule()?,
        _ => model.rule()?,
    };
    let chain = SaturatedChain::new(&rule)?;
    let distribution = guess(&chain.generator)?;
    check_stationary(&chain.generator, &distribution)?;
    Ok(distribution.dot(&chain.departures) * mu)
}
