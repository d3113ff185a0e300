//! Sparse LU factors modulo a prime.

use super::MAX_FACTOR_ENTRIES;
use super::field::Field;
use super::markowitz::{Active, Entry, Search};
use super::matrix::Matrix;

/// The factors of a matrix that is invertible modulo the prime.
pub struct Factors {
    field: Field,
    /// The row and the column of each pivot, in the order of elimination.
    pivots: Vec<(usize, usize)>,
    pivot_inverses: Vec<u64>,
    /// Both triangles have one row per pivot, divided by minus that pivot, and are indexed by the
    /// columns of the matrix, so both sweeps work in place on the solution.
    lower: Triangle,
    upper: Triangle,
}

/// Why there are no factors.
pub enum Obstacle {
    /// The matrix is singular modulo the prime.
    Dependence {
        /// The rows and columns of an invertible submatrix.
        pivots: Vec<(usize, usize)>,
        /// A further row, which is a combination of the submatrix's rows.
        row: usize,
    },
    TooDense,
}

impl Factors {
    pub fn new(matrix: &Matrix, field: Field) -> Result<Self, Obstacle> {
        let mut active = Active::new(matrix, field);
        let mut multiples: Vec<Vec<Entry>> = vec![Vec::new(); matrix.size()];
        let (mut lower, mut upper) = (Triangle::new(), Triangle::new());
        let (mut pivots, mut pivot_inverses) = (Vec::new(), Vec::new());
        for _ in 0..matrix.size() {
            let (row, column) = match active.search() {
                Search::Pivot { row, column } => (row, column),
                Search::ZeroRow(row) => return Err(Obstacle::Dependence { pivots, row }),
            };
            let step = active.eliminate(row, column);
            if active.entries_made() > MAX_FACTOR_ENTRIES {
                return Err(Obstacle::TooDense);
            }
            for (target, multiple) in step.column {
                multiples[target].push((column, multiple));
            }
            let scale = field.negate(step.pivot_inverse);
            let earlier = std::mem::take(&mut multiples[row]).into_iter();
            lower.push(earlier.map(|(column, multiple)| (column, field.multiply(multiple, scale))));
            upper.push(step.row.into_iter());
            pivots.push((row, column));
            pivot_inverses.push(step.pivot_inverse);
        }
        Ok(Self {
            field,
            pivots,
            pivot_inverses,
            lower,
            upper,
        })
    }

    /// The number of products in one call of [`Self::solve`].
    pub fn entries(&self) -> usize {
        self.pivots.len() + self.lower.values.len() + self.upper.values.len()
    }

    /// Overwrites `solution` with the residues that solve the system for `right_side`.
    pub fn solve(&self, right_side: &[u64], solution: &mut [u64]) {
        for (step, &(row, column)) in self.pivots.iter().enumerate() {
            let own = u128::from(right_side[row]) * u128::from(self.pivot_inverses[step]);
            solution[column] = self.field.reduce(own + self.lower.dot(step, solution));
        }
        for (step, &(_, column)) in self.pivots.iter().enumerate().rev() {
            let own = u128::from(solution[column]);
            solution[column] = self.field.reduce(own + self.upper.dot(step, solution));
        }
    }
}

/// Sparse rows, stored end to end.
struct Triangle {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<u64>,
}

impl Triangle {
    fn new() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        }
    }

    fn push(&mut self, row: impl Iterator<Item = Entry>) {
        for (column, value) in row {
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.starts.push(self.values.len());
    }

    /// The product of one row with `vector`, not reduced.
    #[inline]
    fn dot(&self, row: usize, vector: &[u64]) -> u128 {
        let range = self.starts[row]..self.starts[row + 1];
        let entries = self.columns[range.clone()].iter().zip(&self.values[range]);
        entries
            .map(|(&column, &value)| u128::from(value) * u128::from(vector[column as usize]))
            .sum()
    }
}
