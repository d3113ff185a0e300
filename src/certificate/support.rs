//! The conditions on a set of states in which a QBD ends up. A reward that is zero there has mean zero.

use num_bigint::BigInt;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

use super::{Condition, Failure};
use crate::chain::{LevelFunction, MAX_DEGREE, Qbd, predecessors, reach};

/// The most states and transitions, above the boundary, among which ways into the set are searched for.
const MAX_SEARCHED: usize = 20_000_000;

/// Some boundary states, and some phases on every level.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Support {
    /// Whether each state of levels 0 and 1 belongs to it.
    pub holds: Vec<bool>,
    /// The last level that the ways into it need.
    pub levels: usize,
}

impl Support {
    /// Accepts a set that the chain never leaves, and enters from levels 0 and 1. If the drift has
    /// been checked, it then does so from every state, and all others are transient.
    pub fn check(&self, qbd: &Qbd) -> Result<(), Failure> {
        let repeating = qbd.blocks().leaving(2).into_iter();
        let moves: usize = repeating.map(|(_, block)| block.entries().count()).sum();
        let fits = self.holds.len() == qbd.states_through(1)
            && (1..=MAX_SEARCHED / (qbd.phases() + moves)).contains(&self.levels);
        Condition::Shape.require(fits, "the support does not fit the chain")?;
        let members = |level| (0..qbd.states_through(level)).filter(|&state| self.has(qbd, state));
        let mut moves = members(2).flat_map(|state| qbd.transitions(state));
        let is_closed = moves.all(|(to, _)| self.has(qbd, to));
        Condition::Support.require(is_closed, "the chain can leave the set")?;
        let is_entered = low_states_lead_to(qbd, members(self.levels).collect(), self.levels);
        Condition::Support.require(is_entered, "some state has no way into the set")
    }

    /// Whether `reward` is zero in every state of the set.
    pub fn misses(&self, qbd: &Qbd, reward: &LevelFunction) -> bool {
        let is_zero_from = |first: usize, values: &[BigInt]| {
            (values.iter().zip(first..))
                .all(|(value, state)| value.is_zero() || !self.has(qbd, state))
        };
        let mut terms = reward.polynomial.iter();
        reward.fits(qbd, MAX_DEGREE)
            && is_zero_from(0, reward.table.numerators())
            && terms.all(|term| is_zero_from(qbd.boundary_states(), term.numerators()))
    }

    fn has(&self, qbd: &Qbd, state: usize) -> bool {
        self.holds[qbd.lowest_copy(state)]
    }
}

/// Whether each state of levels 0 and 1 has a way to one of `goals` that stays within `last_level`.
pub(super) fn low_states_lead_to(qbd: &Qbd, goals: Vec<usize>, last_level: usize) -> bool {
    let states = qbd.states_through(last_level);
    let moves = (0..states).flat_map(|from| qbd.transitions(from).map(move |(to, _)| (from, to)));
    let sources = predecessors(states, moves);
    let leads_there = reach(states, goals, |state| sources[state].iter().copied());
    (0..qbd.states_through(1)).all(|state| leads_there.contains(state))
}
