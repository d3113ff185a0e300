//! Dixon's method: factor once modulo a prime, lift the solution, and recover its fractions.
//!
//! Only the common denominator is reconstructed, as soon as the digits allow. The system is then
//! lifted again with that denominator on the right. The numerators are accepted when the residual
//! is exactly zero, so a wrong guess costs time and nothing else.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::field::Field;
use super::lifting::{Expansion, Lifter};
use super::lu::Obstacle;
use super::matrix::Matrix;
use super::solution::{Solution, Unsolved};
use super::sums::Sums;
use crate::progress::Meter;

/// The most digits that are kept only in case the solution turns out to be integral.
const SPARE_DIGITS: usize = 1 << 16;

/// One solution for each right side, if their numbers have no more than about `most_bits`.
pub fn solve(
    matrix: &Matrix,
    right_sides: &[Vec<IBig>],
    most_bits: usize,
) -> Result<Vec<Solution>, Unsolved> {
    // Every prime has over 32 bits, which bounds the digits of a coefficient.
    let digits = |(_, value): &(usize, IBig)| value.bit_len() / 32 + 1;
    let row_lengths = matrix.rows().iter().map(|row| row.iter().map(digits).sum());
    let fields = Field::with_room_for(row_lengths.fold(matrix.size(), usize::max));
    solve_modulo(matrix, right_sides, most_bits, fields)
}

/// As [`solve`], in the first of `fields` that settles the matter.
pub fn solve_modulo(
    matrix: &Matrix,
    right_sides: &[Vec<IBig>],
    most_bits: usize,
    fields: impl Iterator<Item = Field>,
) -> Result<Vec<Solution>, Unsolved> {
    for field in fields {
        match Lifter::new(matrix, field) {
            Ok(lifter) => {
                return solve_each(
                    &lifter,
                    right_sides,
                    matrix.determinant_bits() as usize,
                    most_bits,
                );
            }
            Err(Obstacle::TooDense) => return Err(Unsolved::FactorsTooDense),
            Err(Obstacle::Dependence { pivots, row }) => {
                if is_dependent(matrix, &pivots, row, most_bits)? {
                    return Err(Unsolved::Singular);
                }
            }
        }
    }
    unreachable!(
        "a nonzero minor that fits in memory has fewer prime factors than there are fields"
    )
}

/// Whether `row` is a combination, over the rationals, of the rows of the invertible minor `pivots`.
fn is_dependent(
    matrix: &Matrix,
    pivots: &[(usize, usize)],
    row: usize,
    most_bits: usize,
) -> Result<bool, Unsolved> {
    let target = pivots.iter().map(|&(_, column)| matrix.entry(row, column));
    let weights = solve(
        &matrix.transposed_minor(pivots),
        &[target.collect()],
        most_bits,
    )?
    .remove(0);
    let terms = pivots.iter().map(|pivot| pivot.0).zip(weights.numerators);
    let mut combination = vec![IBig::ZERO; matrix.size()];
    for (row, weight) in terms.chain([(row, -IBig::from(weights.denominator))]) {
        for (column, value) in &matrix.rows()[row] {
            combination[*column] += &weight * value;
        }
    }
    Ok(combination.iter().all(IBig::is_zero))
}

fn solve_each(
    lifter: &Lifter,
    right_sides: &[Vec<IBig>],
    expected_bits: usize,
    most_bits: usize,
) -> Result<Vec<Solution>, Unsolved> {
    let mut solutions: Vec<Solution> = Vec::new();
    let mut retries = 0;
    while let Some(right_side) = right_sides.get(solutions.len()) {
        // Solutions tend to share their denominator, and knowing it saves two thirds of the lifting.
        let known = solutions
            .last()
            .map_or(UBig::ONE, |last| last.denominator.clone());
        let sums = Sums::new(right_side.len(), lifter.prime(), retries);
        match attempt(lifter, right_side, known, sums, expected_bits, most_bits)? {
            Some(solution) => solutions.push(solution),
            None => retries += 1,
        }
    }
    Ok(solutions)
}

/// Guesses a denominator that is a multiple of `known`, and gives the solution if it is right.
fn attempt(
    lifter: &Lifter,
    right_side: &[IBig],
    known: UBig,
    mut sums: Sums,
    expected_bits: usize,
    most_bits: usize,
) -> Result<Option<Solution>, Unsolved> {
    let expand_times = |factor: &UBig| {
        let scaled: Vec<_> = right_side.iter().map(|entry| entry * factor).collect();
        lifter.expand(&scaled)
    };
    let integral = |expansion: Expansion, denominator| Solution {
        numerators: expansion.into_integers(),
        denominator,
    };
    let digits_in = |bits: usize| bits / lifter.prime().ilog2() as usize;

    let mut expansion = expand_times(&known);
    let first_guess = digits_in(known.bit_len()) + 3;
    let mut next_guess = first_guess;
    let meter = Meter::start("lifting passes");
    let missing = loop {
        let expected = 3 * digits_in(expected_bits).max(expansion.length() / 2);
        meter.reach(expansion.length(), expected);
        if expansion.is_exact() {
            if expansion.is_whole() {
                return Ok(Some(integral(expansion, known)));
            }
            break UBig::ONE;
        }
        if expansion.length() == next_guess {
            if let Some(guess) = sums.denominator() {
                break guess;
            }
            next_guess += steps_between_guesses(next_guess, lifter.step_cost());
        }
        if expansion.length() / 2 > digits_in(most_bits) {
            return Err(Unsolved::SolutionTooLong);
        }
        if expansion.length().saturating_sub(first_guess) * right_side.len() > SPARE_DIGITS {
            expansion.forget();
        }
        sums.push(expansion.step());
    };

    let longest =
        expansion.length() + digits_in(missing.bit_len()) + lifter.coefficient_length() + 2;
    let denominator = missing * known;
    let (passes, expected) = (expansion.length(), digits_in(denominator.bit_len()));
    expansion = expand_times(&denominator);
    while !expansion.is_exact() {
        meter.reach(passes + expansion.length(), passes + expected);
        if expansion.length() > longest {
            return Ok(None);
        }
        expansion.step();
    }
    Ok(Some(integral(expansion, denominator)))
}

/// Balances the work of failed guesses against that of lifting further than needed.
fn steps_between_guesses(length: usize, step_cost: usize) -> usize {
    let guess_cost = length.saturating_mul(8 * length + 2000);
    (guess_cost.saturating_mul(length) / step_cost)
        .isqrt()
        .clamp(2, length)
}
