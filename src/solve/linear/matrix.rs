//! Sparse square matrices of integers.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::number::{Rational, lcm_of, merged, to_dashu};

/// Columns with their coefficients.
pub type Row = Vec<(usize, IBig)>;

/// A square matrix by rows. Each row holds nonzero entries only, by increasing column.
pub struct Matrix {
    rows: Vec<Row>,
}

impl Matrix {
    /// From rows in any order of columns. Repeated columns add.
    pub fn new(rows: impl Iterator<Item = Row>) -> Self {
        let rows = rows.map(merged).collect();
        Self { rows }
    }

    /// Multiplies each row by the least number that makes it integral, and returns those numbers.
    pub fn clear_denominators(rows: &[Vec<(usize, Rational)>]) -> (Self, Vec<IBig>) {
        let (rows, scales) = rows.iter().map(|row| integral_row(row)).unzip();
        (Self { rows }, scales)
    }

    /// Replaces one row in the same way.
    pub fn replace(&mut self, index: usize, row: &[(usize, Rational)]) -> IBig {
        let scale;
        (self.rows[index], scale) = integral_row(row);
        scale
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The bits in the product of the rows' largest entries, each row without its common factor. That is
    /// near Hadamard's bound.
    pub fn determinant_bits(&self) -> u128 {
        let row_bits = |row: &Row| {
            let common = (row.iter()).fold(UBig::ZERO, |common, (_, entry)| entry.gcd(common));
            let largest = row
                .iter()
                .map(|(_, entry)| entry.unsigned_abs() / &common)
                .max();
            largest.map_or(0, |largest| (largest - 1u8).bit_len() as u128)
        };
        self.rows.iter().map(row_bits).sum()
    }

    /// A row less its entry of a right side, whose entries count as the columns from `first` on.
    pub fn equation(&self, row: usize, first: usize) -> Row {
        let terms = self.rows[row].iter().cloned();
        terms.chain([(first + row, IBig::NEG_ONE)]).collect()
    }

    /// The entry at `row` and `column`.
    pub fn entry(&self, row: usize, column: usize) -> IBig {
        let row = &self.rows[row];
        let found = row.binary_search_by_key(&column, |entry| entry.0);
        found.map_or(IBig::ZERO, |index| row[index].1.clone())
    }

    /// The transpose of the submatrix on the rows and the columns of `positions`.
    pub fn transposed_minor(&self, positions: &[(usize, usize)]) -> Self {
        let mut place = vec![None; self.size()];
        for (index, &(_, column)) in positions.iter().enumerate() {
            place[column] = Some(index);
        }
        let mut rows = vec![Vec::new(); positions.len()];
        for (index, &(row, _)) in positions.iter().enumerate() {
            for (column, value) in &self.rows[row] {
                if let Some(place) = place[*column] {
                    rows[place].push((index, value.clone()));
                }
            }
        }
        Self { rows }
    }
}

fn integral_row(row: &[(usize, Rational)]) -> (Row, IBig) {
    let scale = to_dashu(&lcm_of(row.iter().map(|(_, value)| value.denom())));
    let scaled = |value: &Rational| &scale / to_dashu(value.denom()) * to_dashu(value.numer());
    let entries = row.iter().map(|(column, value)| (*column, scaled(value)));
    (merged(entries.collect()), scale)
}
