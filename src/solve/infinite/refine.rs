//! The table to any number of digits, by iterative refinement.
//!
//! Each round solves for the exact residual in floats and gains some forty bits. The table grows by
//! as many levels as those bits need, so its depth is never chosen in advance.

use super::correction::{Corrector, Sweep};
use super::tail::{Start, Tail, polynomial};
use crate::chain::{LevelFunction, Qbd};
use crate::error::{Error, Result};
use crate::number::Vector;
use crate::progress::Meter;
use crate::solve::float::{
    bits_for, magnitude, rate_magnitude, to_dyadic, to_floats, to_sparse_rows,
};

/// The most entries in a table.
const MAX_TABLE_ENTRIES: usize = 2_000_000;
/// The most bits in a table.
const MAX_TABLE_BITS: i64 = 1 << 32;
/// A mean below 2 to the minus this, relative to its reward, is not told apart from zero.
const MAX_LEADING_ZERO_BITS: i64 = 8_192;
/// The most that one round aims to gain.
const BITS_PER_ROUND: i64 = 46;
/// The most levels that a round may add to a table that counts as shallow.
const SHALLOW_LEVELS: usize = 2_000;

/// What all rounds for all rewards on one chain share.
pub struct Refiner {
    corrector: Corrector,
    /// The floats hold the rates times 2^−`rate_exponent`.
    rate_exponent: i64,
    /// The descent's excess, times 2^−`descent_exponent`.
    descent: Sweep,
    descent_exponent: i64,
    /// For each class, Q on levels 0 and 1 of its absorption probabilities.
    constant_effects: Vec<Vector>,
}

/// The change that a round makes to the potential, or the sum of all such changes.
struct Step {
    table: Vector,
    /// One for each class.
    constants: Vector,
    /// The multiple of the descent that is taken off, as a vector of one entry: the guess at the mean.
    mean: Vector,
}

/// f + Qh less the guess at the mean: on levels 0 and 1, whose denominator is long, and above.
struct Deviation {
    low: Vector,
    high: Vector,
}

impl Deviation {
    fn magnitude(&self) -> Option<i64> {
        magnitude(&self.low).max(magnitude(&self.high))
    }
}

impl Refiner {
    pub fn new(qbd: &Qbd, tail: &Tail) -> Result<Self> {
        let mut largest = None;
        qbd.blocks()
            .map(|block| largest = largest.max(rate_magnitude(block)));
        let rate_exponent = largest.unwrap_or(0);
        let blocks = qbd
            .blocks()
            .map(|block| to_sparse_rows(block, rate_exponent));
        let corrector = Corrector::new(blocks, &tail.classes).ok_or_else(|| {
            Error::input(
                "the chain has no single stationary distribution that can be found: either some of its states \
                 reach the others never or with a chance below 10^-200, or its rates are more than 10^200 apart",
            )
        })?;
        let descent_exponent = magnitude(&tail.descent_excess).unwrap_or(0);
        let effect = |absorption: &Vector| {
            qbd.apply(
                &polynomial(qbd, vec![absorption.clone()]).polynomial_through(qbd, 2),
                1,
            )
        };
        Ok(Self {
            descent: corrector.sweep(&to_floats(&tail.descent_excess, descent_exponent)),
            corrector,
            rate_exponent,
            descent_exponent,
            constant_effects: tail
                .classes
                .iter()
                .map(|class| effect(&class.absorption))
                .collect(),
        })
    }

    /// Whether a round adds few enough levels to a table for this to be the cheapest method.
    pub fn has_shallow_tables(&self) -> bool {
        let tolerance = 2f64.powi(-BITS_PER_ROUND as i32);
        self.corrector.forgets_within(tolerance, SHALLOW_LEVELS)
    }

    /// A potential that fixes the mean to `digits` digits, or the best one within the limits.
    pub fn potential(&self, qbd: &Qbd, tail: &Tail, start: &Start, digits: u32) -> LevelFunction {
        let mut deviation = Deviation {
            low: start.residual.low.clone(),
            high: start.residual.high.clone(),
        };
        let mut total = Step {
            table: Vector::zeros(qbd.boundary_states()),
            constants: Vector::zeros(tail.classes.len()),
            mean: Vector::zeros(1),
        };
        let first_size = deviation.magnitude().unwrap_or(0);
        let meter = Meter::start("bits");
        while let Some(size) = deviation.magnitude() {
            let mean_size = magnitude(&total.mean).unwrap_or(size);
            let goal = mean_size.max(first_size - MAX_LEADING_ZERO_BITS) - bits_for(digits) - 3;
            if size <= goal {
                break;
            }
            meter.reach(first_size - size, first_size - goal);
            let entries =
                MAX_TABLE_ENTRIES.min((MAX_TABLE_BITS / (first_size - size + 64)) as usize);
            let gain = BITS_PER_ROUND.min(size - goal + 4);
            let Some(step) = self.step(&deviation, size, gain, entries / qbd.phases()) else {
                break;
            };
            let next = self.after(qbd, tail, deviation, &step);
            if next.magnitude() >= Some(size) {
                break;
            }
            deviation = next;
            total = Step {
                table: total.table.plus(&step.table),
                constants: total.constants.plus(&step.constants),
                mean: total.mean.plus(&step.mean),
            };
        }
        let constants = tail.classes.iter().zip(total.constants.iter());
        let constant = constants.fold(Vector::zeros(0), |sum, (class, factor)| {
            sum.plus(&class.absorption.times(&factor))
        });
        let found = LevelFunction {
            table: total.table,
            polynomial: vec![constant],
        };
        found
            .plus(&start.potential)
            .plus(&tail.descent.times(&-total.mean.get(0)))
    }

    /// The step that takes a deviation of about 2^`size` down by `gain` bits.
    fn step(&self, deviation: &Deviation, size: i64, gain: i64, max_levels: usize) -> Option<Step> {
        let mut source = to_floats(&deviation.low, size);
        source.extend(to_floats(&deviation.high, size));
        let mut sweep = self.corrector.sweep(&source);
        let mean = sweep.leftover / self.descent.leftover;
        sweep.subtract(mean, &self.descent);
        let correction = self
            .corrector
            .correction(sweep, 2f64.powi(-gain as i32), max_levels);
        Some(Step {
            table: to_dyadic(&correction.table, size - self.rate_exponent)?,
            constants: to_dyadic(&correction.constants, size - self.rate_exponent)?,
            mean: to_dyadic(&[mean], size - self.descent_exponent)?,
        })
    }

    /// The exact deviation after `step`. Its numbers stay short, since each round cancels the last.
    fn after(&self, qbd: &Qbd, tail: &Tail, before: Deviation, step: &Step) -> Deviation {
        let last_level = qbd.locate(step.table.len() - 1).0 + 1;
        let (low, high) = qbd
            .apply(&step.table, last_level)
            .split_at(before.low.len());
        let effects = self.constant_effects.iter().zip(step.constants.iter());
        let low = effects.fold(low, |sum, (effect, factor)| {
            sum.plus(&effect.times(&factor))
        });
        Deviation {
            low: before
                .low
                .plus(&low)
                .plus(&tail.descent_excess.times(&-step.mean.get(0))),
            high: high.plus(&before.high),
        }
    }
}
