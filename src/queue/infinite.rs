//! A rule's chain with an unlimited buffer, as a QBD.
//!
//! The boundary holds the states with at most t waiting batches, and level j those with t + j.

use super::metric::rewards;
use super::{Event, Metric, Queue, Rule, State};
use crate::chain::{Blocks, LevelFunction, Moves, Qbd, QbdStates, Shift};
use crate::error::Result;

/// The QBD of a queue, with the state behind each index.
pub struct InfiniteChain {
    queue: Queue,
    rule: Rule,
    states: QbdStates<State>,
    qbd: Qbd,
}

/// A level more is an untouched batch more, at the back.
impl Shift for State {
    fn shifted(&self, levels: i64) -> Self {
        Self {
            behind: self.behind.saturating_add_signed(levels),
            ..self.clone()
        }
    }
}

impl Rule {
    fn level(&self, state: &State) -> usize {
        state.batches().saturating_sub(self.t.into()) as usize
    }

    /// All that the empty queue can reach.
    pub(super) fn unlimited(&self) -> Result<(QbdStates<State>, Blocks<Moves<Event>>)> {
        self.check_size()?;
        let rank = |state: &State| (state.batches(), self.jobs(state));
        let moves = |state: &State| {
            Vec::from_iter(
                self.moves(state)
                    .into_iter()
                    .map(|step| (step.to, step.event)),
            )
        };
        Ok(QbdStates::explore(
            [self.empty()],
            |state| self.level(state),
            rank,
            moves,
        ))
    }
}

impl InfiniteChain {
    /// Builds the chain, stable or not. Any bound on the jobs is ignored.
    pub fn new(queue: &Queue) -> Result<Self> {
        let queue = queue.with_model(queue.model())?;
        let rule = queue.model().rule()?;
        let (states, events) = rule.unlimited()?;
        let qbd = Qbd::new(events.rates(states.sizes(), |&event| queue.rate(event))?)?;
        Ok(Self {
            queue,
            rule,
            states,
            qbd,
        })
    }

    pub fn queue(&self) -> &Queue {
        &self.queue
    }

    pub fn qbd(&self) -> &Qbd {
        &self.qbd
    }

    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The state with this [`Qbd::index`].
    pub fn state(&self, index: usize) -> State {
        self.states.get(index)
    }

    /// The [`Qbd::index`] of a state, if the queue can reach it.
    pub fn index_of(&self, state: &State) -> Option<usize> {
        self.states.index_of(state, self.rule.level(state))
    }

    /// A level above which every state has more than `jobs` jobs.
    #[cfg(test)]
    pub fn last_level_with(&self, jobs: u64) -> usize {
        let fewest = self.rule.jobs(&self.state(self.qbd.index(1, 0)));
        jobs.checked_sub(fewest).map_or(0, |more| {
            (more / u64::from(self.rule.k)).saturating_add(1) as usize
        })
    }

    /// The reward whose mean is `metric`, which must not be the capacity.
    pub fn reward(&self, metric: Metric) -> LevelFunction {
        let states = Vec::from_iter((0..self.qbd.states_through(2)).map(|index| self.state(index)));
        LevelFunction::continuing(
            &self.qbd,
            &rewards(metric, &self.queue, &self.rule, &states),
        )
    }
}
