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
    /// By row, the column and the lowest digit of each coefficient.
    lowest_digits: Vec<Vec<(usize, i64)>>,
    /// By row, each further digit, after how far from the end of an expansion's digits its partner is.
    higher_digits: Vec<Vec<(usize, i64)>>,
    /// The number of digits in the longest coefficient.
    coefficient_length: usize,
}

impl Lifter {
    pub fn new(matrix: &Matrix, field: Field) -> Result<Self, Obstacle> {
        let factors = Factors::new(matrix, field)?;
        let radix = Radix::fitting(
            field.prime(),
            matrix.rows().iter().flatten().map(|entry| &entry.1),
        );
        let size = matrix.size();
        let (mut lowest_digits, mut higher_digits) =
            (vec![Vec::new(); size], vec![Vec::new(); size]);
        let mut coefficient_length = 1;
        for (row, entries) in matrix.rows().iter().enumerate() {
            for (column, value) in entries {
                let digits = radix.digits(value);
                lowest_digits[row].push((*column, digits[0]));
                let higher = |place: usize| (place * size - column, digits[place]);
                higher_digits[row].extend((1..digits.len()).map(higher));
                coefficient_length = coefficient_length.max(digits.len());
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
            lowest_digits,
            higher_digits,
            coefficient_length,
        })
    }

    pub fn prime(&self) -> u64 {
        self.field.prime()
    }

    /// Roughly the number of word products in one step.
    pub fn step_cost(&self) -> usize {
        let higher: usize = self.higher_digits.iter().map(Vec::len).sum();
        self.factors.entries() + 20 * self.lowest_digits.len() + higher
    }

    /// The number of digits in the longest coefficient.
    pub fn coefficient_length(&self) -> usize {
        self.coefficient_length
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
            length: 0,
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
    /// Position after position, the digit of each unknown. The first positions may be forgotten.
    digits: Vec<i64>,
    length: usize,
}

impl Expansion<'_> {
    /// The number of digits found.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Finds the next digit of every unknown.
    pub fn step(&mut self) -> &[i64] {
        let Lifter {
            field,
            factors,
            prime_inverse,
            lowest_digits,
            higher_digits,
            ..
        } = self.lifter;
        checkpoint();
        for (row, digits) in &self.right_side {
            self.carries[*row] += i128::from(digits.get(self.length).copied().unwrap_or(0));
        }
        for (carry, row) in self.carries.iter_mut().zip(higher_digits) {
            let term = |&(back, digit): &(usize, i64)| product(digit, earlier(&self.digits, back));
            *carry -= row.iter().map(term).sum::<i128>();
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
        for (carry, row) in self.carries.iter_mut().zip(lowest_digits) {
            let used: i128 = row
                .iter()
                .map(|&(column, digit)| product(digit, next[column]))
                .sum();
            *carry = (*carry - used).wrapping_mul(*prime_inverse);
            assert!(
                carry.unsigned_abs() <= largest_quotient,
                "the residual is a multiple of the prime"
            );
        }
        self.length += 1;
        self.digits.extend_from_slice(&next);
        &self.digits[self.digits.len() - next.len()..]
    }

    /// Whether the residual is exactly zero, so that the digits found solve the system.
    pub fn is_exact(&self) -> bool {
        let is_spent = |&(back, _): &(usize, i64)| earlier(&self.digits, back) == 0;
        self.carries.iter().all(|&carry| carry == 0)
            && self
                .right_side
                .iter()
                .all(|(_, digits)| digits.len() <= self.length())
            && self.lifter.higher_digits.iter().flatten().all(is_spent)
    }

    /// Frees the digits that no further step needs.
    pub fn forget(&mut self) {
        let needed = self.lifter.coefficient_length * self.carries.len();
        self.digits
            .drain(..self.digits.len().saturating_sub(needed));
    }

    /// Whether every digit found is still held.
    pub fn is_whole(&self) -> bool {
        self.digits.len() == self.length * self.carries.len()
    }

    /// Every unknown, as the integer that its digits spell. The expansion must be whole.
    pub fn into_integers(self) -> Vec<IBig> {
        let radix = Radix::new(self.lifter.field.prime(), self.length());
        let integer = |unknown: usize| {
            let digits = self.digits.iter().skip(unknown).step_by(self.carries.len());
            radix.value(&Vec::from_iter(digits.copied()))
        };
        let unknowns = 0..self.carries.len();
        if unknowns.len() * self.length() < PARALLEL_DIGITS {
            unknowns.map(integer).collect()
        } else {
            unknowns.into_par_iter().map(integer).collect()
        }
    }
}

/// The digit that is `back` from the end, or zero before the first.
#[inline]
fn earlier(digits: &[i64], back: usize) -> i64 {
    digits
        .get(digits.len().wrapping_sub(back))
        .map_or(0, |&digit| digit)
}

#[inline]
fn product(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}
