//! The p-adic expansion of a system's solution, one digit of every unknown at a time.
//!
//! Coefficients and right sides are expanded in base p too, so a step needs only machine words,
//! however long they are.

use dashu_int::IBig;
use rayon::prelude::*;

use super::field::Field;
use super::lu::{Factors, Obstacle};
use super::matrix::Matrix;
use super::radix::Radix;
use crate::stop::checkpoint;

/// Conversions of at least this many digits are shared among threads.
const PARALLEL_DIGITS: usize = 1 << 15;

/// A matrix that is invertible modulo a prime, ready for lifting.
pub struct Lifter {
    field: Field,
    factors: Factors,
    /// The inverse of the prime modulo 2^128: multiplying by it divides a multiple of the prime.
    prime_inverse: i128,
    /// The matrix in base p: for each position, the rows that reach it.
    layers: Vec<Vec<Row>>,
}

/// A row's number, and the column and the digit of each coefficient that is long enough to have one.
type Row = (usize, Vec<(usize, i64)>);

impl Lifter {
    pub fn new(matrix: &Matrix, field: Field) -> Result<Self, Obstacle> {
        let factors = Factors::new(matrix, field)?;
        let radix = Radix::fitting(
            field.prime(),
            matrix.rows().iter().flatten().map(|entry| &entry.1),
        );
        let mut layers: Vec<Vec<Row>> = vec![Vec::new()];
        for (row, entries) in matrix.rows().iter().enumerate() {
            for (column, value) in entries {
                let digits = radix.digits(value);
                layers.resize(layers.len().max(digits.len()), Vec::new());
                for (layer, digit) in layers.iter_mut().zip(digits) {
                    match layer.last_mut() {
                        Some((last, digits)) if *last == row => digits.push((*column, digit)),
                        _ => layer.push((row, vec![(*column, digit)])),
                    }
                }
            }
        }
        // Each step of Newton's iteration doubles the number of correct bits.
        let prime = i128::from(field.prime());
        let prime_inverse = (0..7).fold(1, |x: i128, _| {
            x.wrapping_mul(2i128.wrapping_sub(prime.wrapping_mul(x)))
        });
        Ok(Self {
            field,
            factors,
            prime_inverse,
            layers,
        })
    }

    pub fn prime(&self) -> u64 {
        self.field.prime()
    }

    /// Roughly the number of word products in one step.
    pub fn step_cost(&self) -> usize {
        let digits: usize = self.layers.iter().flatten().map(|row| row.1.len()).sum();
        self.factors.entries() + 20 * self.layers[0].len() + digits
    }

    /// The number of digits in the longest coefficient.
    pub fn coefficient_length(&self) -> usize {
        self.layers.len()
    }

    /// Starts to expand the solution for `right_side`.
    pub fn expand(&self, right_side: &[IBig]) -> Expansion<'_> {
        let radix = Radix::fitting(self.field.prime(), right_side.iter());
        let nonzero = right_side
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_zero());
        Expansion {
            lifter: self,
            right_side: nonzero
                .map(|(row, value)| (row, radix.digits(value)))
                .collect(),
            carries: vec![0; right_side.len()],
            digits: Vec::new(),
            forgotten: 0,
        }
    }
}

/// The solution modulo a power of the prime.
///
/// Digits lie between −p/2 and p/2, so those of an integer of either sign come to an end.
pub struct Expansion<'a> {
    lifter: &'a Lifter,
    /// The row and the digits of each nonzero entry of the right side.
    right_side: Vec<(usize, Vec<i64>)>,
    /// What each equation carries into the next position, as in long multiplication.
    carries: Vec<i128>,
    /// By position, the digit of each unknown; nothing at the first `forgotten` positions.
    digits: Vec<Vec<i64>>,
    forgotten: usize,
}

impl Expansion<'_> {
    /// The number of digits found.
    pub fn length(&self) -> usize {
        self.digits.len()
    }

    /// Finds the next digit of every unknown.
    pub fn step(&mut self) -> &[i64] {
        let Lifter {
            field,
            factors,
            prime_inverse,
            layers,
        } = self.lifter;
        checkpoint();
        for (row, digits) in &self.right_side {
            self.carries[*row] += i128::from(digits.get(self.digits.len()).copied().unwrap_or(0));
        }
        for (layer, earlier) in layers[1..].iter().zip(self.digits.iter().rev()) {
            subtract_product(&mut self.carries, layer, earlier);
        }
        let residues: Vec<u64> = self
            .carries
            .iter()
            .map(|&carry| field.reduce_signed(carry))
            .collect();
        let solution = factors.solve(&residues);
        let next: Vec<i64> = solution
            .into_iter()
            .map(|residue| field.balanced(residue))
            .collect();

        let largest_quotient = i128::MAX as u128 / u128::from(field.prime());
        subtract_product(&mut self.carries, &layers[0], &next);
        for carry in &mut self.carries {
            *carry = carry.wrapping_mul(*prime_inverse);
            assert!(
                carry.unsigned_abs() <= largest_quotient,
                "the residual is a multiple of the prime"
            );
        }
        self.digits.push(next);
        &self.digits[self.digits.len() - 1]
    }

    /// Whether the residual is exactly zero, so that the digits found solve the system.
    pub fn is_exact(&self) -> bool {
        let is_spent = |(layer, earlier): (&Vec<Row>, &Vec<i64>)| {
            let mut digits = layer.iter().flat_map(|row| &row.1);
            digits.all(|&(column, _)| earlier[column] == 0)
        };
        self.carries.iter().all(|&carry| carry == 0)
            && self
                .right_side
                .iter()
                .all(|(_, digits)| digits.len() <= self.length())
            && (self.lifter.layers[1..].iter().zip(self.digits.iter().rev())).all(is_spent)
    }

    /// Frees the digits that no further step needs.
    pub fn forget(&mut self) {
        let needed = self
            .length()
            .saturating_sub(self.lifter.coefficient_length());
        self.digits[self.forgotten..needed].fill_with(Vec::new);
        self.forgotten = needed;
    }

    /// Whether every digit found is still held.
    pub fn is_whole(&self) -> bool {
        self.forgotten == 0
    }

    /// Every unknown, as the integer that its digits spell. The expansion must be whole.
    pub fn into_integers(self) -> Vec<IBig> {
        let radix = Radix::new(self.lifter.field.prime(), self.length());
        let integer = |unknown: usize| {
            radix.value(
                &self
                    .digits
                    .iter()
                    .map(|position| position[unknown])
                    .collect::<Vec<_>>(),
            )
        };
        let unknowns = 0..self.carries.len();
        if unknowns.len() * self.length() < PARALLEL_DIGITS {
            unknowns.map(integer).collect()
        } else {
            unknowns.into_par_iter().map(integer).collect()
        }
    }
}

fn subtract_product(carries: &mut [i128], layer: &[Row], vector: &[i64]) {
    let term = |&(column, digit): &(usize, i64)| i128::from(digit) * i128::from(vector[column]);
    for (row, digits) in layer {
        carries[*row] -= digits.iter().map(term).sum::<i128>();
    }
}
