//! Sparse LU factors modulo a prime.

use std::cmp::Reverse;

use super::dense::Dense;
use super::field::Field;
use super::fill_in::MAX_ROWS;
use super::markowitz::{Active, Entry};
use super::matrix::Matrix;
use super::solution::MAX_FACTOR_ENTRIES;
use crate::progress::Meter;

/// Once an elimination has made the first number of entries in a pair, it forecasts its fill-in, and gives up if
/// that passes the second. Both are in sixteenths of the limit. An early forecast can be a quarter too high.
const FORECASTS: [[usize; 2]; 3] = [[1, 24], [4, 20], [8, 18]];

/// The factors of a matrix that is invertible modulo the prime.
pub struct Factors {
    field: Field,
    /// The row and the inverse of each pivot, in the order of elimination.
    pivots: Vec<(usize, u64)>,
    /// Each triangle has one row for each pivot, divided by minus that pivot. Both are indexed by
    /// the columns of the matrix, so their sweeps work in place on the solution.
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
        let (mut active, mut dense) = (Active::new(matrix, field), None);
        let mut multiples: Vec<Vec<Entry>> = vec![Vec::new(); matrix.size()];
        let (mut lower, mut upper_rows) = (Triangle::default(), Vec::new());
        let (mut pivots, mut inverses) = (Vec::new(), Vec::new());
        let mut turn_of_column = vec![0; matrix.size()];
        let entries = |sixteenths| MAX_FACTOR_ENTRIES / 16 * sixteenths;
        let mut forecasts = FORECASTS.map(|it| it.map(entries)).into_iter().peekable();
        let meter = Meter::start("states eliminated");
        for turn in 0..matrix.size() {
            crate::stop::checkpoint();
            meter.reach(turn, matrix.size());
            let step = dense
                .as_mut()
                .map_or_else(|| active.eliminate(), Dense::eliminate);
            let step = match step {
                Ok(step) => step,
                Err(row) => return Err(Obstacle::Dependence { pivots, row }),
            };
            let (row, column) = step.pivot;
            let (made, left) = (active.entries_made(), matrix.size() - turn);
            let forecast = forecasts.next_if(|&[due, _]| made > due && left <= MAX_ROWS);
            if made > MAX_FACTOR_ENTRIES || forecast.is_some_and(|[_, most]| active.will_pass(most))
            {
                return Err(Obstacle::TooDense);
            }
            // Even the sparsest pivot fills a quarter of the rest.
            let is_full = 4 * step.row.len() * step.column.len() > left * left;
            if dense.is_none() && is_full && made + left * left <= MAX_FACTOR_ENTRIES {
                dense = Some(Dense::new(&active));
            }
            for (target, multiple) in step.column {
                multiples[target].push((column, multiple));
            }
            let mut lower_row = std::mem::take(&mut multiples[row]);
            for (_, multiple) in &mut lower_row {
                *multiple = field.multiply(*multiple, field.negate(step.pivot_inverse));
            }
            lower.push(column, lower_row);
            upper_rows.push((column, step.row));
            pivots.push((row, column));
            inverses.push((row, step.pivot_inverse));
            turn_of_column[column] = turn;
        }
        let mut upper = Triangle::default();
        for (column, mut row) in upper_rows.into_iter().rev() {
            // With the newest unknown last, a row can start before the one above has finished.
            row.sort_unstable_by_key(|entry| Reverse(turn_of_column[entry.0]));
            upper.push(column, row);
        }
        Ok(Self {
            field,
            pivots: inverses,
            lower,
            upper,
        })
    }

    /// The number of products in one call of [`Self::solve`].
    pub fn entries(&self) -> usize {
        self.pivots.len() + self.lower.values.len() + self.upper.values.len()
    }

    /// The residues that solve the system for `right_side`.
    pub fn solve(&self, right_side: &[u64]) -> Vec<u64> {
        let mut solution = vec![0; right_side.len()];
        self.lower.sweep(self.field, &mut solution, |turn, _| {
            let (row, inverse) = self.pivots[turn];
            u128::from(right_side[row]) * u128::from(inverse)
        });
        self.upper
            .sweep(self.field, &mut solution, |_, old| old.into());
        solution
    }
}

/// Sparse rows, stored end to end in the order of their use.
#[derive(Default)]
struct Triangle {
    /// The unknown that each row gives, and the row's length.
    rows: Vec<(usize, usize)>,
    columns: Vec<u32>,
    values: Vec<u64>,
}

impl Triangle {
    fn push(&mut self, unknown: usize, row: Vec<Entry>) {
        self.rows.push((unknown, row.len()));
        self.columns.extend(row.iter().map(|entry| entry.0 as u32));
        self.values.extend(row.iter().map(|entry| entry.1));
    }

    /// Sets each unknown in turn to its row times `vector`, plus `start(turn, old value)`.
    fn sweep(&self, field: Field, vector: &mut [u64], start: impl Fn(usize, u64) -> u128) {
        let mut first = 0;
        for (turn, &(unknown, length)) in self.rows.iter().enumerate() {
            let range = first..first + length;
            let mut sum = start(turn, vector[unknown]);
            for (&column, &value) in self.columns[range.clone()].iter().zip(&self.values[range]) {
                sum += u128::from(value) * u128::from(vector[column as usize]);
            }
            vector[unknown] = field.reduce(sum);
            first += length;
        }
    }
}
