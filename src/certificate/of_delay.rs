//! Holds each stated value of the delay against the law in the named queue.

use super::{Certificate, Condition, DelayClaim, Failure, Law, Problem, Witness};
use crate::queue::mds::Mds;
use crate::queue::{InfiniteChain, Model, Queue, Replication};

impl Certificate {
    /// Checks the values of the delay. All else is checked, and the chain is known to be `queue`'s.
    pub(super) fn check_delay(&self, queue: &Queue) -> Result<(), Failure> {
        if self.delay.is_empty() {
            return Ok(());
        }
        let misnamed = |error| Condition::Model.fails(error);
        let each = |check: &dyn Fn(&str, &DelayClaim) -> Result<(), Failure>| {
            let mut claims = self.delay.iter();
            claims.try_for_each(|(name, claim)| {
                check(name, claim).map_err(|failure| failure.of(name))
            })
        };
        let chain;
        let law = match (&self.problem, &self.witness, queue.model()) {
            (Problem::Mds(_), _, Model::MdsQueue { n, k }) => {
                let mds =
                    Mds::new(n, k, queue.lambda().clone(), queue.mu().clone()).map_err(misnamed)?;
                return each(&|name, claim| claim.check_between_chains(name, &mds));
            }
            (Problem::Qbd { .. }, _, Model::Replication { r }) => {
                Replication::new(queue, r).and_then(|sides| Law::replicated(&sides))
            }
            (Problem::Qbd { .. }, ..) => {
                chain = InfiniteChain::new(queue).map_err(misnamed)?;
                Ok(Law::unlimited(&chain))
            }
            (
                _,
                Witness::Finite {
                    distribution: Some(distribution),
                    ..
                },
                _,
            ) => Law::truncated(queue, distribution),
            _ => return Err(Condition::Shape.fails("the witness has no distribution")),
        };
        let law = law.map_err(misnamed)?;
        each(&|name, claim| claim.check(name, [&law; 2]))
    }
}
