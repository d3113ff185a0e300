//! The MDS queue itself, and the slow and the fast chain between which it lies.
//!
//! The definitions are those of `proofs/Mds/Counters.v`, where the ordering is proved.

mod chain;
mod counters;
mod quantity;
mod tails;

#[cfg(test)]
mod tests;

pub use chain::{MdsChain, Side};
pub use counters::Counters;
pub use quantity::Quantity;
pub use tails::{MAX_MDS_PHASES, Tails};

use std::fmt;

use super::{Model, Queue};
use crate::error::{Error, Result};
use crate::number::{Rational, whole};

/// The largest k.
const MAX_JOBS_IN_A_REQUEST: u32 = 4_000;

/// The MDS queue with `n` servers and `k` jobs a request, where n ≥ k ≥ 1 and both rates are positive.
#[derive(Clone, Debug, PartialEq)]
pub struct Mds {
    pub n: u32,
    pub k: u32,
    pub lambda: Rational,
    pub mu: Rational,
}

impl Mds {
    /// Refuses numbers that describe no queue, and sizes past the limits.
    pub fn new(n: u32, k: u32, lambda: Rational, mu: Rational) -> Result<Self> {
        let slowest = Queue::new(
            Model::Reservation { n, k, t: 0 },
            lambda.clone(),
            mu.clone(),
        )?;
        slowest.model().rule()?.check_servers()?;
        if k > MAX_JOBS_IN_A_REQUEST {
            return Err(Error::limit(format!(
                "k is {k}, past the limit of {MAX_JOBS_IN_A_REQUEST} for the MDS queue"
            )));
        }
        Ok(Self { n, k, lambda, mu })
    }

    pub fn capacity(&self) -> Rational {
        capacity(self.n, self.k, &self.mu)
    }
}

/// The queue is stable exactly while λ is below nμ/k (`mds_capacity` in `proofs/Mds/Capacity.v`).
pub fn capacity(n: u32, k: u32, mu: &Rational) -> Rational {
    mu * whole(n) / whole(k)
}

impl fmt::Display for Mds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "mds({}, {})", self.n, self.k)
    }
}
