//! The table to any number of digits, by iterative refinement.
//!
//! In each round the table grows by as many levels as its new bits need, so its depth is never chosen in advance.

use super::correction::{Corrector, Sweep};
use super::phase_process::{PhaseProcess, Start, polynomial};
use crate::certificate::Residual;
use crate::chain::{LevelFunction, Qbd};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector};
use crate::solve::float::{bits_for, magnitude, to_dyadic, to_float_blocks, to_floats};
use crate::solve::refinement::{Guess, OnSetback};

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

impl Refiner {
    pub fn new(qbd: &Qbd, process: &PhaseProcess) -> Result<Self> {
        let (blocks, rate_exponent) = to_float_blocks(qbd);
        let corrector = Corrector::new(blocks, &process.classes).ok_or_else(|| {
            Error::input(
                "the chain has no single stationary distribution that can be found: either some of its states \
                 reach the others never or with a chance below 10^-200, or its rates are more than 10^200 apart",
            )
        })?;
        let descent_exponent = magnitude(&process.descent_excess).unwrap_or(0);
        let effect = |absorption: &Vector| {
            qbd.apply(
                &polynomial(qbd, vec![absorption.clone()]).polynomial_through(qbd, 2),
                1,
            )
        };
        Ok(Self {
            descent: corrector.sweep(&to_floats(&process.descent_excess, descent_exponent)),
            corrector,
            rate_exponent,
            descent_exponent,
            constant_effects: process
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
    ///
    /// The unknowns are the table, the mean, and a constant for each class. The residual is f + Qh less the
    /// mean: on levels 0 and 1, whose denominator is long, and above.
    pub fn potential(
        &self,
        qbd: &Qbd,
        process: &PhaseProcess,
        start: &Start,
        digits: u32,
    ) -> LevelFunction {
        let Residual { low, high, .. } = &start.residual;
        let first_size = magnitude(low).max(magnitude(high)).unwrap_or(0);
        let table = Vector::zeros(qbd.boundary_states());
        let mut guess = Guess::new(table, [low.clone(), high.clone()]);
        let lacking = |guess: &Guess<2>, size| {
            let mean_size = magnitude(&guess.scalars.select([0])).unwrap_or(size);
            size - mean_size.max(first_size - MAX_LEADING_ZERO_BITS) + bits_for(digits) + 3
        };
        guess.refine(OnSetback::Stop, lacking, |guess, size, bits| {
            let entries = (MAX_TABLE_BITS / (first_size - size + 64)) as usize;
            let max_levels = entries.min(MAX_TABLE_ENTRIES) / qbd.phases();
            let [low, high] = guess.residual.each_ref().map(|part| to_floats(part, size));
            let mut sweep = self.corrector.sweep(&[low, high].concat());
            let mean = sweep.leftover / self.descent.leftover;
            sweep.subtract(mean, &self.descent);
            let tolerance = 0.5f64.powi(BITS_PER_ROUND.min(bits + 4) as i32);
            let found = self.corrector.correction(sweep, tolerance, max_levels);
            let values = to_dyadic(&found.table, size - self.rate_exponent)?;
            let constants = to_dyadic(&found.constants, size - self.rate_exponent)?;
            let mean = to_dyadic(&[mean], size - self.descent_exponent)?;
            Some(Guess {
                residual: self.change(qbd, process, &values, &constants, &mean.get(0)),
                scalars: mean.concatenated(&constants),
                values,
            })
        });
        let constants = process.classes.iter().zip(guess.scalars.iter().skip(1));
        let constant = constants.fold(Vector::zeros(0), |sum, (class, factor)| {
            sum.plus(&class.absorption.times(&factor))
        });
        let descent = process.descent.times(&-guess.scalar());
        let found = LevelFunction {
            table: guess.values,
            polynomial: vec![constant],
        };
        found.plus(&start.potential).plus(&descent)
    }

    /// What a correction adds to the two parts of the residual, exactly.
    fn change(
        &self,
        qbd: &Qbd,
        process: &PhaseProcess,
        table: &Vector,
        constants: &Vector,
        mean: &Rational,
    ) -> [Vector; 2] {
        let last_level = qbd.locate(table.len() - 1).0 + 1;
        let (low, high) = qbd.apply(table, last_level).split_at(qbd.states_through(1));
        let effects = self.constant_effects.iter().zip(constants.iter());
        let low = effects.fold(low, |sum, (effect, factor)| {
            sum.plus(&effect.times(&factor))
        });
        [low.plus(&process.descent_excess.times(&-mean)), high]
    }
}
