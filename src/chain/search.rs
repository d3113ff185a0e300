//! Breadth-first searches: for the states of a chain that a rule gives, and for what numbered states lead to.

use std::hash::Hash;

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use super::{Generator, Step};
use crate::error::Result;
use crate::number::Rational;

/// Some states, and the moves among them. A move has a label, such as its rate or the event behind it.
pub struct Explored<State, Label> {
    pub states: Vec<State>,
    /// The moves out of each state, with positions in `labels` for their rates.
    rows: Vec<Box<[Step]>>,
    labels: Vec<Label>,
}

/// All that `start` leads to, in the order in which it is found. The caller must know that to be within limits.
pub fn explore<State: Hash + Eq, Label: Hash + Eq, Moves: IntoIterator<Item = (State, Label)>>(
    start: impl IntoIterator<Item = State>,
    moves: impl Fn(&State) -> Moves,
) -> Explored<State, Label> {
    let mut states = IndexSet::<_, FixedState>::from_iter(start);
    let (mut rows, mut labels) = (Vec::new(), IndexSet::<_, FixedState>::default());
    while let Some(state) = states.get_index(rows.len()) {
        let row = moves(state).into_iter().map(|(to, label)| Step {
            to: states.insert_full(to).0 as u32,
            rate: labels.insert_full(label).0 as u32,
        });
        rows.push(row.collect());
    }
    Explored {
        states: states.into_iter().collect(),
        rows,
        labels: labels.into_iter().collect(),
    }
}

impl<State: Ord, Label> Explored<State, Label> {
    /// With the states in the order of their ranks, and then in their own.
    pub fn sorted<Rank: Ord>(mut self, rank: impl Fn(&State) -> Rank) -> Self {
        let ranked = self.states.into_iter().map(|state| (rank(&state), state));
        let mut sorted = Vec::from_iter(ranked.zip(0..));
        sorted.sort_unstable();
        let mut places = vec![0; sorted.len()];
        (sorted.iter().zip(0..)).for_each(|(&(_, found), place)| places[found] = place);
        (self.rows.iter_mut().flatten()).for_each(|step| step.to = places[step.to as usize]);
        let taken =
            |((_, state), found): (_, usize)| (state, std::mem::take(&mut self.rows[found]));
        let (states, rows) = sorted.into_iter().map(taken).unzip();
        let labels = self.labels;
        Self {
            states,
            rows,
            labels,
        }
    }

    /// Each move as `(from, to, label)`.
    pub fn moves(&self) -> impl Iterator<Item = (usize, usize, &Label)> {
        let steps = (0..).zip(&self.rows);
        let steps = steps.flat_map(|(from, row)| row.iter().map(move |step| (from, step)));
        steps.map(|(from, step)| (from, step.to as usize, &self.labels[step.rate as usize]))
    }

    /// The chain in which each label stands for a positive rate.
    pub fn generator(&self, rate: impl Fn(&Label) -> Rational) -> Result<Generator> {
        let rates = Vec::from_iter(self.labels.iter().map(rate));
        Generator::by_rows(self.states.len(), &rates, |from| {
            self.rows[from].iter().copied()
        })
    }
}

/// For each state, the fewest moves in which a search came to it.
pub struct Reached(Vec<Option<u32>>);

/// Which of so many states `start` leads to, where `next` gives those that follow one.
pub fn reach<Next: IntoIterator<Item = usize>>(
    states: usize,
    start: impl IntoIterator<Item = usize>,
    next: impl Fn(usize) -> Next,
) -> Reached {
    let mut reached = Reached(vec![None; states]);
    reached.extend(start, next);
    reached
}

/// For each state, those that have one of these moves `(from, to)` into it: the `next` of a backward search.
pub fn predecessors(states: usize, moves: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut sources = vec![Vec::new(); states];
    (moves.filter(|&(_, to)| to < states)).for_each(|(from, to)| sources[to].push(from));
    sources
}

impl Reached {
    /// Searches on from more states, among those that are not yet reached.
    pub fn extend<Next: IntoIterator<Item = usize>>(
        &mut self,
        start: impl IntoIterator<Item = usize>,
        next: impl Fn(usize) -> Next,
    ) {
        let (mut front, mut distance) = (Vec::from_iter(start), 0);
        while !front.is_empty() {
            front.retain(|&state| {
                let is_new = self.0[state].is_none();
                self.0[state].get_or_insert(distance);
                is_new
            });
            (front, distance) = (front.into_iter().flat_map(&next).collect(), distance + 1);
        }
    }

    pub fn distance(&self, state: usize) -> Option<u32> {
        self.0[state]
    }

    pub fn contains(&self, state: usize) -> bool {
        self.0[state].is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorting_the_states_keeps_each_move_between_the_same_two() {
        // The powers of 3 modulo 7 are found as 1, 3, 2, 6, 4, 5.
        let found = explore([1], |&power| [(power * 3 % 7, power)]).sorted(|&power| power % 2);
        assert_eq!(found.states, [2, 4, 6, 1, 3, 5]);
        let is_true = |(from, to, &label): (usize, usize, _)| {
            label == found.states[from] && found.states[to] == label * 3 % 7
        };
        assert_eq!(found.moves().filter(|&step| is_true(step)).count(), 6);
    }

    #[test]
    fn a_distance_is_that_of_the_shortest_way_from_any_start() {
        let reached = reach(10, [9, 2], |state| [(state + 2) % 10, (state + 6) % 10]);
        let distances = [2, 1, 0, 2, 1, 1, 2, 2, 1, 0].map(Some);
        assert!((0..10).map(|state| reached.distance(state)).eq(distances));
        assert!(!reach(10, [2], |state| [(state + 2) % 10]).contains(9));
    }
}
