//! Properties in PRISM's syntax, on a chain from any kind of model.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use num_traits::{ToPrimitive, Zero};

use super::chain::Shape;
use super::finite::Finite;
use super::states::States;
use super::{Answer, Chain, LABEL, REWARD};
use crate::certificate::{Measure, Passage};
use crate::chain::{FiniteReward, LevelFunction};
use crate::error::{Error, Result};
use crate::format::{DEADLOCK, Time};
use crate::number::{Vector, whole};
use crate::prism::{Labelled, Property};
use crate::queue::Metric;
use crate::solve::{QbdSolver, solve_passage};

/// What a property comes to.
pub(super) enum Task {
    Mean(FiniteReward),
    /// A mean on the infinite chain with so many levels merged into one.
    LevelMean(usize, LevelFunction),
    Passage(Passage),
}

pub(super) fn indicator(holds: &[bool]) -> Vector {
    Vector::new(
        holds.iter().map(|&holds| u8::from(holds).into()).collect(),
        1.into(),
    )
}

impl Chain {
    /// A finite chain's sets of states by name, `init` and `deadlock` first. A queue has `empty` and `full`.
    pub(super) fn labels(&self) -> IndexMap<String, BTreeSet<usize>> {
        let Shape::Finite(finite) = &self.shape else {
            return IndexMap::new();
        };
        let mut labels = IndexMap::from([
            ("init".to_owned(), finite.start().iter().copied().collect()),
            (DEADLOCK.to_owned(), self.deadlocks(finite)),
        ]);
        for (name, reward) in &finite.rewards {
            let label = match (name.strip_prefix(LABEL), name.parse()) {
                (Some(label), _) if label != "init" => label,
                (_, Ok(Metric::PEmpty)) => "empty",
                (_, Ok(Metric::PDrop)) => "full",
                _ => continue,
            };
            let values = reward.values.numerators();
            let states = (0..values.len()).filter(|&state| !values[state].is_zero());
            labels.insert(label.to_owned(), states.collect());
        }
        labels
    }

    /// The states with no transition at all. In discrete time, what is left of a row is a step in place.
    pub(super) fn deadlocks(&self, finite: &Finite) -> BTreeSet<usize> {
        if let States::Modelled(built) = &self.states
            && let Ok(Property::Share(stuck)) = built.property("S=? [ \"deadlock\" ]")
        {
            return (0..stuck.len()).filter(|&state| stuck[state]).collect();
        }
        match (&finite.deadlocks, finite.time) {
            (Some(states), _) => states.clone(),
            (None, Time::Continuous) => finite.absorbing().collect(),
            (None, Time::Discrete) => BTreeSet::new(),
        }
    }

    /// Whether a property asks about a number of steps.
    pub(super) fn counts_steps(&self, property: &str) -> bool {
        matches!(
            self.resolved(property),
            Ok(Property::Reach {
                within: Some(_),
                ..
            })
        )
    }

    /// Whether a property asks about the long run, and not about a passage.
    pub(super) fn is_long_run(&self, property: &str) -> Result<bool> {
        Ok(!matches!(self.task(property)?, Task::Passage(_)))
    }

    /// The value of a property from the start.
    pub(super) fn query(&self, property: &str, digits: u32) -> Result<Answer> {
        let mut means = match (self.task(property)?, &self.shape) {
            (Task::Passage(passage), Shape::Finite(chain)) => {
                let solved = solve_passage(&chain.generator, &passage, chain.fractions, digits)?;
                return Ok(solved.value);
            }
            (Task::Mean(reward), Shape::Finite(chain)) => chain.means(&[&reward], digits)?,
            (Task::LevelMean(1, reward), Shape::Infinite(chain)) => {
                chain.means(&[reward], digits)?
            }
            (Task::LevelMean(merged, reward), Shape::Infinite(chain)) => {
                chain.solver()?;
                QbdSolver::new(chain.qbd.merged(merged)?)?.means(&[reward], digits)?
            }
            _ => unreachable!("a task fits the chain that it is made for"),
        };
        Ok(Answer::Finite(means.remove(0)))
    }

    pub(super) fn task(&self, text: &str) -> Result<Task> {
        let (property, finite) = match (self.resolved(text)?, &self.shape) {
            (Property::Mean { reward }, Shape::Infinite(chain)) => {
                let reward = chain.rewards[&self.reward_key(&reward)].clone();
                return Ok(Task::LevelMean(1, reward));
            }
            (Property::InfiniteShare { merged, indicator }, _) => {
                return Ok(Task::LevelMean(merged, indicator));
            }
            (property, Shape::Finite(chain)) => (property, chain),
            _ => unreachable!("any other property is refused on an infinite chain"),
        };
        let named = |name: &str| &finite.rewards[&self.reward_key(name)];
        let (through, target, measure) = match property {
            Property::Mean { reward } => return Ok(Task::Mean(named(&reward).clone())),
            Property::Share(states) => return Ok(Task::Mean(indicator(&states).into())),
            Property::InfiniteShare { .. } => unreachable!("this chain is finite"),
            Property::Reach {
                through,
                target,
                within,
            } => (through, target, reach(finite, within)?),
            Property::Accumulated { reward, target } => {
                let rates = match reward.as_deref().map(named) {
                    None => Vector::constant(target.len(), &whole(1)),
                    Some(FiniteReward { values, per: None }) => values.clone(),
                    Some(_) => {
                        return Err(Error::input(format!(
                            "`{text}`: a mean over admitted requests does not add up over time"
                        )));
                    }
                };
                (vec![true; target.len()], target, Measure::Reward(rates))
            }
        };
        Ok(Task::Passage(Passage::until(
            finite.initial(),
            &through,
            &target,
            measure,
        )))
    }

    fn resolved(&self, text: &str) -> Result<Property> {
        if let States::Modelled(built) = &self.states {
            return built.property(text);
        }
        let is_queue = matches!(
            self.states,
            States::Unlimited(..) | States::Truncated { .. }
        );
        let names = self.reward_names().into_iter();
        let own = names.filter_map(|name| name.strip_prefix(REWARD).or(is_queue.then_some(name)));
        let finite = match &self.shape {
            Shape::Finite(chain) => Some(chain),
            Shape::Infinite(_) => None,
        };
        let mut labels = self.labels();
        for (name, state) in self.named_in(text) {
            let is_quoted = text.contains(&format!("\"{name}\""));
            let own = BTreeSet::from([state]);
            if *labels.entry(name.clone()).or_insert(own.clone()) != own && is_quoted {
                return Err(Error::input(format!(
                    "\"{name}\" is the name of a state, and also a label of other states; write state={state} for the state"
                )));
            }
        }
        let visible = Labelled {
            states: finite.map(|chain| chain.generator.states()),
            discrete: finite.is_some_and(|chain| chain.time == Time::Discrete),
            labels: &labels,
            rewards: &Vec::from_iter(own.map(String::from)),
        };
        visible.property(text)
    }

    /// The key of the reward that a property calls `name`.
    fn reward_key(&self, name: &str) -> String {
        match self.states {
            States::Unlimited(..) | States::Truncated { .. } => name.to_owned(),
            _ => format!("{REWARD}{name}"),
        }
    }
}

fn reach(chain: &Finite, within: Option<crate::number::Rational>) -> Result<Measure> {
    Ok(match (within, chain.time) {
        (None, _) => Measure::Chance,
        (Some(time), Time::Continuous) => Measure::WithinTime(time),
        (Some(steps), Time::Discrete) => {
            let too_many = || Error::limit("the number of steps is past the limit of 2^64");
            Measure::WithinSteps(steps.to_u64().ok_or_else(too_many)?)
        }
    })
}
