//! Rewards on finite chains.

use num_traits::Signed;
use serde::{Deserialize, Serialize};

use crate::number::{Rational, Vector};

/// A value in each state, and perhaps a second reward by whose mean its mean is divided.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FiniteReward {
    pub values: Vector,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub per: Option<Vector>,
}

impl FiniteReward {
    /// The mean under `distribution`, unless the divisor's mean fails to be positive.
    pub fn mean(&self, distribution: &Vector) -> Option<Rational> {
        let Some(per) = &self.per else {
            return Some(distribution.dot(&self.values));
        };
        // The distribution's denominator cancels.
        let above = distribution.dot_numerator(&self.values) * per.denominator();
        let below = distribution.dot_numerator(per) * self.values.denominator();
        below.is_positive().then(|| Rational::new(above, below))
    }
}

impl From<Vector> for FiniteReward {
    fn from(values: Vector) -> Self {
        Self { values, per: None }
    }
}
