//! The states of a QBD that a rule gives.

use std::hash::Hash;

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::qbd::locate;
use super::{Blocks, Moves, explore};

/// A state whose copies on other levels differ from it by a count.
pub trait Shift: Clone + Hash + Ord {
    /// The copy so many levels higher. Neither lies on the boundary, unless that number is 0.
    fn shifted(&self, levels: i64) -> Self;
}

/// The states behind a QBD's indices. A finite chain is a boundary alone.
pub struct QbdStates<State> {
    /// The boundary, then level 1.
    lowest: IndexSet<State, FixedState>,
    boundary: usize,
}

impl<State: Shift> QbdStates<State> {
    pub fn finite(states: Vec<State>) -> Self {
        Self {
            boundary: states.len(),
            lowest: states.into_iter().collect(),
        }
    }

    /// All that `start`, on the boundary, leads to; and the labels in each block. Within a level the states are
    /// in the order of their ranks. The moves must repeat from level 1 on, but for those down from there.
    pub fn explore<Label: Clone + Hash + Eq, Rank: Ord>(
        start: impl IntoIterator<Item = State>,
        level: impl Fn(&State) -> usize,
        rank: impl Fn(&State) -> Rank,
        moves: impl Fn(&State) -> Vec<(State, Label)>,
    ) -> (Self, Blocks<Moves<Label>>) {
        // A state of level 1 stands for all above it. A move notes how far above that level its two ends lie.
        let lowest_moves =
            |state: &State| {
                let copies =
                    (0..=level(state)).map(|above| (above, moves(&state.shifted(above as i64))));
                let lowered = |from_above, (to, label): (State, Label)| {
                    let to_above = level(&to).saturating_sub(1);
                    (
                        to.shifted(-(to_above as i64)),
                        (from_above, to_above, label),
                    )
                };
                Vec::from_iter(copies.flat_map(|(above, moves)| {
                    moves.into_iter().map(move |step| lowered(above, step))
                }))
            };
        let found = explore(start, lowest_moves).sorted(|state| (level(state), rank(state)));
        let boundary = found.states.partition_point(|state| level(state) == 0);
        let phases = found.states.len() - boundary;
        let moves = found
            .moves()
            .map(|(from, to, (from_above, to_above, label))| {
                (
                    from + from_above * phases,
                    to + to_above * phases,
                    label.clone(),
                )
            });
        let blocks = Blocks::of_moves((boundary, phases), moves);
        let lowest = found.states.into_iter().collect();
        (Self { lowest, boundary }, blocks)
    }

    /// The numbers of boundary states and of phases.
    pub fn sizes(&self) -> (usize, usize) {
        (self.boundary, self.lowest.len() - self.boundary)
    }

    /// The number of states on levels 0 to `level`.
    pub fn through(&self, level: usize) -> usize {
        self.boundary + level * self.sizes().1
    }

    /// The state with this index.
    pub fn get(&self, index: usize) -> State {
        let above = locate(self.sizes(), index).0.saturating_sub(1);
        self.lowest[index - above * self.sizes().1].shifted(above as i64)
    }

    /// The index of a state on this level, if the chain has it.
    pub fn index_of(&self, state: &State, level: usize) -> Option<usize> {
        let above = level.saturating_sub(1);
        let lowest = self.lowest.get_index_of(&state.shifted(-(above as i64)))?;
        Some(lowest + above * self.sizes().1)
    }
}
