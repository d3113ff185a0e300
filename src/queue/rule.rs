//! The scheduling policies, each written once: as its rule for giving jobs to idle servers.
//!
//! A server takes the oldest waiting batch that it has not served. So the batches that it has served
//! are always the oldest few, and their number, its *rank*, is all that the rule needs to know of it.

use std::ops::{Add, Sub};

use super::{Batch, State};

/// The two families that bound the MDS queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// MDS-Reservation(t): a batch past the first t starts all its jobs at once or not at all.
    Reservation,
    /// M^k/M/n(t): while more than t batches wait, a server may serve one batch twice.
    Mkmn,
}

/// A policy for `n` servers and batches of `k` jobs that follows the MDS queue for `t` batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub family: Family,
    pub n: u32,
    pub k: u32,
    pub t: u32,
}

/// What makes the queue move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// A batch arrives: rate λ.
    Arrival,
    /// One of this many interchangeable servers finishes a job: rate μ each.
    Completion(u32),
}

/// One way out of a state.
#[derive(Clone, Copy, Debug)]
pub struct Move<To = State> {
    pub event: Event,
    pub to: To,
    /// If a batch stops waiting, or never waits: how many of its jobs are then in service.
    pub last_start: Option<u32>,
}

/// A number of servers, for every n at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Servers {
    pub times_n: i64,
    pub plus: i64,
}

impl Servers {
    const ALL: Self = Self {
        times_n: 1,
        plus: 0,
    };

    pub fn exactly(count: u32) -> Self {
        Self {
            times_n: 0,
            plus: count.into(),
        }
    }

    /// The number, where there are `n` in all.
    pub fn among(self, n: u32) -> u32 {
        u32::try_from(self.times_n * i64::from(n) + self.plus).expect("they are some of the n")
    }
}

impl Add for Servers {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            times_n: self.times_n + other.times_n,
            plus: self.plus + other.plus,
        }
    }
}

impl Sub<u32> for Servers {
    type Output = Self;

    fn sub(self, count: u32) -> Self {
        Self {
            plus: self.plus - i64::from(count),
            ..self
        }
    }
}

/// Busy servers whose completions have the same effect.
struct Busy {
    count: Servers,
    rank: usize,
    /// The waiting batch that they work on, if it still waits.
    batch: Option<usize>,
}

/// Idle servers of one rank.
struct Idle {
    count: u32,
    rank: usize,
}

impl Rule {
    /// The state with no job.
    pub fn empty(&self) -> State {
        State {
            idle: self.n,
            front: Vec::new(),
            behind: 0,
        }
    }

    /// All servers busy, and this many untouched batches waiting.
    pub fn backlogged(&self, batches: u64) -> State {
        let mut state = self.empty();
        state.idle = 0;
        state.behind = batches;
        self.fill_front(&mut state);
        state
    }

    /// The number of jobs in the system.
    pub fn jobs(&self, state: &State) -> u64 {
        let in_front: u64 = state
            .front
            .iter()
            .map(|batch| u64::from(batch.waiting))
            .sum();
        u64::from(self.n - state.idle) + in_front + state.behind * u64::from(self.k)
    }

    /// The waiting batch at this position, counting from 0, if there is one.
    pub fn batch(&self, state: &State, position: usize) -> Option<Batch> {
        let batch = state.front.get(position).copied();
        ((position as u64) < state.batches()).then(|| batch.unwrap_or(self.untouched()))
    }

    /// A power of G that has rank one, if there is one: after so many levels down, the phase does not depend on
    /// the first. Every mean is then a fraction.
    pub fn rank_one_power(&self) -> Option<usize> {
        match (self.family, self.k, self.t) {
            (_, 1, _) => Some(0),
            (Family::Mkmn, _, t) => Some(t.max(1) as usize),
            (Family::Reservation, _, 0) => Some(1),
            (Family::Reservation, 2, 1) => Some(2),
            (Family::Reservation, ..) => None,
        }
    }

    /// The arrival, then every completion.
    pub fn moves(&self, state: &State) -> Vec<Move> {
        let mut moves = Vec::with_capacity(2 * state.front.len() + 2);
        moves.push(self.arrival(state));
        moves.extend(self.completions(state));
        moves
    }

    /// What an arriving batch does.
    pub fn arrival(&self, state: &State) -> Move {
        let mut next = state.clone();
        next.behind += 1;
        self.fill_front(&mut next);
        self.assign(Event::Arrival, next, &mut [self.idle(state)])
    }

    /// What each kind of busy server does when it finishes.
    pub fn completions(&self, state: &State) -> impl Iterator<Item = Move> {
        let groups = self.busy(state).into_iter();
        let present = groups.filter(|group| group.count.among(self.n) > 0);
        present.map(move |group| self.completion(state, &group))
    }

    /// The same for every n at once. The rule reads n only to count the servers behind each event.
    pub(super) fn completions_for_any_n(
        &self,
        state: &State,
    ) -> impl Iterator<Item = (Servers, Move)> {
        let groups = self.busy(state).into_iter();
        let present = groups.filter(|group| group.count != Servers::exactly(0));
        present.map(move |group| (group.count, self.completion(state, &group)))
    }

    fn completion(&self, state: &State, &Busy { count, rank, batch }: &Busy) -> Move {
        let mut next = state.clone();
        if let Some(position) = batch {
            next.front[position].serving -= 1;
        }
        let idle = &mut [Idle { count: 1, rank }, self.idle(state)];
        self.assign(Event::Completion(count.among(self.n)), next, idle)
    }

    /// The rule itself: the waiting batch that idle servers of this rank may serve now.
    fn choice(&self, state: &State, group: &Idle, all_idle: u32) -> Option<usize> {
        if self.is_relaxed(state) {
            Some(0)
        } else if group.rank < self.reach(state) {
            Some(group.rank)
        } else {
            let starts_whole = state.batches() > 0 && self.t == 0 && all_idle >= self.k;
            starts_whole.then_some(0)
        }
    }

    /// Gives jobs to idle servers until the rule allows no more.
    fn assign(&self, event: Event, mut state: State, idle: &mut [Idle]) -> Move {
        let mut last_start = None;
        loop {
            // Counts a batch that is starting whole, so that its second group of servers follows the first.
            let started = state.front.first().map_or(0, |batch| batch.serving);
            state.idle = idle.iter().map(|group| group.count).sum();
            let next = idle
                .iter_mut()
                .filter(|group| group.count > 0)
                .find_map(|group| Some((self.choice(&state, group, state.idle + started)?, group)));
            let Some((position, group)) = next else {
                return Move {
                    event,
                    to: state,
                    last_start,
                };
            };
            let batch = &mut state.front[position];
            let taken = group.count.min(batch.waiting);
            group.count -= taken;
            batch.waiting -= taken;
            batch.serving += taken;
            if batch.waiting == 0 {
                // Only the oldest batch can finish: whoever served a later one has served it too.
                last_start = Some(state.front.remove(position).serving);
                self.fill_front(&mut state);
                for group in idle.iter_mut() {
                    group.rank = group.rank.saturating_sub(1);
                }
            }
        }
    }

    fn busy(&self, state: &State) -> Vec<Busy> {
        let on_waiting_batches = state
            .front
            .iter()
            .enumerate()
            .map(|(position, batch)| Busy {
                count: Servers::exactly(batch.serving),
                rank: position + 1,
                batch: Some(position),
            });
        let mut groups = Vec::with_capacity(2 * state.front.len() + 1);
        groups.extend(on_waiting_batches);
        let others = |count, rank| Busy {
            count,
            rank,
            batch: None,
        };
        if self.is_relaxed(state) {
            let serving: u32 = state.front.iter().map(|batch| batch.serving).sum();
            groups.push(others(Servers::ALL - serving, 0));
            return groups;
        }
        // Of the servers that have reached one batch but not the next, the rest work on older ones.
        let (mut reached, mut serving) = (Servers::ALL, 0);
        let reach = self.reach(state);
        for (rank, batch) in state.front[..reach].iter().enumerate() {
            let reached_next = self.k - batch.waiting;
            groups.push(others(reached - reached_next - serving, rank));
            (reached, serving) = (Servers::exactly(reached_next), batch.serving);
        }
        groups.push(others(reached - serving - state.idle, reach));
        groups
    }

    /// A server idles only when it has served every batch within reach.
    fn idle(&self, state: &State) -> Idle {
        Idle {
            count: state.idle,
            rank: self.reach(state),
        }
    }

    /// The number of waiting batches that are served as in the MDS queue.
    fn reach(&self, state: &State) -> usize {
        state.front.len().min(self.t as usize)
    }

    fn is_relaxed(&self, state: &State) -> bool {
        self.family == Family::Mkmn && state.batches() > u64::from(self.t)
    }

    fn fill_front(&self, state: &mut State) {
        while state.behind > 0 && state.front.len() < self.t.max(1) as usize {
            state.behind -= 1;
            state.front.push(self.untouched());
        }
    }

    fn untouched(&self) -> Batch {
        Batch {
            waiting: self.k,
            serving: 0,
        }
    }
}
