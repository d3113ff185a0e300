//! How a rule behaves under a backlog that never ends: the source of its capacity.

use indexmap::IndexSet;

use super::{Event, Rule, State};
use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Vector, whole};

/// The phase process far from the boundary, with μ = 1. Its states and their order do not depend on n.
pub struct SaturatedChain {
    pub generator: Generator,
    /// In each phase, the rate at which batches leave the buffer.
    pub departures: Vector,
}

impl SaturatedChain {
    pub fn new(rule: &Rule) -> Result<Self> {
        rule.check_saturated_size()?;
        let start = rule.backlogged(u64::from(rule.t) + 2);
        let mut phases = IndexSet::from([start.clone()]);
        let (mut entries, mut departures) = (Vec::new(), Vec::new());
        while let Some(state) = phases.get_index(departures.len()).cloned() {
            let mut leaving = 0;
            for step in rule.completions(&state) {
                let Event::Completion(servers) = step.event else {
                    continue;
                };
                if step.last_start.is_some() {
                    leaving += servers;
                }
                let behind = start.behind;
                let (to, _) = phases.insert_full(State { behind, ..step.to });
                entries.push((departures.len(), to, whole(servers)));
            }
            departures.push(leaving.into());
        }
        Ok(Self {
            generator: Generator::new(phases.len(), entries)?,
            departures: Vector::new(departures, 1.into()),
        })
    }
}
