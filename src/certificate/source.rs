//! The source of a user's model in a certificate, and how a problem differs from the model's own.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::stored::distinct_names;
use super::{Condition, Failure, Fraction, Problem};
use crate::format::Original;
use crate::format::text::{printable, quoted};
use crate::number::short_fraction;

/// All that fixes the chain of a user's model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelSource {
    /// The value of each open constant, and `max_jobs`.
    #[serde(deserialize_with = "distinct_names")]
    pub constants: IndexMap<String, Fraction>,
    /// The states that the user chose to start in, if any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub initial: Vec<usize>,
    pub file: Original,
}

/// The name is free text, so it is quoted: a file cannot pass for a built-in queue.
impl fmt::Display for ModelSource {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&quoted(&self.file.name))?;
        for (name, Fraction(value)) in &self.constants {
            let (name, value) = (printable(name), short_fraction(value));
            write!(formatter, ", {name} = {value}")?;
        }
        let mut flags = self.file.reading.flags();
        if !self.initial.is_empty() {
            let states = Vec::from_iter(self.initial.iter().map(usize::to_string));
            flags.push(format!("--initial {}", states.join(",")));
        }
        match flags.is_empty() {
            true => Ok(()),
            false => write!(formatter, ", with {}", flags.join(" ")),
        }
    }
}

impl Problem {
    /// The names of its rewards, and then of its passages.
    pub fn names(&self) -> Vec<&String> {
        match self {
            Self::Finite {
                rewards, passages, ..
            } => rewards.keys().chain(passages.keys()).collect(),
            Self::Qbd { rewards, .. } => rewards.keys().collect(),
            Self::Plane(problem) => problem.rewards.keys().collect(),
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
            (Self::Plane(given), Self::Plane(own)) => first(&given.rewards, &own.rewards),
            _ => None,
        }
    }
}
