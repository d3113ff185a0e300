//! Dixon's method: factor once modulo a prime, lift the solution, and recover its fractions.
//!
//! Only the common denominator is reconstructed, from a few sums of unknowns, as soon as the digits
//! allow. The system is then lifted again with that denominator on the right. The numerators are
//! accepted when the residual is exactly zero, so a wrong guess costs time and nothing else.

use dashu_int::ops::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Solution;
use super::field::Field;
use super::lifting::{Expansion, Lifter};
use super::lu::Dependence;
use super::matrix::Matrix;
use super::radix::Radix;
use super::reconstruction::{self, LEAST_MARGIN};

/// The number of sums from which the denominator is first guessed.
const SUMS: usize = 12;

/// One solution for each right side, or `None` if `matrix` is singular.
pub fn solve(matrix: &Matrix, right_sides: &[Vec<IBig>]) -> Option<Vec<Solution>> {
    let digits =
        |row: &Vec<(usize, IBig)>| row.iter().map(|entry| entry.1.bit_len() / 32 + 1).sum();
    let longest_sum = matrix
        .rows()
        .iter()
        .map(digits)
        .fold(matrix.size(), usize::max);
    solve_modulo(matrix, right_sides, Field::with_room_for(longest_sum))
}

/// As [`solve`], in the first of `fields` that settles the matter.
pub fn solve_modulo(
    matrix: &Matrix,
    right_sides: &[Vec<IBig>],
    fields: impl Iterator<Item = Field>,
) -> Option<Vec<Solution>> {
    for field in fields {
        match Lifter::new(matrix, field) {
            Ok(lifter) => return Some(solve_all(&lifter, field, right_sides)),
            Err(dependence) if holds_exactly(matrix, &dependence) => break,
            // The prime divides a nonzero minor, as only finitely many do.
            Err(_) => {}
        }
    }
    None
}

/// Whether rows that are dependent modulo a prime are dependent over the rationals.
fn holds_exactly(matrix: &Matrix, Dependence { pivots, row }: &Dependence) -> bool {
    let target = pivots
        .iter()
        .map(|&(_, column)| matrix.entry(*row, column))
        .collect();
    let Some([weights]) = &solve(&matrix.transposed_minor(pivots), &[target])
        .and_then(|all| <[_; 1]>::try_from(all).ok())
    else {
        return false;
    };
    let own_weight = -IBig::from(weights.denominator.clone());
    let terms = pivots.iter().map(|pivot| pivot.0).zip(&weights.numerators);
    let mut combination = vec![IBig::ZERO; matrix.size()];
    for (row, weight) in terms.chain([(*row, &own_weight)]) {
        for (column, value) in &matrix.rows()[row] {
            combination[*column] += weight * value;
        }
    }
    combination.iter().all(IBig::is_zero)
}

fn solve_all(lifter: &Lifter, field: Field, right_sides: &[Vec<IBig>]) -> Vec<Solution> {
    // Solutions tend to share their denominator, and knowing it saves two thirds of the lifting.
    let mut known = UBig::ONE;
    let solve_one = |right_side: &Vec<IBig>| {
        let mut doubts = 0;
        loop {
            if let Some(solution) = attempt(lifter, field, right_side, &known, doubts) {
                known.clone_from(&solution.denominator);
                return solution;
            }
            doubts += 1;
        }
    };
    right_sides.iter().map(solve_one).collect()
}

/// Guesses a denominator that is a multiple of `known`, and gives the solution if it is right.
///
/// Each of `doubts` doubles the number of sums and the margin asked of their fractions. In the end
/// every sum is one unknown and no false fraction has the margin, so some attempt succeeds.
fn attempt(
    lifter: &Lifter,
    field: Field,
    right_side: &[IBig],
    known: &UBig,
    doubts: u32,
) -> Option<Solution> {
    let expand_times = |factor: &UBig| {
        lifter.expand(
            &right_side
                .iter()
                .map(|entry| entry * factor)
                .collect::<Vec<_>>(),
        )
    };
    let mut unknowns: Vec<usize> = (0..right_side.len()).collect();
    unknowns.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(doubts.into()));
    let sum_length = unknowns.len().div_ceil(SUMS << doubts);

    let mut expansion = expand_times(known);
    let digit_bits = field.prime().ilog2() as usize;
    let mut next_guess = known.bit_len() / digit_bits + 3;
    let missing = loop {
        if lift(&mut expansion, next_guess) {
            return Some(Solution {
                numerators: expansion.into_integers(),
                denominator: known.clone(),
            });
        }
        if let Some(guess) = guess_denominator(
            &expansion,
            field,
            unknowns.chunks(sum_length),
            LEAST_MARGIN << doubts,
        ) {
            break guess;
        }
        next_guess += steps_between_guesses(next_guess, lifter.step_cost());
    };

    let longest =
        2 * expansion.length() + missing.bit_len() / digit_bits + lifter.coefficient_length();
    let denominator = missing * known;
    expansion = expand_times(&denominator);
    lift(&mut expansion, longest).then(|| Solution {
        numerators: expansion.into_integers(),
        denominator,
    })
}

/// Lifts to at most `length` digits, and says whether the solution turned out to be integral.
fn lift(expansion: &mut Expansion, length: usize) -> bool {
    while !expansion.is_exact() {
        if expansion.length() >= length {
            return false;
        }
        expansion.step();
    }
    true
}

/// Balances the work of failed guesses against that of lifting further than needed.
fn steps_between_guesses(length: usize, step_cost: usize) -> usize {
    let guess_cost = length * (8 * length + 2000);
    (guess_cost * length / step_cost).isqrt().clamp(2, length)
}

/// The common denominator of the sums over `groups`, if the digits so far determine them all.
fn guess_denominator<'a>(
    expansion: &Expansion,
    field: Field,
    mut groups: impl Iterator<Item = &'a [usize]>,
    margin: usize,
) -> Option<UBig> {
    let radix = Radix::new(field.prime(), expansion.length());
    let modulus = UBig::from(field.prime()).pow(expansion.length());
    let signed_modulus = IBig::from(modulus.clone());
    groups.try_fold(UBig::ONE, |common, group| {
        let residue = (expansion.sum(group, &radix) * &common).rem_euclid(&signed_modulus);
        Some(common * reconstruction::denominator(residue, &modulus, margin)?)
    })
}
