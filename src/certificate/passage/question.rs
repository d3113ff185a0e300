//! What is asked of a passage.

use serde::{Deserialize, Serialize};

use crate::number::{Rational, Vector, as_fraction};

/// A question about the way from `start` to `target`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Passage {
    /// A distribution over the states.
    pub start: Vector,
    pub target: Vec<usize>,
    /// The states in which the passage fails, unless they are in `target` too.
    pub avoid: Vec<usize>,
    pub measure: Measure,
}

/// A discrete-time chain P has the generator P − I.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The chance that it succeeds.
    Chance,
    /// The mean reward until then, at these rates in each state. Infinite if the passage may fail.
    Reward(Vector),
    /// The chance that it succeeds within this time.
    WithinTime(#[serde(with = "as_fraction")] Rational),
    /// The chance that it succeeds within this many steps.
    WithinSteps(u64),
}

impl Passage {
    /// The passage of `through U target`, from whether each formula holds in each state.
    pub fn until(start: Vector, through: &[bool], target: &[bool], measure: Measure) -> Self {
        let states = 0..target.len();
        let fails = |&state: &usize| !through[state] && !target[state];
        Self {
            start,
            target: states.clone().filter(|&state| target[state]).collect(),
            avoid: states.filter(fails).collect(),
            measure,
        }
    }
}
