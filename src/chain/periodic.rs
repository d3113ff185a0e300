//! QBDs whose phase fixes the level modulo some period, and their merger into ones without.

use num_integer::Integer;

use super::{Blocks, LevelFunction, Qbd};
use crate::error::Result;
use crate::number::Vector;

impl Qbd {
    /// The least number of levels that is a multiple of every closed class's period: the gcd of the
    /// changes of level on the ways from a phase back to itself.
    pub fn period(&self) -> u128 {
        (self.periods().into_iter()).fold(1, |common: u128, (_, period)| {
            let period = period.max(1);
            common.saturating_mul(period / period.gcd(&common))
        })
    }

    /// A phase to which the chain returns for ever, and always on the same level. Each high level then
    /// has a closed class of its own.
    pub fn frozen_phase(&self) -> Option<usize> {
        let mut periods = self.periods().into_iter();
        periods.find_map(|(phase, period)| (period == 0).then_some(phase))
    }

    /// One phase of each closed class, with its period.
    fn periods(&self) -> Vec<(usize, u128)> {
        let mut heights = vec![None; self.phases()];
        let class_period = |class: &Vec<usize>| {
            let mut period = 0i64;
            let mut pending = vec![(class[0], 0i64)];
            while let Some((phase, height)) = pending.pop() {
                if let Some(known) = heights[phase] {
                    period = period.gcd(&(height - known));
                    continue;
                }
                heights[phase] = Some(height);
                for (level, block) in self.blocks().leaving(2) {
                    let reached = height + level as i64 - 2;
                    pending.extend(block.row(phase).map(|(to, _)| (to, reached)));
                }
            }
            (class[0], period as u128)
        };
        let classes = self.phase_generator().closed_classes();
        classes.iter().map(class_period).collect()
    }

    /// The same chain with every `period` levels as one. States keep their numbers.
    pub fn merged(&self, period: usize) -> Result<Self> {
        let sizes = (self.boundary_states(), period * self.phases());
        let row = |from| {
            self.transitions(from)
                .map(move |(to, rate)| (from, to, rate))
        };
        let blocks = Blocks::of_moves(sizes, (0..self.states_through(2 * period)).flat_map(row));
        Self::new(blocks.rates(sizes, |&rate| rate.clone())?)
    }
}

impl LevelFunction {
    /// This function on `qbd` as one on [`Qbd::merged`].
    pub fn merged(&self, qbd: &Qbd, period: usize) -> Self {
        // The merged level i holds the levels period·i + 1 − period to period·i.
        let mut polynomial = vec![Vector::zeros(0); self.polynomial.len()];
        for origin in 1 - period as i64..=0 {
            for (term, part) in polynomial.iter_mut().zip(self.substituted(origin, period)) {
                *term = term.clone().concatenated(&part);
            }
        }
        let depth = self.depth(qbd).next_multiple_of(period);
        Self {
            table: self.table.select(0..qbd.states_through(depth)),
            polynomial,
        }
    }
}
