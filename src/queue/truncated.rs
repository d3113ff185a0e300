//! A queue's chain when arrivals past a number of jobs are dropped.

use super::{Event, Queue, Rule, State};
use crate::chain::{Explored, Generator, explore};
use crate::error::{Error, Result};

/// The finite chain of a rule, with its states in the order of their numbers of jobs.
pub struct TruncatedChain {
    pub rule: Rule,
    pub states: Vec<State>,
    pub generator: Generator,
}

impl TruncatedChain {
    pub fn new(queue: &Queue) -> Result<Self> {
        let rule = queue.model().rule()?;
        let found = rule.truncated(bound(queue)?)?;
        Ok(Self {
            rule,
            generator: found.generator(|&event| queue.rate(event))?,
            states: found.states,
        })
    }
}

impl Rule {
    /// All that the empty queue can reach within `max_jobs` jobs, by their numbers of jobs.
    pub(super) fn truncated(&self, max_jobs: u64) -> Result<Explored<State, Event>> {
        self.check_truncated_size(max_jobs)?;
        let admitted = |state: &State| {
            let moves = self
                .moves(state)
                .into_iter()
                .map(|step| (step.to, step.event));
            moves.filter(|(to, _)| self.jobs(to) <= max_jobs)
        };
        Ok(explore([self.empty()], admitted).sorted(|state| self.jobs(state)))
    }
}

pub(super) fn bound(queue: &Queue) -> Result<u64> {
    let missing = || Error::input(format!("{queue} is infinite; bound its number of jobs"));
    queue.max_jobs().ok_or_else(missing)
}
