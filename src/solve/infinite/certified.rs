//! The only way from a potential to a value: through the checker.

use std::sync::Arc;

use num_traits::Zero;

use crate::certificate::{Passage, Residual};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Enclosure, Rational, Vector};

/// An enclosure of zero that is narrower than 2 to the minus this is as good as any.
const ZERO_BITS: u64 = 4_096;

/// A mean, and the potential from which the checker took it.
pub struct Certified {
    pub mean: Enclosure,
    pub potential: LevelFunction,
    /// The G and the v with which the potential goes on past its table, if it does.
    pub onward: Option<(Arc<Passage>, Vector)>,
}

impl Certified {
    pub fn new(qbd: &Qbd, reward: &LevelFunction, potential: LevelFunction) -> Result<Self> {
        Ok(Self {
            mean: Residual::new(qbd, reward, &potential)?.bounds(),
            potential,
            onward: None,
        })
    }

    pub fn continued(
        qbd: &Qbd,
        reward: &LevelFunction,
        potential: LevelFunction,
        passage: &Arc<Passage>,
        start: Vector,
    ) -> Result<Self> {
        Ok(Self {
            mean: passage.bounds(qbd, reward, &potential, &start)?,
            potential,
            onward: Some((Arc::clone(passage), start)),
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
