//! Fraction-free substitution through a triangular system.
//!
//! On balance equations this is the cut recurrence. A first sweep finds the least common
//! denominator. A second starts from it, so that all its divisions are exact. On a banded system
//! both only multiply and divide long numbers by short ones, which is linear in the answer's size.

use std::sync::Arc;

use dashu_base::DivExact;
use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use super::blocks::Blocks;
use super::matrix::{Matrix, Row};
use super::solution::{Solution, Unsolved};
use crate::number::merged;
use crate::progress::Meter;

/// The bits that the first unknowns of a paced solution may have.
const HEAD_START: usize = 256;

/// The equation `divisor` · `unknown` = Σ coefficient · column, over `terms`.
///
/// A column is an earlier unknown or, counting on from the last unknown, an entry of the right side.
pub struct Step {
    pub unknown: usize,
    pub divisor: UBig,
    pub terms: Row,
}

impl Step {
    /// Solves the equation that `terms` sum to zero for one of their unknowns.
    pub fn isolating(unknown: usize, mut terms: Row) -> Self {
        let own = take_term(&mut terms, unknown).expect("the unknown has a term");
        let (sign, divisor) = own.into_parts();
        terms.iter_mut().for_each(|term| term.1 *= -sign);
        Self {
            unknown,
            divisor,
            terms,
        }
    }

    /// Replaces this step's unknown by its value, in the equation that `terms` sum to zero.
    fn put_into(&self, terms: &mut Row) {
        let Some(weight) = take_term(terms, self.unknown) else {
            return;
        };
        terms.iter_mut().for_each(|term| term.1 *= &self.divisor);
        terms.extend(self.terms.iter().map(|term| (term.0, &term.1 * &weight)));
        *terms = merged(std::mem::take(terms));
        let common = (terms.iter()).fold(UBig::ZERO, |common, term| common.gcd(&term.1));
        terms.iter_mut().for_each(|term| term.1 /= &common);
    }
}

fn take_term(terms: &mut Row, column: usize) -> Option<IBig> {
    let place = terms.iter().position(|term| term.0 == column)?;
    Some(terms.remove(place).1)
}

/// One step for each unknown, in an order in which they can be taken.
pub struct Recurrence {
    steps: Vec<Step>,
    /// For each unknown, the last step that needs it, if any does.
    last_uses: Vec<Option<usize>>,
}

impl Recurrence {
    pub fn new(steps: Vec<Step>) -> Self {
        let mut last_uses = vec![None; steps.len()];
        for (turn, step) in steps.iter().enumerate() {
            for term in step.terms.iter().filter(|term| term.0 < steps.len()) {
                last_uses[term.0] = Some(turn);
            }
        }
        Self { steps, last_uses }
    }

    pub fn unknowns(&self) -> usize {
        self.steps.len()
    }

    /// Makes each block triangular by Gaussian elimination, unless one is singular.
    pub fn through(matrix: &Matrix, blocks: &Blocks) -> Option<Self> {
        let mut steps: Vec<Step> = Vec::with_capacity(matrix.size());
        for block in blocks.iter() {
            let first = steps.len();
            for &row in &block.rows {
                let mut terms = matrix.equation(row, matrix.size());
                (steps[first..].iter()).for_each(|step| step.put_into(&mut terms));
                let mut columns = terms.iter().map(|term| term.0);
                let unknown = columns.find(|column| block.columns.contains(column))?;
                steps.push(Step::isolating(unknown, terms));
            }
            steps[first..].reverse();
        }
        Some(Self::new(steps))
    }

    /// The solution in lowest terms, if its denominator does not pass `most_bits`. If it `is_paced`,
    /// the unknowns must also stay below a line that rises to that length.
    pub fn solve(
        &self,
        right_side: &[IBig],
        most_bits: usize,
        is_paced: bool,
    ) -> Result<Solution, Unsolved> {
        let mut sweep = Sweep::new(self, right_side, None);
        for (turn, step) in self.steps.iter().enumerate() {
            sweep.take(step);
            let length = sweep.denominator.bit_len();
            let is_ahead = || {
                let longest = length.max(sweep.numerators[step.unknown].bit_len());
                longest > HEAD_START + most_bits * turn / self.steps.len()
            };
            if length > most_bits || (is_paced && is_ahead()) {
                return Err(Unsolved::SolutionTooLong);
            }
            if !sweep.factors.is_empty() {
                sweep.release(turn);
            }
        }
        let (numerators, denominator) = (sweep.numerators, sweep.denominator);
        Ok(match sweep.factors.is_empty() {
            true => Solution {
                numerators,
                denominator,
            },
            false => self.solve_over(denominator, right_side),
        })
    }

    /// The solution over a `denominator` that is known to be a common one.
    pub fn solve_over(&self, denominator: UBig, right_side: &[IBig]) -> Solution {
        let mut sweep = Sweep::new(self, right_side, Some(denominator));
        self.steps.iter().for_each(|step| sweep.take(step));
        Solution {
            numerators: sweep.numerators,
            denominator: sweep.denominator,
        }
    }

    /// Of the same, only the last `count` numerators, which no step may need.
    pub fn last_over(&self, denominator: UBig, right_side: &[IBig], count: usize) -> Vec<IBig> {
        let mut sweep = Sweep::new(self, right_side, Some(denominator));
        for (turn, step) in self.steps.iter().enumerate() {
            sweep.take(step);
            sweep.release(turn);
        }
        sweep.numerators.split_off(self.steps.len() - count)
    }
}

/// The unknowns found so far, over a denominator that grows as the steps require.
struct Sweep<'a> {
    recurrence: &'a Recurrence,
    right_side: &'a [IBig],
    numerators: Vec<IBig>,
    /// How many of `factors` each numerator includes. The rest are applied when it is next used.
    applied: Vec<usize>,
    /// What the denominator has been multiplied by, in order.
    factors: Vec<UBig>,
    denominator: UBig,
    /// Whether the denominator was known from the start.
    is_final: bool,
    meter: Arc<Meter>,
    taken: usize,
}

impl<'a> Sweep<'a> {
    fn new(recurrence: &'a Recurrence, right_side: &'a [IBig], denominator: Option<UBig>) -> Self {
        Self {
            recurrence,
            right_side,
            numerators: vec![IBig::ZERO; recurrence.steps.len()],
            applied: vec![0; recurrence.steps.len()],
            factors: Vec::new(),
            is_final: denominator.is_some(),
            denominator: denominator.unwrap_or(UBig::ONE),
            meter: Meter::start("steps of a sweep"),
            taken: 0,
        }
    }

    fn take(&mut self, step: &Step) {
        crate::stop::checkpoint();
        self.taken += 1;
        self.meter.reach(self.taken, self.numerators.len());
        let mut sum = IBig::ZERO;
        for (column, coefficient) in &step.terms {
            sum += match column.checked_sub(self.numerators.len()) {
                Some(row) if self.right_side[row].is_zero() => continue,
                Some(row) => coefficient * &self.right_side[row] * &self.denominator,
                None => coefficient * self.numerator(*column),
            };
        }
        let common = match self.is_final {
            true => step.divisor.clone(),
            false => (&step.divisor).gcd(&sum),
        };
        if common != step.divisor {
            let factor = &step.divisor / &common;
            self.denominator *= &factor;
            self.factors.push(factor);
        }
        let quotient = sum.div_exact(IBig::from(common), &());
        self.numerators[step.unknown] = quotient.expect("the denominator is a common one");
        self.applied[step.unknown] = self.factors.len();
    }

    /// An unknown's numerator over the present denominator.
    fn numerator(&mut self, unknown: usize) -> &IBig {
        let missed = &self.factors[self.applied[unknown]..];
        if !missed.is_empty() && !self.numerators[unknown].is_zero() {
            self.numerators[unknown] *= product(missed);
            self.applied[unknown] = self.factors.len();
        }
        &self.numerators[unknown]
    }

    /// Frees the unknowns that no step after this one needs.
    fn release(&mut self, turn: usize) {
        for &(column, _) in &self.recurrence.steps[turn].terms {
            if self.recurrence.last_uses.get(column) == Some(&Some(turn)) {
                self.numerators[column] = IBig::ZERO;
            }
        }
    }
}

/// The product by a balanced tree, which keeps a long list from costing its square.
pub fn product(factors: &[UBig]) -> UBig {
    if factors.len() <= 8 {
        return factors.iter().product();
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    product(left) * product(right)
}
