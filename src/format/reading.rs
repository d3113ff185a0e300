//! What the user says about a file that the file leaves open.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::text::quoted;
use crate::error::{Error, Result};

/// How to read a file. The default takes it as it stands, and forgives float rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    /// Whether the numbers are rates or probabilities, if the user says.
    pub time: Option<Time>,
    /// Divide each row by its sum; in a generator, recompute the diagonal.
    pub normalize: bool,
    /// Column i of a matrix holds the transitions out of state i.
    pub transpose: bool,
    /// Refuse a row that misses its sum, even by float rounding.
    pub strict: bool,
}

impl Reading {
    /// The flags that ask for it.
    pub fn flags(self) -> Vec<String> {
        let flags = [
            ("--ctmc", self.time == Some(Time::Continuous)),
            ("--dtmc", self.time == Some(Time::Discrete)),
            ("--normalize", self.normalize),
            ("--transpose", self.transpose),
            ("--strict", self.strict),
        ];
        let given = flags.into_iter().filter(|&(_, is_given)| is_given);
        given.map(|(flag, _)| flag.to_owned()).collect()
    }

    /// The time of a matrix: continuous if it has a generator's diagonal, and else discrete unless the user says.
    pub(super) fn time_of(self, is_generator: bool) -> Result<Time> {
        match is_generator {
            true => Time::Continuous.confirmed(self.time),
            false => Ok(self.time.unwrap_or(Time::Discrete)),
        }
    }

    /// For a format that says where each transition starts, and so has no transpose.
    pub(super) fn refuse_transpose(self) -> Result<()> {
        match self.transpose {
            true => Err(Error::input(
                "--transpose is for a matrix, and this file says which way each transition goes",
            )),
            false => Ok(()),
        }
    }
}

/// Whether a file's numbers are rates or the probabilities of one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Time {
    Continuous,
    Discrete,
}

impl Time {
    /// The time of a model type, or nothing for a word that is none.
    pub(super) fn of_model_type(word: &str) -> Result<Option<Self>> {
        match word.trim().to_lowercase().as_str() {
            "ctmc" => Ok(Some(Self::Continuous)),
            "dtmc" => Ok(Some(Self::Discrete)),
            "mdp" | "ctmdp" | "pomdp" | "ma" | "markov automaton" | "smg" | "stpg" | "lts"
            | "imdp" | "idtmc" => Err(Error::input(format!(
                "the model type is {}, but only a CTMC or a DTMC has a long-run distribution",
                quoted(word.trim())
            ))),
            _ => Ok(None),
        }
    }

    /// The file's own type, unless the user asked for the other.
    pub(super) fn confirmed(self, asked: Option<Self>) -> Result<Self> {
        match asked.filter(|&asked| asked != self) {
            Some(asked) => Err(Error::input(format!("this is a {self}, not a {asked}"))),
            None => Ok(self),
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Continuous => "CTMC",
            Self::Discrete => "DTMC",
        })
    }
}
