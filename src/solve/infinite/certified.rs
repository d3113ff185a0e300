//! Means that the checker has given, with what a certificate needs to prove them again.

use std::sync::Arc;

use num_traits::Zero;

use crate::certificate::{PassageMatrix, Residual, Sides};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Enclosure, Rational, Vector};

/// An enclosure of zero that is narrower than 2 to the minus this is as good as any.
const ZERO_BITS: u64 = 4_096;

/// A mean, and what the checker took it from.
pub struct Certified {
    pub mean: Enclosure,
    pub proof: Proof,
}

pub enum Proof {
    Potential(LevelFunction),
    /// A potential that goes on past its table as v, Gv, G²v, …; then G and v.
    Continued(LevelFunction, Arc<PassageMatrix>, Vector),
    /// A potential for each end of the mean.
    OneSided(Sides),
    /// The stationary distribution.
    Distribution,
    /// The reward is zero where the chain ends up.
    Support,
}

impl Certified {
    pub fn new(qbd: &Qbd, reward: &LevelFunction, potential: LevelFunction) -> Result<Self> {
        Ok(Self {
            mean: Residual::new(qbd, reward, &potential)?.bounds(),
            proof: Proof::Potential(potential),
        })
    }

    /// Whether more work on this mean would be wasted.
    pub fn is_settled(&self, digits: u32) -> bool {
        let is_tiny =
            |end: &Rational| end.is_zero() || end.numer().bits() + ZERO_BITS < end.denom().bits();
        let (lo, hi) = (self.mean.lo(), self.mean.hi());
        self.mean.has_digits(digits)
            || self.mean.contains(&Rational::zero()) && is_tiny(lo) && is_tiny(hi)
    }
}
