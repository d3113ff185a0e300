//! A sparse block of transition rates.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use crate::error::{Error, Result};
use crate::number::{Rational, Vector, lcm};

/// A rectangular matrix of non-negative rates. Rows list their positive entries by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    rows: Vec<Vec<(usize, Rational)>>,
    columns: usize,
}

impl Rates {
    /// From `(from, to, rate)`. Repeated pairs add and zeros vanish.
    pub fn new(
        row_count: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, Rational)>,
    ) -> Result<Self> {
        let mut rows = vec![Vec::new(); row_count];
        for (from, to, rate) in entries {
            if from >= row_count || to >= columns {
                return Err(Error::input(format!(
                    "the transition {from} → {to} lies outside a {row_count} × {columns} block"
                )));
            }
            if rate.is_negative() {
                return Err(Error::input(format!(
                    "the transition {from} → {to} has the negative rate {rate}"
                )));
            }
            if !rate.is_zero() {
                rows[from].push((to, rate));
            }
        }
        for row in &mut rows {
            row.sort_by_key(|entry| entry.0);
            row.dedup_by(|later, earlier| {
                let repeated = later.0 == earlier.0;
                if repeated {
                    earlier.1 += &later.1;
                }
                repeated
            });
        }
        Ok(Self { rows, columns })
    }

    /// The numbers of rows and of columns.
    pub fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.columns)
    }

    pub fn row(&self, from: usize) -> &[(usize, Rational)] {
        &self.rows[from]
    }

    /// Every positive entry, as `(from, to, rate)`, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, &Rational)> + Clone {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(from, row)| row.iter().map(move |(to, rate)| (from, *to, rate)))
    }

    /// The total rate out of a row.
    pub fn row_sum(&self, from: usize) -> Rational {
        self.rows[from].iter().map(|(_, rate)| rate).sum()
    }

    /// The least integer that clears every denominator.
    pub fn common_denominator(&self) -> BigInt {
        let denominators = self.entries().map(|(_, _, rate)| rate.denom());
        denominators.fold(BigInt::one(), |common, next| lcm(&common, next))
    }

    /// The rows times `scale`, which must clear every denominator.
    pub fn integer_rows(&self, scale: &BigInt) -> Vec<Vec<(usize, BigInt)>> {
        let scaled = |(to, rate): &(usize, Rational)| (*to, rate.numer() * (scale / rate.denom()));
        let rows = self.rows.iter();
        rows.map(|row| row.iter().map(scaled).collect()).collect()
    }

    /// The product with a column vector.
    pub fn times(&self, vector: &Vector) -> Vector {
        let scale = self.common_denominator();
        let values = vector.numerators();
        let product = |row: &Vec<(usize, BigInt)>| -> BigInt {
            row.iter().map(|(to, rate)| rate * &values[*to]).sum()
        };
        let products = self.integer_rows(&scale).iter().map(product).collect();
        Vector::new(products, scale * vector.denominator())
    }

    pub(super) fn without_diagonal(mut self) -> Self {
        for (from, row) in self.rows.iter_mut().enumerate() {
            row.retain(|(to, _)| *to != from);
        }
        self
    }
}
