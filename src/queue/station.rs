//! The MAP/PH/c queue: Markovian arrivals, phase-type service, c servers, first come first served.

use indexmap::IndexMap;
use num_traits::{One, Zero};

use super::Metric;
use super::size::{check_states, compositions};
use crate::chain::{FiniteReward, Generator, LevelFunction, Qbd, QbdStates, Rates, Shift, explore};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, whole};

/// The most transitions that a state could have, summed over the states.
const MAX_MOVES: u128 = 20_000_000;

/// The arrival process and the law of a service time.
#[derive(Clone, Debug)]
pub struct MapPh {
    /// D0 off its diagonal: the changes of phase without an arrival.
    pub quiet: Rates,
    /// D1: those with one.
    pub arriving: Rates,
    /// α: the chance that a service starts in each phase.
    pub first: Vec<Rational>,
    /// T off its diagonal.
    pub serving: Rates,
    /// −T·1: the rate at which a service ends in each phase.
    pub ending: Vec<Rational>,
}

/// A [`MapPh`] with its number of servers.
pub struct Station<'a> {
    pub laws: &'a MapPh,
    pub servers: u32,
}

/// Servers are alike, so a state counts those in each phase.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct State {
    jobs: u64,
    arrival: usize,
    busy: Vec<u32>,
}

/// A level more is a waiting job more.
impl Shift for State {
    fn shifted(&self, levels: i64) -> Self {
        Self {
            jobs: self.jobs.saturating_add_signed(levels),
            ..self.clone()
        }
    }
}

/// A station's states by their jobs. In an infinite chain level 1 has c jobs.
pub struct StationStates(QbdStates<State>);

impl MapPh {
    /// The phase of the arrivals alone, and the rate of arrivals in each.
    pub fn arrivals(&self) -> Result<(Generator, Vector)> {
        let phases = self.quiet.shape().0;
        let moves = self.quiet.entries().chain(self.arriving.entries());
        let moves = moves.map(|(from, to, rate)| (from, to, rate.clone()));
        let rates = (0..phases).map(|phase| self.arriving.row_sum(phase));
        Ok((Generator::new(phases, moves)?, rates.collect()))
    }

    /// The phase of a server that is always busy, and the rate of completions in each.
    pub fn completions(&self) -> Result<(Generator, Vector)> {
        let within = self.serving.entries();
        let within = within.map(|(from, to, rate)| (from, to, rate.clone()));
        let anew = self.ending.iter().enumerate().flat_map(|(from, rate)| {
            let starts = self.starts();
            starts.map(move |(to, chance)| (from, to, rate * chance))
        });
        let generator = Generator::new(self.first.len(), within.chain(anew))?;
        Ok((generator, self.ending.iter().cloned().collect()))
    }

    fn starts(&self) -> impl Iterator<Item = (usize, &Rational)> {
        let chances = self.first.iter().enumerate();
        chances.filter(|(_, chance)| !chance.is_zero())
    }
}

impl Station<'_> {
    /// The steps out of a state. An arrival that finds `most` jobs is lost, and still moves its own phase.
    fn moves(&self, state: &State, most: u64) -> Vec<(State, Rational)> {
        let (laws, servers) = (self.laws, u64::from(self.servers));
        let mut moves = Vec::new();
        let mut add = |mut next: State, rate: Rational, starts_service: bool| {
            if !starts_service {
                return moves.push((next, rate));
            }
            for (phase, chance) in laws.starts() {
                next.busy[phase] += 1;
                moves.push((next.clone(), &rate * chance));
                next.busy[phase] -= 1;
            }
        };
        for (block, arrives) in [(&laws.quiet, false), (&laws.arriving, state.jobs < most)] {
            for (to, rate) in block.row(state.arrival) {
                let mut next = state.clone();
                (next.jobs, next.arrival) = (state.jobs + u64::from(arrives), to);
                add(next, rate.clone(), arrives && state.jobs < servers);
            }
        }
        for (phase, &count) in state.busy.iter().enumerate().filter(|(_, own)| **own > 0) {
            let mut left = state.clone();
            left.busy[phase] -= 1;
            for (to, rate) in laws.serving.row(phase) {
                let mut next = left.clone();
                next.busy[to] += 1;
                add(next, rate * whole(count), false);
            }
            if !laws.ending[phase].is_zero() {
                left.jobs -= 1;
                add(
                    left,
                    &laws.ending[phase] * whole(count),
                    state.jobs > servers,
                );
            }
        }
        moves
    }

    /// The states with fewer jobs than `busy`, and those with `busy` servers at work, at most.
    fn sizes(&self, busy: u32) -> (u128, u128) {
        let (arrival, service) = (self.laws.quiet.shape().0, self.laws.first.len() as u32);
        let with_arrivals = |ways: u128| ways.saturating_mul(arrival as u128);
        let below = compositions(service, busy - 1);
        let at = compositions(service - 1, busy);
        (with_arrivals(below), with_arrivals(at))
    }

    fn check_moves(&self, states: u128) -> Result<()> {
        let (arrival, service) = (self.laws.quiet.shape().0, self.laws.first.len());
        let widest = |block: &Rates, rows| (0..rows).map(|row| block.row(row).count()).max();
        let [quiet, arriving] =
            [&self.laws.quiet, &self.laws.arriving].map(|own| widest(own, arrival));
        let starts = self.laws.starts().count();
        let of_server = widest(&self.laws.serving, service).unwrap_or(0) + starts;
        let each = quiet.unwrap_or(0)
            + arriving.unwrap_or(0) * starts
            + of_server * service.min(self.servers as usize);
        match states.saturating_mul(each as u128) {
            0..=MAX_MOVES => Ok(()),
            _ => Err(Error::limit(format!(
                "the queue's transitions are past the limit of {MAX_MOVES}; lower c, or use fewer phases"
            ))),
        }
    }

    /// The empty queue, in each phase of the arrivals.
    fn empty(&self) -> impl Iterator<Item = State> {
        (0..self.laws.quiet.shape().0).map(|arrival| State {
            jobs: 0,
            arrival,
            busy: vec![0; self.laws.first.len()],
        })
    }

    /// The queue with room for `most` jobs, in service or waiting.
    pub fn finite(
        &self,
        most: u64,
    ) -> Result<(Generator, IndexMap<String, FiniteReward>, StationStates)> {
        if most == 0 {
            return Err(Error::input("a bound of 0 jobs admits none"));
        }
        let busy = most.min(self.servers.into());
        let (below, at) = self.sizes(busy as u32);
        let count = below.saturating_add(at.saturating_mul((most - busy + 1).into()));
        check_states(count)?;
        self.check_moves(count)?;
        let found = explore(self.empty(), |state| self.moves(state, most)).sorted(|_| ());
        let rewards = self.rewards(&found.states, most);
        let rewards = rewards.map(|(metric, reward)| (metric.to_string(), reward));
        Ok((
            found.generator(Rational::clone)?,
            rewards.into_iter().collect(),
            StationStates(QbdStates::finite(found.states)),
        ))
    }

    /// The queue with an unlimited buffer. `arrival_rate` is the mean of that of [`MapPh::arrivals`].
    pub fn infinite(
        &self,
        arrival_rate: &Rational,
    ) -> Result<(Qbd, IndexMap<String, LevelFunction>, StationStates)> {
        let (servers, (below, at)) = (u64::from(self.servers), self.sizes(self.servers));
        Qbd::check_size(below, at)?;
        self.check_moves(below + 2 * at)?;
        let level = |state: &State| (state.jobs + 1).saturating_sub(servers) as usize;
        let moves = |state: &State| self.moves(state, u64::MAX);
        let (states, blocks) = QbdStates::explore(self.empty(), level, |_| (), moves);
        let qbd = Qbd::new(blocks.rates(states.sizes(), Rational::clone)?)?;
        let listed = Vec::from_iter((0..states.through(2)).map(|index| states.get(index)));
        let unlimited = |(metric, reward): (Metric, FiniteReward)| {
            let scale = reward.per.map_or(Rational::one(), |_| arrival_rate.recip());
            let values = LevelFunction::continuing(&qbd, &reward.values.times(&scale));
            (metric != Metric::PDrop).then(|| (metric.to_string(), values))
        };
        let rewards = self.rewards(&listed, u64::MAX).into_iter();
        let rewards = rewards.filter_map(unlimited).collect();
        Ok((qbd, rewards, StationStates(states)))
    }

    /// Arrivals do not see time averages, so a metric of jobs is a mean divided by a rate of arrivals.
    fn rewards(&self, states: &[State], most: u64) -> [(Metric, FiniteReward); 9] {
        let servers = u64::from(self.servers);
        let counted = |count: &dyn Fn(u64) -> u64| -> Vector {
            states
                .iter()
                .map(|state| whole(count(state.jobs)))
                .collect()
        };
        let arrivals = |sees: &dyn Fn(u64) -> bool| -> Vector {
            let rate = |state: &State| match sees(state.jobs) {
                true => self.laws.arriving.row_sum(state.arrival),
                false => Rational::zero(),
            };
            states.iter().map(rate).collect()
        };
        let over = |values, per| FiniteReward {
            values,
            per: Some(per),
        };
        let of_admitted = |values| over(values, arrivals(&|jobs| jobs < most));
        let jobs = counted(&|jobs| jobs);
        let waiting = counted(&|jobs| jobs.saturating_sub(servers));
        let busy = counted(&|jobs| jobs.min(servers)).times(&whole(servers).recip());
        let must_wait = arrivals(&|jobs| (servers..most).contains(&jobs));
        let dropped = over(arrivals(&|jobs| jobs == most), arrivals(&|_| true));
        [
            (Metric::PEmpty, counted(&|jobs| (jobs == 0).into()).into()),
            (Metric::MeanJobs, jobs.clone().into()),
            (Metric::JobDelay, of_admitted(jobs.clone())),
            (Metric::RequestDelay, of_admitted(jobs)),
            (Metric::PWait, of_admitted(must_wait)),
            (Metric::PDrop, dropped),
            (Metric::MeanWait, of_admitted(waiting.clone())),
            (Metric::MeanQueueLength, waiting.into()),
            (Metric::Utilization, busy.into()),
        ]
    }
}

impl StationStates {
    pub fn jobs(&self, index: usize) -> u64 {
        self.0.get(index).jobs
    }

    /// The jobs, the phase of the arrivals from 1, and the servers in each phase: `(3;1;0,2)`.
    pub fn name(&self, index: usize) -> String {
        let State {
            jobs,
            arrival,
            busy,
        } = self.0.get(index);
        let busy = Vec::from_iter(busy.iter().map(u32::to_string)).join(",");
        format!("({jobs};{};{busy})", arrival + 1)
    }

    /// The jobs on level 1, or in the largest state of a finite chain.
    pub fn listed_jobs(&self) -> u64 {
        self.jobs(self.0.through(1) - 1)
    }
}
