//! One view of every chain: a queue's or a file's, finite or infinite.

use num_bigint::BigInt;

use super::Count;
use super::finite::Finite;
use super::infinite::Infinite;
use super::states::States;
use crate::chain::{LevelFunction, Qbd};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::{Enclosure, Rational, Vector, check_digits};
use crate::solve::QbdSolver;

/// The most listed states of an infinite chain: each is a reward of its own, with its own potential.
const MAX_LISTED_STATES: usize = 2_500;
/// The most states on the levels up to the threshold of a tail.
const MAX_TAIL_STATES: usize = 50_000;
/// The most levels on which a reward may differ from its polynomial. The cost is quadratic in them.
const MAX_REWARD_LEVELS: usize = 5_000;

/// A chain whose states are numbered from 0. It is solved only once a probability is asked for,
/// so the states and transitions of an unstable one can still be examined.
pub struct Chain {
    pub(super) states: States,
    pub(super) shape: Shape,
    pub(super) warnings: Vec<String>,
}

pub(super) enum Shape {
    Finite(Box<Finite>),
    Infinite(Box<Infinite>),
}

impl Chain {
    /// The blocks, if the chain is infinite.
    pub fn qbd(&self) -> Option<&Qbd> {
        match &self.shape {
            Shape::Finite(_) => None,
            Shape::Infinite(chain) => Some(&chain.qbd),
        }
    }

    /// What the user should know about how the chain was built.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of states up to `level`. A finite chain is all on level 0.
    pub fn states_through(&self, level: usize) -> usize {
        match &self.shape {
            Shape::Finite(chain) => chain.generator.states(),
            Shape::Infinite(chain) => chain.qbd.states_through(level.min(u32::MAX as usize)),
        }
    }

    /// The transitions out of a state, as `(to, rate)`.
    pub fn transitions(&self, index: usize) -> Vec<(usize, Rational)> {
        match &self.shape {
            Shape::Finite(chain) => {
                let moves = chain.generator.rates().row(index);
                moves.map(|(to, rate)| (to, rate.clone())).collect()
            }
            Shape::Infinite(chain) => {
                let moves = chain.qbd.transitions(index);
                moves.map(|(to, rate)| (to, rate.clone())).collect()
            }
        }
    }

    /// The names that [`Question::Mean`](super::Question::Mean) can take.
    pub fn reward_names(&self) -> Vec<&String> {
        match &self.shape {
            Shape::Finite(chain) => chain.rewards.keys().collect(),
            Shape::Infinite(chain) => chain.rewards.keys().collect(),
        }
    }

    /// Refuses a chain that is unstable, or whose solution is past a limit.
    pub(super) fn solve(&self) -> Result<()> {
        match &self.shape {
            Shape::Finite(chain) => chain.fractions().map(drop),
            Shape::Infinite(chain) => chain.solver().map(drop),
        }
    }

    pub(super) fn named_means(&self, names: &[&str], digits: u32) -> Result<Vec<Enclosure>> {
        let unknown = |name| Error::input(format!("the model has no {}", quoted(name)));
        match &self.shape {
            Shape::Finite(chain) => {
                let find = |&name: &_| chain.rewards.get(name).ok_or_else(|| unknown(name));
                chain.means(&names.iter().map(find).collect::<Result<Vec<_>>>()?, digits)
            }
            Shape::Infinite(chain) => {
                let find = |&name: &_| {
                    chain
                        .rewards
                        .get(name)
                        .cloned()
                        .ok_or_else(|| unknown(name))
                };
                chain.means(&names.iter().map(find).collect::<Result<Vec<_>>>()?, digits)
            }
        }
    }

    /// The mean of a reward, given on every state of a finite chain. For an infinite one it is given on
    /// whole levels, and goes on as the polynomial of this degree through the last of them, which must
    /// lie above the boundary.
    pub fn mean(&self, values: &Vector, degree: usize, digits: u32) -> Result<Enclosure> {
        match &self.shape {
            Shape::Finite(chain) => chain.mean(values, digits),
            Shape::Infinite(chain) => self.level_mean(
                &LevelFunction::interpolating(&chain.qbd, values, degree),
                1,
                digits,
            ),
        }
    }

    /// The mean of a reward on an infinite chain with so many levels merged into one.
    pub fn level_mean(
        &self,
        reward: &LevelFunction,
        merged: usize,
        digits: u32,
    ) -> Result<Enclosure> {
        let Shape::Infinite(chain) = &self.shape else {
            return Err(Error::internal("a finite chain has no levels"));
        };
        chain.solver()?;
        if reward.depth(&chain.qbd) + 2 > MAX_REWARD_LEVELS {
            return Err(Error::limit(format!(
                "this asks about a level past the limit of {MAX_REWARD_LEVELS}"
            )));
        }
        let rewards = std::slice::from_ref(reward);
        let mut means = match merged {
            1 => chain.many_means(rewards, digits)?,
            _ => QbdSolver::new(chain.qbd.merged(merged)?)?.means(rewards, digits)?,
        };
        Ok(means.remove(0))
    }

    /// The total probability of some distinct states, of which there may be none.
    pub fn probability(&self, indices: &[usize], digits: u32) -> Result<Enclosure> {
        let qbd = match &self.shape {
            Shape::Finite(chain) => return chain.probability(indices, digits),
            Shape::Infinite(chain) => &chain.qbd,
        };
        let last = indices.iter().max().map_or(0, |&last| qbd.locate(last).0);
        let mut values = vec![BigInt::ZERO; qbd.states_through(last + 1)];
        for index in indices {
            values[*index] = 1.into();
        }
        self.mean(&Vector::new(values, 1.into()), 0, digits)
    }

    pub(super) fn probability_of(&self, index: usize, digits: u32) -> Result<Enclosure> {
        self.require_state(index)?;
        self.probability(&[index], digits)
    }

    pub(super) fn require_state(&self, index: usize) -> Result<()> {
        let states = self
            .qbd()
            .map_or(self.states_through(0), |_| MAX_TAIL_STATES);
        if index >= states {
            return Err(Error::input(format!(
                "there is no state {index} among the {states} that can be asked for, which count from 0"
            )));
        }
        Ok(())
    }

    /// The indicator of the states that are larger than `size`; on an infinite chain, through a level of such states.
    pub(super) fn above(&self, size: u64) -> Result<Vector> {
        self.require_sizes("a tail")?;
        let states = match self.qbd() {
            None => self.states_through(0),
            Some(qbd) => self.candidates(size)? + qbd.phases(),
        };
        let is_above = |index| i128::from(self.size_of(index)) > size.into();
        let values = (0..states).map(|index| u8::from(is_above(index)).into());
        Ok(Vector::new(values.collect(), 1.into()))
    }

    /// For each threshold, the probability of a larger state.
    pub(super) fn tails(&self, thresholds: &[u64], digits: u32) -> Result<Vec<Enclosure>> {
        let Shape::Infinite(chain) = &self.shape else {
            let tail = |&size: &u64| self.mean(&self.above(size)?, 0, digits);
            return thresholds.iter().map(tail).collect();
        };
        let reward = |&size: &u64| {
            Ok(LevelFunction::interpolating(
                &chain.qbd,
                &self.above(size)?,
                0,
            ))
        };
        let rewards = thresholds.iter().map(reward).collect::<Result<Vec<_>>>()?;
        chain.many_means(&rewards, digits)
    }

    /// Each state of at most this size, with its probability. By default that is all of a finite chain,
    /// and the first few levels of an infinite one.
    pub fn distribution(&self, size: Option<u64>, digits: u32) -> Result<Vec<(usize, Enclosure)>> {
        check_digits(digits)?;
        let fits = |size: u64, index: usize| i128::from(self.size_of(index)) <= size.into();
        let chain = match &self.shape {
            Shape::Finite(chain) => {
                if size.is_some() {
                    self.require_sizes("--up-to")?;
                }
                let is_listed = |&index: &usize| size.is_none_or(|size| fits(size, index));
                let listed = Vec::from_iter((0..self.states_through(0)).filter(is_listed));
                let shares = chain.distribution(&listed, digits)?;
                return Ok(listed.into_iter().zip(shares).collect());
            }
            Shape::Infinite(chain) => chain,
        };
        let size = size.unwrap_or_else(|| self.usual_size());
        let mut listed =
            Vec::from_iter((0..self.candidates(size)?).filter(|&index| fits(size, index)));
        if listed.len() > MAX_LISTED_STATES {
            return Err(self.too_many(size, MAX_LISTED_STATES));
        }
        self.sort(&mut listed);
        let indicator = |&index: &usize| LevelFunction::indicator(&chain.qbd, index);
        let rewards = Vec::from_iter(listed.iter().map(indicator));
        let means = chain.many_means(&rewards, digits)?;
        Ok(listed.into_iter().zip(means).collect())
    }

    fn require_sizes(&self, subject: &str) -> Result<()> {
        match self.size() {
            Count::Index => Err(Error::input(format!(
                "{subject} is for queues, infinite chains and models with an `int` variable, and the states of this finite chain have no number of jobs; ask with --property, as in 'S=? [ n > 5 ]'"
            ))),
            _ => Ok(()),
        }
    }

    /// The number of states on the levels that hold all those of at most this size.
    fn candidates(&self, size: u64) -> Result<usize> {
        let states = self.states_up_to(size.min(u32::MAX.into()) as usize);
        Some(states)
            .filter(|&states| states <= MAX_TAIL_STATES)
            .ok_or_else(|| self.too_many(size, MAX_TAIL_STATES))
    }

    fn too_many(&self, size: u64, limit: usize) -> Error {
        Error::limit(match self.size() {
            Count::Level => format!(
                "the states through level {size} are past the limit of {limit}; ask for a lower level"
            ),
            Count::Variable(position) => format!(
                "the states with {} ≤ {size} are past the limit of {limit}; ask for a lower value",
                self.variables()[position].name
            ),
            _ => format!(
                "the states of up to {size} jobs are past the limit of {limit}; ask for fewer jobs"
            ),
        })
    }
}
