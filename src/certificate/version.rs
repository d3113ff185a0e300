//! Which version of the format a certificate needs.

use std::fmt;

use indexmap::IndexMap;

use super::{Certificate, Problem, Witness};
use crate::chain::LevelFunction;

/// The first version in which a model says what each name means: that of sources, and of properties on a queue.
pub(super) const BY_NAME: u64 = 3;

/// What version 2 adds to version 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Delay,
    Passages,
    Potentials,
    HigherDegrees,
    Recurrence,
    Support,
    OneSided,
    Mds,
    Population,
}

impl fmt::Display for Extension {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Delay => "tails and quantiles of the request delay",
            Self::Passages => "passages",
            Self::Potentials => "potentials on a finite chain",
            Self::HigherDegrees => "rewards of degree above 1 in the level",
            Self::Recurrence => "a distribution given by a recurrence",
            Self::Support => "a mean of zero shown by transient states",
            Self::OneSided => "one-sided potentials",
            Self::Mds => "the slow and the fast chain of the MDS queue",
            Self::Population => "an infinite chain that is no QBD",
        })
    }
}

impl Certificate {
    /// The kinds of problem and witness in this certificate that version 1 lacks.
    pub fn extensions(&self) -> Vec<Extension> {
        let exceeds = |functions: &IndexMap<String, LevelFunction>, terms: usize| {
            functions
                .values()
                .any(|function| function.polynomial.len() > terms)
        };
        let mut found = Vec::new();
        let mut note = |is_used: bool, extension: Extension| {
            if is_used && !found.contains(&extension) {
                found.push(extension);
            }
        };
        note(!self.delay.is_empty(), Extension::Delay);
        note(!self.infinite.is_empty(), Extension::Passages);
        note(self.joint.is_some(), Extension::Population);
        match &self.problem {
            Problem::Population(_) => note(true, Extension::Population),
            Problem::Finite { passages, .. } => note(!passages.is_empty(), Extension::Passages),
            Problem::Qbd { rewards, .. } => note(exceeds(rewards, 2), Extension::HigherDegrees),
            Problem::Mds(_) => note(true, Extension::Mds),
        }
        match &self.witness {
            Witness::Mds(_) => note(true, Extension::Mds),
            Witness::Population(_) => note(true, Extension::Population),
            Witness::Finite {
                distribution,
                passages,
                potentials,
                ..
            } => {
                let has_means = distribution.is_some() || !potentials.is_empty();
                note(!has_means || !passages.is_empty(), Extension::Passages);
                note(!potentials.is_empty(), Extension::Potentials);
            }
            Witness::Qbd {
                potentials,
                distribution,
                support,
                one_sided,
                ..
            } => {
                note(exceeds(potentials, 3), Extension::HigherDegrees);
                note(distribution.is_some(), Extension::Recurrence);
                note(support.is_some(), Extension::Support);
                note(!one_sided.is_empty(), Extension::OneSided);
            }
        }
        found
    }

    pub(super) fn oldest_version(&self) -> u64 {
        match self.has_queue_properties() {
            true => BY_NAME,
            false => self.version_of_fields(),
        }
    }

    /// Whether the version that it states has all its fields and witnesses.
    pub(super) fn fits_its_version(&self) -> bool {
        self.version >= self.version_of_fields()
    }

    fn version_of_fields(&self) -> u64 {
        match (&self.source, &self.extensions()[..]) {
            (Some(_), _) => BY_NAME,
            (None, []) => 1,
            (None, _) => 2,
        }
    }
}
