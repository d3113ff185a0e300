//! How a certificate's problem differs from its model's own.

use std::fmt;

use indexmap::IndexMap;

use super::{Condition, Failure, Problem};
use crate::format::text::quoted;

impl Problem {
    /// The names of its rewards, and then of its passages.
    pub fn names(&self) -> Vec<&String> {
        match self {
            Self::Finite {
                rewards, passages, ..
            } => rewards.keys().chain(passages.keys()).collect(),
            Self::Qbd { rewards, .. } => rewards.keys().collect(),
            Self::Population(problem) => problem.rewards.keys().collect(),
            Self::Mds(_) => Vec::new(),
        }
    }

    /// Requires it to equal `own`, which is built afresh from `model` under the same names.
    pub(super) fn require_same(&self, own: &Self, model: &dyn fmt::Display) -> Result<(), Failure> {
        if self == own {
            return Ok(());
        }
        Err(Condition::Model.fails(match self.misnamed(own) {
            Some(name) => format!(
                "the reward or passage under the name {} is not what that means in {model}",
                quoted(name)
            ),
            None => format!("the chain or its start is not that of {model}"),
        }))
    }

    /// The first name that stands for something else in `own`.
    fn misnamed(&self, own: &Self) -> Option<&str> {
        fn first<'a, T: PartialEq>(
            given: &'a IndexMap<String, T>,
            own: &IndexMap<String, T>,
        ) -> Option<&'a str> {
            let mut items = given.iter();
            items.find_map(|(name, item)| (own.get(name) != Some(item)).then_some(name.as_str()))
        }
        match (self, own) {
            (
                Self::Finite {
                    rewards, passages, ..
                },
                Self::Finite {
                    rewards: own_rewards,
                    passages: own_passages,
                    ..
                },
            ) => first(rewards, own_rewards).or(first(passages, own_passages)),
            (Self::Qbd { rewards, .. }, Self::Qbd { rewards: own, .. }) => first(rewards, own),
            (Self::Population(given), Self::Population(own)) => first(&given.rewards, &own.rewards),
            _ => None,
        }
    }
}
