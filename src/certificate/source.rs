//! The source of a user's model in a certificate.

use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Fraction;
use super::stored::distinct_names;
use crate::format::Original;
use crate::format::text::quoted;
use crate::number::short_fraction;
use crate::source::printable;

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
        formatter.write_str(&quoted(&self.file.name.replace('`', "'")))?;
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
