//! The state of the MDS queue, and its moves.
//!
//! Number the b waiting batches 1..b. The counter d_j is the number of servers that have finished all
//! their work on batch j and older ones, and d_0 is the same for the batches that no longer wait. So
//! d_0 ≥ d_1 ≥ … ≥ d_b, batch j has started d_(j−1) jobs, and d_b servers are idle.

use std::iter::once;

use crate::queue::Event;
use crate::queue::rule::Move;

/// The counters d_0, d_1, …, d_b: `head`, then `tail`, then `zeros` zeros.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Counters {
    /// d_0, which is below k while a batch waits.
    pub head: u32,
    /// d_1, d_2, … as far as they are positive.
    pub tail: Vec<u32>,
    /// The number of waiting batches that no server has finished.
    pub zeros: u64,
}

impl Counters {
    /// The number of waiting batches.
    pub fn batches(&self) -> u64 {
        self.tail.len() as u64 + self.zeros
    }

    /// The sum of the counters.
    pub(super) fn total(&self) -> u64 {
        let counters = once(&self.head).chain(&self.tail);
        counters.map(|&counter| u64::from(counter)).sum()
    }

    /// The jobs that wait or are in service.
    pub fn jobs(&self, n: u32, k: u32) -> u64 {
        u64::from(n) + u64::from(k) * self.batches() - self.total()
    }

    /// The moves of the MDS queue: the arrival, then the completions that raise d_0, d_1 and so on.
    pub fn steps(&self, n: u32, k: u32) -> Vec<Move<Self>> {
        let mut steps = vec![self.arrival(k)];
        let first_zero = (self.zeros > 0).then_some(&0);
        let counters = once(&self.head).chain(&self.tail).chain(first_zero);
        let mut before = n;
        for (position, &counter) in counters.enumerate() {
            if before > counter {
                steps.push(self.completion(position, before - counter, k));
            }
            before = counter;
        }
        steps
    }

    fn arrival(&self, k: u32) -> Move<Self> {
        let (mut to, starts) = (self.clone(), self.head >= k);
        match starts {
            true => to.head -= k,
            false => to.zeros += 1,
        }
        Move {
            event: Event::Arrival,
            to,
            last_start: starts.then_some(k),
        }
    }

    fn completion(&self, position: usize, servers: u32, k: u32) -> Move<Self> {
        let mut to = self.clone();
        match position.checked_sub(1).map(|place| to.tail.get_mut(place)) {
            None => to.head += 1,
            Some(Some(counter)) => *counter += 1,
            Some(None) => {
                to.zeros -= 1;
                to.tail.push(1);
            }
        }
        let mut step = Move {
            event: Event::Completion(servers),
            to,
            last_start: None,
        };
        if step.to.head >= k && step.to.batches() > 0 {
            step.drop_oldest(k);
        }
        step
    }
}

impl Move<Counters> {
    /// The oldest batch stops waiting: its counter becomes d_0, and its other jobs are in service.
    pub(super) fn drop_oldest(&mut self, k: u32) {
        let to = &mut self.to;
        if to.tail.is_empty() {
            (to.head, to.zeros) = (0, to.zeros - 1);
        } else {
            to.head = to.tail.remove(0);
        }
        self.last_start = Some(k - to.head);
    }
}
