//! What the states of a chain are called, and the whole numbers that describe them.

use std::sync::OnceLock;

use super::{Chain, once};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::prism::{Built, Variable};
use crate::queue::{Batch, InfiniteChain, Queue, Rule, State, StationStates, TruncatedChain};

/// How many of a model's states are searched for a name.
const MAX_NAMED_STATES: usize = 2_500;

/// A whole number that describes a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Index,
    Level,
    Phase,
    Jobs,
    Idle,
    Batches,
    /// The jobs in the buffer of the waiting batch at this position, from 0.
    Waiting(usize),
    /// Its jobs in service.
    Serving(usize),
    /// The variable of a PRISM model at this position; 1 and 0 for true and false.
    Variable(usize),
}

/// What is known of the states beyond their numbers.
pub(super) enum States {
    Unlimited(Queue, Box<InfiniteChain>),
    Truncated {
        queue: Queue,
        names: Vec<String>,
        jobs: Vec<u64>,
        configurations: OnceLock<Result<TruncatedChain>>,
    },
    Station(StationStates),
    /// A level and a phase.
    Levels,
    /// Each state's name, or none at all.
    Named(Vec<String>),
    /// The values of a PRISM model's variables.
    Modelled(Box<Built<()>>),
    /// Some of an infinite chain's states, by their numbers there.
    Kept(Box<Chain>, Vec<usize>),
}

impl Chain {
    pub fn name(&self, index: usize) -> String {
        match (&self.states, self.qbd()) {
            (States::Unlimited(queue, chain), _) => {
                queue.model().state_name(chain.rule(), &chain.state(index))
            }
            (States::Modelled(built), _) => built.states.name(index),
            (States::Station(states), _) => states.name(index),
            (States::Kept(whole, kept), _) => whole.name(kept[index]),
            (States::Truncated { names, .. } | States::Named(names), _) if !names.is_empty() => {
                names[index].clone()
            }
            (_, Some(qbd)) => {
                let (level, phase) = qbd.locate(index);
                format!("({level},{phase})")
            }
            (_, None) => index.to_string(),
        }
    }

    /// Whether the states have names of their own, other than their numbers.
    pub fn has_names(&self) -> bool {
        !matches!(&self.states, States::Named(names) if names.is_empty())
    }

    /// Whether some state is named by a number that is not its place, so that `state:1` could mean either.
    pub(super) fn has_numbers_for_names(&self) -> bool {
        let misleads =
            |(place, name): (usize, &String)| name.parse().is_ok_and(|own: usize| own != place);
        matches!(&self.states, States::Named(names) if names.iter().enumerate().any(misleads))
    }

    /// How many states can go by their names: all of a finite chain, and the first of an infinite one.
    pub fn named_states(&self) -> usize {
        self.qbd()
            .map_or(self.states_through(0), |_| MAX_NAMED_STATES)
    }

    /// The place of the state of this name.
    pub(super) fn state_named(&self, text: &str) -> Result<usize> {
        let states = match &self.states {
            States::Named(names) => names.len(),
            _ => self.named_states().min(MAX_NAMED_STATES),
        };
        let found = (0..states).find(|&state| self.name(state) == text);
        found.ok_or_else(|| Error::input(format!(
            "no state is called {}; `exactq solve --distribution` lists them, and past the first {MAX_NAMED_STATES} of a model they go by their numbers",
            quoted(text)
        )))
    }

    /// The place of a state, given as that place or as its name in a file.
    pub(super) fn state_called(&self, text: &str) -> Result<usize> {
        let Ok(place) = text.parse() else {
            return self.state_named(text);
        };
        match self.has_numbers_for_names().then(|| self.state_named(text)) {
            Some(named) if named != Ok(place) => Err(Error::input(format!(
                "this file names its states by numbers, so `state:{place}` could be a name or a place; \
                 ask by the place, from 0, as in 'S=? [ state={} ]'",
                named.unwrap_or(place)
            ))),
            _ => Ok(place),
        }
    }

    /// The states that a property may mean by a label, each with its name: all of a small chain, so that
    /// a slip gets its suggestion, and else those whose names are in `property`.
    pub(super) fn named_in(&self, property: &str) -> Vec<(String, usize)> {
        let States::Named(names) = &self.states else {
            return Vec::new();
        };
        let is_meant = |name: &str| names.len() <= MAX_NAMED_STATES || property.contains(name);
        let meant = names.iter().zip(0..).filter(|(name, _)| is_meant(name));
        meant.map(|(name, state)| (name.clone(), state)).collect()
    }

    /// The variables of a PRISM model, in the order of [`Count::Variable`].
    pub fn variables(&self) -> &[Variable] {
        match &self.states {
            States::Modelled(built) => built.states.variables(),
            States::Kept(whole, _) => whole.variables(),
            _ => &[],
        }
    }

    /// The size of a state: a queue's jobs, a QBD's level, a model's unbounded variable, or else
    /// only the state's number.
    pub fn size(&self) -> Count {
        match &self.states {
            States::Unlimited(..) | States::Truncated { .. } | States::Station(_) => Count::Jobs,
            States::Levels => Count::Level,
            States::Named(_) => Count::Index,
            States::Modelled(built) => built
                .states
                .unbounded()
                .map_or(Count::Index, Count::Variable),
            States::Kept(whole, _) => whole.size(),
        }
    }

    pub fn count(&self, index: usize, count: Count) -> Result<i64> {
        let located = || {
            self.qbd().map(|qbd| qbd.locate(index)).ok_or_else(|| {
                Error::input("only the states of an infinite chain have a level and a phase")
            })
        };
        let of_batch = |position, part: fn(Batch) -> u32| {
            let (rule, state) = self.configuration(index)?;
            Ok(rule.batch(&state, position).map_or(0, part).into())
        };
        match (count, &self.states) {
            (Count::Index, _) => Ok(index as i64),
            (_, States::Kept(whole, kept)) => whole.count(kept[index], count),
            (Count::Variable(position), States::Modelled(built)) => {
                Ok(built.states.values(index)[position])
            }
            (Count::Variable(_), _) => Err(Error::input("only a PRISM model has variables")),
            (Count::Level, _) => Ok(located()?.0 as i64),
            (Count::Phase, _) => Ok(located()?.1 as i64),
            (Count::Jobs, States::Truncated { jobs, .. }) => Ok(jobs[index] as i64),
            (Count::Jobs, States::Station(states)) => Ok(states.jobs(index) as i64),
            (Count::Jobs, _) => {
                let (rule, state) = self.configuration(index)?;
                Ok(rule.jobs(&state) as i64)
            }
            (Count::Idle, _) => Ok(self.configuration(index)?.1.idle.into()),
            (Count::Batches, _) => Ok(self.configuration(index)?.1.batches() as i64),
            (Count::Waiting(position), _) => of_batch(position, |batch| batch.waiting),
            (Count::Serving(position), _) => of_batch(position, |batch| batch.serving),
        }
    }

    /// The value of [`Self::size`] in a state.
    pub(super) fn size_of(&self, index: usize) -> i64 {
        let size = self.count(index, self.size());
        size.expect("every state has a size")
    }

    /// A number of states beyond which all are larger than `size`.
    pub fn states_up_to(&self, size: usize) -> usize {
        let level = match &self.states {
            States::Unlimited(_, chain) => chain.last_level_with(size as u64),
            States::Station(states) => (size + 1).saturating_sub(states.listed_jobs() as usize),
            States::Modelled(built) => built.states.levels().map_or(0, |levels| {
                let above = size as i128 - i128::from(self.size_of(levels.boundary));
                usize::try_from(above.div_euclid(levels.step.into()) + 1).unwrap_or(0)
            }),
            _ => size,
        };
        self.states_through(level)
    }

    /// Puts the smallest states first, and a queue's states of one size in the rule's order.
    pub(super) fn sort(&self, indices: &mut [usize]) {
        let configuration = |index| match &self.states {
            States::Unlimited(_, chain) => Some(chain.state(index)),
            _ => None,
        };
        indices.sort_by_cached_key(|&index| (self.size_of(index), configuration(index)));
    }

    /// The size up to which the states of an infinite chain are listed, unless the user says.
    pub(super) fn usual_size(&self) -> u64 {
        match &self.states {
            States::Unlimited(_, chain) => {
                let Rule { n, k, t, .. } = *chain.rule();
                u64::from(n) + u64::from(t + 2) * u64::from(k)
            }
            States::Modelled(_) => self.size_of(0).max(0) as u64 + 10,
            States::Station(states) => states.listed_jobs() + 2,
            _ => 2,
        }
    }

    fn configuration(&self, index: usize) -> Result<(&Rule, State)> {
        match &self.states {
            States::Unlimited(_, chain) => Ok((chain.rule(), chain.state(index))),
            States::Truncated {
                queue,
                configurations,
                ..
            } => {
                let chain = once(configurations, || TruncatedChain::new(queue))?;
                Ok((&chain.rule, chain.states[index].clone()))
            }
            _ => Err(Error::input(
                "a file's states have no jobs or servers; use `.index`, or `.level` and `.phase` of a QBD",
            )),
        }
    }
}
