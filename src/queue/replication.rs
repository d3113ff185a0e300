//! Replication: two M/M/r queues that receive their jobs together.
//!
//! A state is the pair of the two sides' numbers of jobs.

use num_bigint::BigInt;
use num_traits::One;

use super::{Metric, Model, Queue};
use crate::chain::population::{
    Function, Move, Piece, PopulationChain, Reward, State, Table, affine,
};
use crate::error::{Error, Result};
use crate::number::{Polynomial, Rational, Vector, to_dashu, whole};

/// The most bits in a table of request delays.
const MAX_TABLE_BITS: u128 = 1 << 33;

/// The jobs on the two sides.
pub(super) type Pair = (usize, usize);

/// The joint chain of the two sides.
pub struct Replication {
    /// One side alone: an M/M/r queue.
    pub side: Queue,
    /// The servers on each side.
    pub servers: usize,
}

impl Replication {
    /// The metrics that one side does not fix.
    pub const JOINT: [Metric; 3] = [Metric::PEmpty, Metric::PWait, Metric::RequestDelay];

    pub fn new(queue: &Queue, r: u32) -> Result<Self> {
        let side = queue.with_model(Model::Reservation { n: r, k: 1, t: 0 })?;
        side.model().rule()?.check_servers()?;
        let servers = r as usize;
        Ok(Self { side, servers })
    }

    /// The arrival, then the completions, as `(to, rate)`.
    pub fn moves(&self, (left, right): Pair) -> Vec<(Pair, Rational)> {
        let service = |jobs: usize| self.side.mu() * whole(jobs.min(self.servers));
        let mut moves = vec![((left + 1, right + 1), self.side.lambda().clone())];
        moves.extend((left > 0).then(|| ((left - 1, right), service(left))));
        moves.extend((right > 0).then(|| ((left, right - 1), service(right))));
        moves
    }

    /// Whether a job of a request that finds this state must wait.
    pub fn must_wait(&self, (left, right): Pair) -> bool {
        left.max(right) >= self.servers
    }

    /// The states of the queue that is truncated at `most` jobs, in their order.
    pub fn pairs(most: usize) -> impl Iterator<Item = Pair> {
        // A side gains a job only with the other, so neither ever holds all `most`.
        (0..=most)
            .flat_map(|jobs| (0..=jobs).map(move |left| (left, jobs - left)))
            .filter(move |&(left, right)| left.max(right) < most)
    }

    /// The unlimited chain, with i jobs on the longer side and j on the shorter.
    pub fn joint_chain(&self) -> PopulationChain {
        let (lambda, mu, servers) = (self.side.lambda(), self.side.mu(), self.servers as i32);
        let [lambda, mu] = [(lambda, mu), (mu, lambda)]
            .map(|(own, other)| Polynomial::constant(to_dashu(&(own.numer() * other.denom()))));
        let step = |jump, busy: [i32; 3]| Move {
            phase: 0,
            jump,
            rate: &affine(busy.map(i64::from)) * &mu,
        };
        let piece = |guard: &[_], completions: &[Move]| {
            let arrival = Move {
                phase: 0,
                jump: [1, 1],
                rate: lambda.clone(),
            };
            Piece {
                guard: guard.to_vec(),
                moves: [&[arrival], completions].concat(),
            }
        };
        let (all, level, ahead) = ([0, 0, servers], [[1, -1, 0], [-1, 1, 0]], [1, -1, -1]);
        let (longer_full, longer_free) = ([1, 0, -servers], [-1, 0, servers - 1]);
        let (shorter_full, shorter_free) = ([0, 1, -servers], [0, -1, servers - 1]);
        let (longer, shorter) = ([-1, 0], [0, -1]);
        let pieces = vec![
            piece(
                &[ahead, shorter_full],
                &[step(longer, all), step(shorter, all)],
            ),
            piece(
                &[longer_full, shorter_free],
                &[step(longer, all), step(shorter, [0, 1, 0])],
            ),
            piece(
                &[ahead, longer_free],
                &[step(longer, [1, 0, 0]), step(shorter, [0, 1, 0])],
            ),
            piece(
                &[level[0], level[1], shorter_full],
                &[step(shorter, [0, 0, 2 * servers])],
            ),
            piece(
                &[level[0], level[1], shorter_free],
                &[step(shorter, [0, 2, 0])],
            ),
        ];
        PopulationChain {
            start: [0; 3],
            pieces: vec![pieces],
        }
    }

    /// One of [`Self::JOINT`] on [`Self::joint_chain`]. The request delay is a table on `listed`, to `bits` places.
    pub fn reward(&self, metric: Metric, listed: &[State], bits: u64) -> Result<Reward> {
        let indicator = |bound| Ok(Function::uniform(1, &[bound], Polynomial::constant(1)).into());
        match metric {
            Metric::PEmpty => indicator([-1, 0, 0]),
            Metric::PWait => indicator([1, 0, -(self.servers as i32)]),
            Metric::RequestDelay => self.request_delay(listed, bits),
            _ => Err(Error::input(format!("{metric} is fixed by one side"))),
        }
    }

    fn request_delay(&self, listed: &[State], bits: u64) -> Result<Reward> {
        let pairs = listed.iter().map(|&[_, i, j]| (i as usize, j as usize));
        let jobs = pairs.clone().map(|(i, j)| i.max(j)).max().unwrap_or(0);
        if (Sojourns::stage(self.servers, jobs) as u128).pow(2) * u128::from(bits + 256)
            > MAX_TABLE_BITS
        {
            return Err(Error::limit(format!(
                "the table of request delays is past the limit of {MAX_TABLE_BITS} bits"
            )));
        }
        let (sojourns, mu) = (
            Sojourns::new(self, jobs, BigInt::one() << bits),
            self.side.mu(),
        );
        // At most both jobs' delays: each waits for at most the jobs on its side, and is then served.
        let completions = affine([1, 1, 2 * self.servers as i64]);
        Ok(Reward {
            terms: Function::uniform(
                1,
                &[],
                &completions * &Polynomial::constant(to_dashu(mu.denom())),
            ),
            denominator: mu.numer() * self.servers,
            table: Some(Table {
                values: sojourns.at(pairs),
                error: sojourns.rounding(),
            }),
        })
    }
}

/// The mean delay of a request that finds each state: the later of two first-come-first-served jobs.
///
/// A job is at *stage* 0 when done, 1 in service, and 1 + w while it waits for w completions. The table
/// follows the pair of stages, one event at a time.
pub(super) struct Sojourns {
    /// By the higher stage, then the lower; in units of 1/(μ·`scale`), each step rounded down.
    table: Vec<Vec<BigInt>>,
    scale: BigInt,
    servers: usize,
    mu: Rational,
}

impl Sojourns {
    /// For up to `jobs` jobs a side. Each entry is too low by at most [`Self::rounding`].
    pub fn new(replication: &Replication, jobs: usize, scale: BigInt) -> Self {
        let servers = replication.servers;
        let rate = |stage: usize| if stage < 2 { stage } else { servers };
        let mut table = vec![vec![BigInt::ZERO]];
        for high in 1..=Self::stage(servers, jobs) {
            let mut row: Vec<BigInt> = Vec::new();
            for low in 0..=high {
                let after_low = row.last().unwrap_or(&BigInt::ZERO);
                let after_high = table[high - 1].get(low).unwrap_or(after_low);
                let total = &scale + after_high * rate(high) + after_low * rate(low);
                row.push(total / (rate(high) + rate(low)));
            }
            table.push(row);
        }
        let mu = replication.side.mu().clone();
        Self {
            table,
            scale,
            servers,
            mu,
        }
    }

    /// With a scale that every division leaves whole: no path has more than `steps` of each kind.
    pub fn exact(replication: &Replication, jobs: usize) -> Self {
        let (servers, steps) = (
            replication.servers,
            Self::stage(replication.servers, jobs) as u32,
        );
        let both_waiting = BigInt::from(2 * servers).pow(2 * steps);
        let scale = both_waiting * BigInt::from(servers + 1).pow(steps);
        Self::new(replication, jobs, scale)
    }

    fn stage(servers: usize, jobs: usize) -> usize {
        1 + (jobs + 1).saturating_sub(servers)
    }

    fn entry(&self, (left, right): Pair) -> &BigInt {
        let stage = |jobs| Self::stage(self.servers, jobs);
        &self.table[stage(left.max(right))][stage(left.min(right))]
    }

    pub fn get(&self, state: Pair) -> Rational {
        self.at([state]).get(0)
    }

    /// The entries for these states.
    pub fn at(&self, states: impl IntoIterator<Item = Pair>) -> Vector {
        let entries = states.into_iter().map(|state| self.entry(state).clone());
        Vector::new(entries.collect(), self.scale.clone()).times(&self.mu.recip())
    }

    /// The most that rounding takes from an entry: one unit for each event on the way.
    pub fn rounding(&self) -> Rational {
        Rational::new(BigInt::one() * 2 * self.table.len(), self.scale.clone()) / &self.mu
    }
}
