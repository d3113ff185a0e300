//! The slow and the fast chain on a set of tails, as QBDs with the same states.
//!
//! The level is the number of counters that are zero, d_0 aside, and the phase is d_0 with the tail.
//! Level 0 has the states with d_0 ≥ k, the empty queue first, and then the phases. Within a level a
//! completion always leads to an earlier state.

use std::cmp::Reverse;

use indexmap::IndexSet;

use super::{Counters, Mds, Tails};
use crate::chain::{Blocks, LevelFunction, Qbd, Rates};
use crate::error::Result;
use crate::number::{Rational, Vector, whole};
use crate::queue::metric::{request_delay, requests_present};
use crate::queue::rule::Move;
use crate::queue::{Event, Metric};

/// What becomes of a step that would leave the set of tails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// It does not happen.
    Slow,
    /// It happens, and the oldest batch stops waiting too.
    Fast,
}

impl Side {
    /// The moves out of a state whose tail is in `tails`: the arrival, then the completions.
    pub fn steps(self, queue: &Mds, tails: &Tails, state: &Counters) -> Vec<Move<Counters>> {
        let mut steps = state.steps(queue.n, queue.k);
        steps.retain_mut(|step| {
            let stays = tails.contains(&step.to.tail);
            if !stays && self == Self::Fast {
                step.drop_oldest(queue.k);
            }
            stays || self == Self::Fast
        });
        steps
    }
}

/// One of the two chains, with the state behind each index.
pub struct MdsChain {
    pub queue: Mds,
    pub tails: Tails,
    pub side: Side,
    /// Level 0.
    states: IndexSet<Counters>,
    qbd: Qbd,
}

impl MdsChain {
    /// Builds the chain, stable or not. The tails must be for the queue's k.
    pub fn new(queue: &Mds, tails: &Tails, side: Side) -> Result<Self> {
        let state = |head, tail: &[u32]| Counters {
            head,
            tail: tail.to_vec(),
            zeros: 0,
        };
        let mut states = IndexSet::from_iter((queue.k..=queue.n).map(|head| state(head, &[])));
        let unhindered = states.len();
        for tail in tails.iter() {
            states.extend(Tails::heads(queue.k, tail).map(|head| state(head, tail)));
        }
        states
            .sort_by_cached_key(|state| (state.tail.len(), Reverse(state.total()), state.clone()));
        let service = |servers| &queue.mu * whole(servers);
        let rates: Vec<Rational> = (0..=queue.n).map(service).collect();
        // The blocks out of a level: down, within it, and up.
        let leaving = |level: u64| {
            let first = |level| if level == 0 { 0 } else { unhindered };
            let mut entries = [Vec::new(), Vec::new(), Vec::new()];
            for (from, state) in states.iter().skip(first(level)).enumerate() {
                let mut state = state.clone();
                state.zeros = level;
                for Move { event, mut to, .. } in side.steps(queue, tails, &state) {
                    let target = std::mem::take(&mut to.zeros);
                    let to = states.get_index_of(&to).expect("the tails are closed");
                    let rate = match event {
                        Event::Arrival => queue.lambda.clone(),
                        Event::Completion(servers) => rates[servers as usize].clone(),
                    };
                    entries[(target + 1 - level) as usize].push((from, to - first(target), rate));
                }
            }
            entries
        };
        let [_, within_boundary, boundary_up] = leaving(0);
        let [down, local, up] = leaving(2);
        let to_boundary =
            (down.iter()).map(|(from, to, rate)| (*from, to + unhindered, rate.clone()));
        let (boundary, phases) = (states.len(), states.len() - unhindered);
        let qbd = Qbd::of_any_size(Blocks {
            boundary: Rates::new(boundary, boundary, within_boundary)?,
            boundary_up: Rates::new(boundary, phases, boundary_up)?,
            boundary_down: Rates::new(phases, boundary, to_boundary)?,
            down: Rates::new(phases, phases, down)?,
            local: Rates::new(phases, phases, local)?,
            up: Rates::new(phases, phases, up)?,
        })?;
        Ok(Self {
            queue: queue.clone(),
            tails: tails.clone(),
            side,
            states,
            qbd,
        })
    }

    pub fn qbd(&self) -> &Qbd {
        &self.qbd
    }

    /// The state with this [`Qbd::index`].
    pub fn state(&self, index: usize) -> Counters {
        let (level, lowest) = self.locate(index);
        Counters {
            zeros: level,
            ..lowest.clone()
        }
    }

    /// The reward whose mean is `metric`, which must be among [`Metric::MEANS`].
    pub fn reward(&self, metric: Metric) -> LevelFunction {
        let Mds { k, lambda, .. } = &self.queue;
        match metric {
            Metric::PEmpty => self.counts(0, |index| (self.jobs(index) == 0).into()),
            Metric::MeanJobs => self.counts(0, |index| self.jobs(index)),
            Metric::JobDelay => {
                (self.reward(Metric::MeanJobs)).times(&(lambda * whole(*k)).recip())
            }
            Metric::PWait => self.counts(0, |index| (self.locate(index).1.head < *k).into()),
            Metric::RequestDelay => self.request_delay(),
            _ => unreachable!("{metric} is no reward here"),
        }
    }

    /// The reward whose mean is P(more than `jobs` jobs). Its table has `jobs`/k levels.
    pub fn occupancy_tail(&self, jobs: u64) -> LevelFunction {
        let depth = (jobs / u64::from(self.queue.k)) as usize;
        self.counts(depth, |index| (self.jobs(index) > jobs).into())
    }

    fn request_delay(&self) -> LevelFunction {
        let Mds { k, lambda, mu, .. } = &self.queue;
        let states = (0..self.qbd.states_through(2)).map(|index| {
            let state = self.state(index);
            (
                state.batches(),
                self.side.steps(&self.queue, &self.tails, &state),
            )
        });
        let values = request_delay(requests_present(*k, states), lambda, mu);
        LevelFunction::continuing(&self.qbd, &values)
    }

    /// The function with these values, which are affine in the level above `depth`.
    fn counts(&self, depth: usize, count: impl Fn(usize) -> u64) -> LevelFunction {
        let indices = 0..self.qbd.states_through(depth + 2);
        let values = indices.map(|index| count(index).into()).collect();
        LevelFunction::continuing(&self.qbd, &Vector::new(values, 1.into()))
    }

    fn jobs(&self, index: usize) -> u64 {
        let (Mds { n, k, .. }, (level, lowest)) = (&self.queue, self.locate(index));
        lowest.jobs(*n, *k) + level * u64::from(*k)
    }

    /// The level of a state, and its copy on level 0.
    fn locate(&self, index: usize) -> (u64, &Counters) {
        let (level, position) = self.qbd.locate(index);
        let unhindered = self.qbd.boundary_states() - self.qbd.phases();
        let lowest = position + if level == 0 { 0 } else { unhindered };
        (level as u64, &self.states[lowest])
    }
}
