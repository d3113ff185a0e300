//! Passages on a finite chain: the chance of reaching a set, the reward until then, and the chance
//! of reaching it in time.

mod bounded;
mod question;
mod region;
mod unbounded;

use serde::{Deserialize, Serialize};

use super::{Condition, Failure};
use crate::chain::Generator;
use crate::number::{Enclosure, Vector};

pub use bounded::{Bounded, Iteration};
pub use question::{Measure, Passage};
pub use region::Region;

/// What proves the value of a passage.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum PassageWitness {
    /// The transitions alone, for an infinite mean.
    Graph,
    /// The value from each state: exactly, or to within `margin`.
    Solution {
        values: Vector,
        #[serde(skip_serializing_if = "Option::is_none")]
        margin: Option<Vector>,
    },
    /// How to compute a chance within a bound.
    Iteration(Iteration),
}

/// The answer to a [`Passage`].
#[derive(Clone, Debug, PartialEq)]
pub enum PassageValue {
    Finite(Enclosure),
    /// The mean reward until a set that may never be reached.
    Infinite,
}

impl Passage {
    /// The value that `witness` proves.
    pub fn check(
        &self,
        generator: &Generator,
        witness: &PassageWitness,
    ) -> Result<PassageValue, Failure> {
        let region = Region::new(generator, self)?;
        let value = match (&self.measure, witness) {
            (Measure::Reward(_), _) if region.may_fail => return Ok(PassageValue::Infinite),
            (Measure::Chance | Measure::Reward(_), PassageWitness::Solution { values, margin }) => {
                unbounded::value(generator, self, &region, values, margin.as_ref())?
            }
            (_, PassageWitness::Iteration(iteration)) => {
                Bounded::new(generator, self, &region)?.chance(*iteration)?
            }
            _ => return Err(Condition::Shape.fails("the witness is not of this passage's kind")),
        };
        Ok(PassageValue::Finite(value))
    }
}
