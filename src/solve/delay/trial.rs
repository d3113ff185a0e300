//! The law of the delay at one time.

use num_traits::Zero;

use crate::certificate::Chance;
use crate::number::{Enclosure, Rational};

/// A checked chance, and where it is believed to lie on this chain. The two differ where the check is one-sided.
#[derive(Clone)]
pub struct Trial {
    pub chance: Chance,
    pub believed: Enclosure,
}

impl Trial {
    pub fn time(&self) -> &Rational {
        self.chance.time()
    }

    /// The binary places to which it is known, or one more.
    pub fn resolution(&self) -> u64 {
        leading_zeros(&(self.believed.hi() - self.believed.lo())).saturating_add(1)
    }
}

/// A number z with 2^−(z + 2) < `value` < 2^−z, for a value from 0 to 1/2.
pub fn leading_zeros(value: &Rational) -> u64 {
    match value.is_zero() {
        true => u64::MAX,
        false => (value.denom().bits()).saturating_sub(value.numer().bits() + 1),
    }
}
