//! Exact solutions of sparse linear systems.
//!
//! A system that splits into small triangular blocks is solved by [`substitution`], in time linear
//! in the size of the answer. One that does so once a few unknowns are given is cut down to those by
//! [`tearing`]. That small system, or any other, is factored modulo a prime and lifted by [`dixon`].

mod blocks;
mod dense;
mod dixon;
mod field;
mod fill_in;
mod lifting;
mod lu;
mod markowitz;
mod matrix;
mod order;
mod radix;
mod reconstruction;
mod solution;
mod substitution;
mod sums;
mod tearing;
#[cfg(test)]
mod tests;

use dashu_int::IBig;

use crate::number::{Rational, Vector, to_dashu};
use blocks::Blocks;
use matrix::Matrix;
use solution::Solution;
pub use solution::{MAX_SOLUTION_BITS, Unsolved};
use substitution::Recurrence;
use tearing::Tearing;

/// How long a solution may be.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub bits: u128,
    /// Whether only a recurrence is tried, and given up as soon as its terms are on course to pass `bits`.
    pub is_paced: bool,
}

impl Allowance {
    pub const LIMIT: Self = Self {
        bits: MAX_SOLUTION_BITS,
        is_paced: false,
    };
}

/// Solves the square system `rows · x = b` for each `b` in `right_sides`.
///
/// A row lists `(column, coefficient)` in any order, and repeated columns add. The solutions need
/// not be in lowest terms.
pub fn solve(
    rows: &[Vec<(usize, Rational)>],
    right_sides: &[Vector],
) -> Result<Vec<Vector>, Unsolved> {
    System::new(rows)?.solve(right_sides)
}

/// A square system whose pattern of nonzeros has been analysed.
pub struct System {
    matrix: Matrix,
    /// What each given row was multiplied by to make it integral.
    row_scales: Vec<IBig>,
    blocks: Blocks,
}

impl System {
    /// Analyses `rows`. Fails if their pattern alone makes them singular.
    pub fn new(rows: &[Vec<(usize, Rational)>]) -> Result<Self, Unsolved> {
        let (matrix, row_scales) = Matrix::clear_denominators(rows);
        Self::analysed(matrix, row_scales)
    }

    /// The same system with some rows replaced.
    pub fn with_rows(mut self, rows: &[(usize, Vec<(usize, Rational)>)]) -> Result<Self, Unsolved> {
        for (index, row) in rows {
            self.row_scales[*index] = self.matrix.replace(*index, row);
        }
        Self::analysed(self.matrix, self.row_scales)
    }

    fn analysed(matrix: Matrix, row_scales: Vec<IBig>) -> Result<Self, Unsolved> {
        let blocks = Blocks::find(&matrix).ok_or(Unsolved::Singular)?;
        Ok(Self {
            matrix,
            row_scales,
            blocks,
        })
    }

    /// Whether the unknowns follow from each other a few at a time, as in a recurrence.
    pub fn is_recurrence(&self) -> bool {
        // Eliminating in a block costs the cube of its size, which only a long system repays.
        self.blocks.largest().saturating_pow(3) <= 216 + self.matrix.size()
    }

    /// About how many bits a solution takes: each unknown as many as the determinant.
    pub fn estimated_bits(&self) -> u128 {
        self.matrix.size() as u128 * self.matrix.determinant_bits()
    }

    /// One solution for each right side.
    pub fn solve(&self, right_sides: &[Vector]) -> Result<Vec<Vector>, Unsolved> {
        self.solve_within(right_sides, Allowance::LIMIT)
    }

    /// The same, unless a solution outgrows `allowance`.
    pub fn solve_within(
        &self,
        right_sides: &[Vector],
        allowance: Allowance,
    ) -> Result<Vec<Vector>, Unsolved> {
        let integral: Vec<_> = right_sides.iter().map(|side| self.scaled(side)).collect();
        let most_bits = allowance.bits / self.matrix.size().max(1) as u128;
        let most_bits = usize::try_from(most_bits).unwrap_or(usize::MAX);
        let solutions = if self.is_recurrence() {
            self.by_substitution(&integral, most_bits, allowance.is_paced)
        } else if allowance.is_paced {
            Err(Unsolved::SolutionTooLong)
        } else if let Some(tearing) = Tearing::if_cheap(&self.matrix) {
            tearing.solve(&integral, most_bits)
        } else {
            dixon::solve(&self.matrix, &integral, most_bits)
        }?;
        let pairs = solutions.into_iter().zip(right_sides);
        Ok(pairs
            .map(|(solution, side)| solution.over(side.denominator()))
            .collect())
    }

    fn by_substitution(
        &self,
        right_sides: &[Vec<IBig>],
        most_bits: usize,
        is_paced: bool,
    ) -> Result<Vec<Solution>, Unsolved> {
        let recurrence =
            Recurrence::through(&self.matrix, &self.blocks).ok_or(Unsolved::Singular)?;
        let solve = |side: &Vec<IBig>| recurrence.solve(side, most_bits, is_paced);
        right_sides.iter().map(solve).collect()
    }

    fn scaled(&self, right_side: &Vector) -> Vec<IBig> {
        assert_eq!(right_side.len(), self.matrix.size(), "one entry per row");
        let pairs = right_side.numerators().iter().zip(&self.row_scales);
        pairs
            .map(|(entry, scale)| to_dashu(entry) * scale)
            .collect()
    }
}
