//! The choice of tears: unknowns from which all others follow, one equation at a time.

use std::collections::VecDeque;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use super::matrix::Matrix;
use super::substitution::product;

/// The tears of a square system, and how its equations then serve.
#[derive(Default)]
pub struct Order {
    pub tears: Vec<usize>,
    /// Each further unknown in turn, as the row that gives it and its column.
    pub pivots: Vec<(usize, usize)>,
    /// The rows that give none, one for each tear.
    pub left_over: Vec<usize>,
    /// A common denominator of the unknowns, where the tears and the right side are integers.
    pub denominator: UBig,
    /// The bits that hold a tear's coefficient in a residual, times that denominator and with its sign.
    pub width: usize,
}

impl Order {
    /// Tears from the end that gives the shorter residuals, unless both take over `most_tears`.
    pub fn best(matrix: &Matrix, most_tears: usize) -> Option<Self> {
        let columns = 0..matrix.size();
        let mut rows_with = vec![Vec::new(); matrix.size()];
        for (row, entries) in matrix.rows().iter().enumerate() {
            (entries.iter()).for_each(|entry| rows_with[entry.0].push(row));
        }
        let orders = [
            Self::new(matrix, &rows_with, columns.clone().rev(), most_tears),
            Self::new(matrix, &rows_with, columns, most_tears),
        ];
        (orders.into_iter().flatten()).min_by_key(|order| order.tears.len() * order.width)
    }

    /// Whenever no equation has just one unknown left, tears the next of `columns` that is unknown.
    fn new(
        matrix: &Matrix,
        rows_with: &[Vec<usize>],
        mut columns: impl Iterator<Item = usize>,
        most_tears: usize,
    ) -> Option<Self> {
        let mut order = Self::default();
        let mut is_known = vec![false; matrix.size()];
        let mut unknowns_in = Vec::from_iter(matrix.rows().iter().map(Vec::len));
        let mut ready =
            VecDeque::from_iter((0..matrix.size()).filter(|&row| unknowns_in[row] <= 1));
        while order.tears.len() <= most_tears {
            let column = if let Some(row) = ready.pop_front() {
                let mut own = matrix.rows()[row].iter().map(|entry| entry.0);
                let Some(column) = own.find(|&column| !is_known[column]) else {
                    order.left_over.push(row);
                    continue;
                };
                order.pivots.push((row, column));
                column
            } else if let Some(column) = columns.find(|&column| !is_known[column]) {
                order.tears.push(column);
                column
            } else {
                return Some(order.with_bounds(matrix));
            };
            is_known[column] = true;
            for &row in &rows_with[column] {
                unknowns_in[row] -= 1;
                ready.extend((unknowns_in[row] == 1).then_some(row));
            }
        }
        None
    }

    /// An unknown lies one deeper than all that it follows from. Each depth multiplies the denominator
    /// by the least common multiple of its pivots, and the numerators by at most its greatest gain.
    fn with_bounds(self, matrix: &Matrix) -> Self {
        let weight = |row: usize| -> UBig {
            let entries = matrix.rows()[row].iter();
            entries.map(|entry| (&entry.1).unsigned_abs()).sum()
        };
        let mut depths = vec![0; matrix.size()];
        let (mut multiples, mut gains) = (vec![UBig::ONE], vec![UBig::ONE]);
        for &(row, column) in &self.pivots {
            let entries = matrix.rows()[row].iter();
            let depth = entries.fold(1, |depth, entry| depth.max(depths[entry.0] + 1));
            depths[column] = depth;
            if depth == gains.len() {
                multiples.push(UBig::ONE);
                gains.push(UBig::ONE);
            }
            let pivot = matrix.entry(row, column).unsigned_abs();
            let factor = &pivot / (&pivot).gcd(&multiples[depth]);
            let (multiple, earlier) = (&factor * &multiples[depth], factor * &gains[depth]);
            gains[depth] = earlier.max(&multiple / &pivot * (weight(row) - &pivot));
            multiples[depth] = multiple;
        }
        gains.extend(self.left_over.iter().map(|&row| weight(row)).max());
        Self {
            denominator: product(&multiples),
            width: product(&gains).bit_len() + 1,
            ..self
        }
    }
}
