//! The end of an elimination, once the active submatrix has filled in.
//!
//! In Crout's order each entry is one dot product and one reduction, not a reduction for each term.

use rayon::prelude::*;

use super::field::Field;
use super::markowitz::{Active, Entry, Step};

/// The fewest products that are worth a thread.
const PRODUCTS_PER_THREAD: usize = 1 << 17;

/// The rows and columns that are left, and the submatrix as it was when it was taken over.
pub struct Dense {
    field: Field,
    entries: Vec<Vec<u64>>,
    rows: Vec<Line>,
    columns: Vec<Line>,
}

/// A row of the lower factor or a column of the upper one, so far.
struct Line {
    /// Its number in the matrix, and in the submatrix.
    index: usize,
    place: usize,
    factors: Vec<u64>,
}

impl Dense {
    pub fn new(active: &Active) -> Self {
        let (rows, columns) = active.rest();
        let spread = |(_, row): &(usize, &[Entry])| {
            let mut entries = vec![0; columns.len()];
            for &(column, value) in *row {
                entries[columns.partition_point(|&other| other < column)] = value;
            }
            entries
        };
        let line = |(place, index)| Line {
            index,
            place,
            factors: Vec::with_capacity(columns.len()),
        };
        Self {
            field: active.field,
            entries: rows.iter().map(spread).collect(),
            rows: rows.iter().map(|row| row.0).enumerate().map(line).collect(),
            columns: columns.iter().copied().enumerate().map(line).collect(),
        }
    }

    /// Eliminates with the next row, or names it if it has become zero. At least one must be left.
    pub fn eliminate(&mut self) -> Result<Step, usize> {
        let (field, row) = (self.field, self.rows.pop().expect("a row is left"));
        let mut across = self.along(&self.columns, |column| self.entry(&row, column));
        let place = across.iter().position(|&it| it != 0).ok_or(row.index)?;
        let column = self.columns.swap_remove(place);
        let pivot_inverse = field.invert(across.swap_remove(place));
        for value in &mut across {
            *value = field.multiply(*value, field.negate(pivot_inverse));
        }
        let down = self.along(&self.rows, |row| self.entry(row, &column));
        Ok(Step {
            pivot: (row.index, column.index),
            pivot_inverse,
            row: record(&mut self.columns, across),
            column: record(&mut self.rows, down),
        })
    }

    fn along(&self, lines: &[Line], entry: impl Fn(&Line) -> u64 + Send + Sync) -> Vec<u64> {
        let share = PRODUCTS_PER_THREAD.div_ceil(self.entries.len() - self.rows.len());
        match lines.len() < 2 * share {
            true => lines.iter().map(entry).collect(),
            false => lines.par_iter().with_min_len(share).map(entry).collect(),
        }
    }

    /// An entry as the pivots so far have left it.
    fn entry(&self, row: &Line, column: &Line) -> u64 {
        let pairs = row.factors.iter().zip(&column.factors);
        let products = pairs.map(|(&left, &right)| u128::from(left) * u128::from(right));
        let start = u128::from(self.entries[row.place][column.place]);
        self.field.reduce(start + products.sum::<u128>())
    }
}

/// Gives each line its next factor, and lists those that are not zero.
fn record(lines: &mut [Line], factors: Vec<u64>) -> Vec<Entry> {
    let entries = lines.iter_mut().zip(factors).map(|(line, factor)| {
        line.factors.push(factor);
        (line.index, factor)
    });
    entries.filter(|entry| entry.1 != 0).collect()
}
