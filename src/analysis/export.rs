//! A model's chain in the forms that other tools read.

use indexmap::IndexMap;
use num_traits::Zero;

use super::chain::Shape;
use super::states::States;
use super::{Count, LABEL, REWARD, System};
use crate::chain::LevelFunction;
use crate::error::{Error, Result};
use crate::format::{FiniteChain, qbd_text};
use crate::queue::Metric;

/// A finite chain with all that describes its states.
pub struct Listing {
    pub chain: FiniteChain,
    pub variables: Vec<String>,
    /// The variables' values in each state.
    pub values: Vec<Vec<i64>>,
}

impl System {
    /// A metric of admitted requests is a ratio: it becomes `NAME_times_p_admit`, beside `p_admit`.
    pub fn listing(&self) -> Result<Listing> {
        let infinite = || {
            Error::input("this format holds a finite chain; give --max-jobs, or use --format qbd")
        };
        let queue = self.instance().queue();
        if queue.is_some_and(|queue| queue.max_jobs().is_none()) {
            return Err(infinite());
        }
        let chain = self.chain()?;
        let Shape::Finite(finite) = &chain.shape else {
            return Err(infinite());
        };
        let mut rewards = IndexMap::new();
        for (name, reward) in &finite.rewards {
            match (name.strip_prefix(LABEL), &reward.per) {
                (Some(_), _) => {}
                // The mean of a variable is none of a model's own rewards, whose numbers must stay.
                _ if !chain.variables().is_empty() && !name.starts_with(REWARD) => {}
                (None, None) => {
                    let name = name.strip_prefix(REWARD).unwrap_or(name);
                    rewards.insert(name.to_owned(), reward.values.clone());
                }
                (None, Some(admitted)) => {
                    rewards.insert(format!("{name}_times_p_admit"), reward.values.clone());
                    rewards.insert("p_admit".to_owned(), admitted.clone());
                }
            }
        }
        let states = 0..finite.generator.states();
        let sizes = Vec::from_iter(states.clone().map(|state| chain.size_of(state)));
        let with_place = |(state, &size): (usize, &i64)| {
            vec![
                size,
                (state - sizes.partition_point(|&fewer| fewer < size)) as i64,
            ]
        };
        let (variables, values) = match chain.size() {
            Count::Index => (
                &["state"][..],
                sizes.iter().map(|&state| vec![state]).collect(),
            ),
            Count::Level => (
                &["level", "phase"][..],
                sizes.iter().enumerate().map(with_place).collect(),
            ),
            _ => (
                &["jobs", "phase"][..],
                sizes.iter().enumerate().map(with_place).collect(),
            ),
        };
        let mut variables = Vec::from_iter(variables.iter().map(ToString::to_string));
        let mut values: Vec<Vec<i64>> = values;
        if let States::Modelled(built) = &chain.states {
            variables = chain
                .variables()
                .iter()
                .map(|own| own.name.clone())
                .collect();
            values = states
                .clone()
                .map(|state| built.states.values(state))
                .collect();
        }
        let named = states.filter(|_| chain.has_names());
        Ok(Listing {
            chain: FiniteChain {
                generator: finite.generator.clone(),
                time: finite.time,
                deadlocks: chain.deadlocks(finite),
                names: named.map(|state| chain.name(state)).collect(),
                labels: chain.labels(),
                rewards,
            },
            variables,
            values,
        })
    }

    /// The blocks of an infinite chain in JSON, and the rewards that the format cannot hold.
    pub fn blocks(&self) -> Result<(String, Vec<String>)> {
        let chain = self.chain()?;
        let Shape::Infinite(infinite) = &chain.shape else {
            return Err(Error::input(
                "a QBD is an infinite chain, and this one is finite; leave out --max-jobs, or use --format drn",
            ));
        };
        let (qbd, queue) = (&infinite.qbd, self.instance().queue());
        if let Some(queue) = queue {
            super::check_stable(queue)?;
        }
        let is_affine = |reward: &LevelFunction| {
            let above = &reward.table.numerators()[qbd.boundary_states()..];
            reward.degree() <= 1 && above.iter().all(Zero::is_zero)
        };
        let (mut rewards, mut left_out) = (IndexMap::new(), Vec::new());
        for (name, reward) in &infinite.rewards {
            let own = name.strip_prefix(REWARD).or(name.strip_prefix(LABEL));
            let is_metric = chain.size() == Count::Jobs && name != Metric::PDrop.name();
            match own.or(is_metric.then_some(name)) {
                Some(own) if is_affine(reward) && !rewards.contains_key(own) => {
                    rewards.insert(own.to_owned(), reward.clone());
                }
                Some(_) => left_out.push(name.clone()),
                None => {}
            }
        }
        let names = Vec::from_iter((0..qbd.states_through(1)).map(|state| chain.name(state)));
        let text = qbd_text(
            qbd,
            infinite.time,
            &self.instance().to_string(),
            &names,
            &rewards,
        )?;
        Ok((text, left_out))
    }
}
