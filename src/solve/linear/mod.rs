//! Exact solutions of sparse linear systems.
//!
//! A system that splits into small triangular blocks is solved by [`substitution`], in time linear
//! in the size of the answer. Any other is factored modulo a prime and lifted by [`dixon`].

mod blocks;
mod dixon;
mod field;
mod lifting;
mod lu;
mod markowitz;
mod matrix;
mod radix;
mod reconstruction;
mod substitution;

use dashu_int::{IBig, UBig};

use crate::number::{Rational, Vector};
use blocks::Blocks;
use matrix::{Matrix, from_dashu, to_dashu};

/// Solves the square system `rows · x = b` for each `b` in `right_sides`, or gives `None` if it is
/// singular.
///
/// A row lists `(column, coefficient)` in any order, and repeated columns add. The solutions need
/// not be in lowest terms.
pub fn solve(rows: &[Vec<(usize, Rational)>], right_sides: &[Vector]) -> Option<Vec<Vector>> {
    System::new(rows)?.solve(right_sides)
}

/// A square system whose pattern of nonzeros has been analysed.
pub struct System {
    matrix: Matrix,
    /// What each given row was multiplied by to make it integral.
    row_scales: Vec<IBig>,
    blocks: Blocks,
}

/// A solution of an integer system: integers over one positive denominator.
struct Solution {
    numerators: Vec<IBig>,
    denominator: UBig,
}

impl System {
    /// Analyses `rows`, or gives `None` if the pattern alone makes them singular.
    pub fn new(rows: &[Vec<(usize, Rational)>]) -> Option<Self> {
        let (matrix, row_scales) = Matrix::clear_denominators(rows);
        let blocks = Blocks::find(&matrix)?;
        Some(Self {
            matrix,
            row_scales,
            blocks,
        })
    }

    /// Whether the unknowns follow from each other a few at a time, as in a recurrence.
    pub fn is_recurrence(&self) -> bool {
        // Inverting a block costs the cube of its size, which only a long system repays.
        self.blocks.largest().saturating_pow(3) <= 216 + self.matrix.size()
    }

    /// One solution for each right side, or `None` if the system is singular.
    pub fn solve(&self, right_sides: &[Vector]) -> Option<Vec<Vector>> {
        let integral: Vec<_> = right_sides.iter().map(|side| self.scaled(side)).collect();
        let solutions = if self.is_recurrence() {
            substitution::solve(&self.matrix, &self.blocks, &integral)
        } else {
            dixon::solve(&self.matrix, &integral)
        }?;
        let vectors = solutions
            .into_iter()
            .zip(right_sides)
            .map(|(solution, side)| {
                let numerators = solution
                    .numerators
                    .into_iter()
                    .map(|x| from_dashu(&x))
                    .collect();
                Vector::new(
                    numerators,
                    from_dashu(&solution.denominator.into()) * side.denominator(),
                )
            });
        Some(vectors.collect())
    }

    fn scaled(&self, right_side: &Vector) -> Vec<IBig> {
        let numerators = right_side.numerators();
        assert_eq!(
            numerators.len(),
            self.matrix.size(),
            "one right-hand entry per row"
        );
        numerators
            .iter()
            .zip(&self.row_scales)
            .map(|(x, scale)| to_dashu(x) * scale)
            .collect()
    }
}
