//! Tearing: a few unknowns are taken as given, so that all others follow by substitution.
//!
//! In a queue with batches of k jobs, the balance equation of a state gives the probability of the
//! state with one batch less. So the top k levels are the *tears*, and as many equations are left
//! over at the bottom. Their residuals are linear in the tears, and must vanish. Only that small
//! dense system is lifted, and one sweep then gives the rest.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::dixon;
use super::matrix::Matrix;
use super::order::Order;
use super::solution::{Solution, Unsolved};
use super::substitution::{Recurrence, Step};
use super::sums::LONG_GUESS;

/// The most words in the small system, for each word of the large one.
const MOST_GROWTH: usize = 32;
/// The most tears. Factoring the small system costs their cube, however short the solution is.
const MOST_TEARS: usize = 1_000;

/// A system as a recurrence from its tears.
pub struct Tearing {
    /// Its right side is that of the system, then the tears. So are its unknowns, with the residuals last.
    recurrence: Recurrence,
    tears: usize,
    /// As in [`Order`].
    denominator: UBig,
    width: usize,
}

impl Tearing {
    /// Tears `matrix`, if that is likely to beat lifting all of it.
    pub fn if_cheap(matrix: &Matrix) -> Option<Self> {
        let words = |bits: usize| bits / 64 + 1;
        let entries = matrix.rows().iter().flatten();
        let all_words: usize = entries.map(|entry| words(entry.1.bit_len())).sum();
        let most_words = MOST_GROWTH * all_words;
        let most_tears = most_words.isqrt().min(matrix.size() / 4).min(MOST_TEARS);
        let order = Order::best(matrix, most_tears)?;
        // Factors hold about as many words for each unknown as there are tears.
        let row_words = order.tears.len() * words(order.width);
        let is_cheap = 8 * row_words <= all_words && order.tears.len() * row_words <= most_words;
        is_cheap.then(|| Self::new(matrix, order))
    }

    pub fn new(matrix: &Matrix, order: Order) -> Self {
        let (size, tears) = (matrix.size(), order.tears.len());
        let equation = |row| matrix.equation(row, size + tears);
        let given = |(index, &tear)| Step {
            unknown: tear,
            divisor: UBig::ONE,
            terms: vec![(size + tears + size + index, IBig::ONE)],
        };
        let following = |&(row, column)| Step::isolating(column, equation(row));
        let residual = |(index, &row)| Step {
            unknown: size + index,
            divisor: UBig::ONE,
            terms: equation(row),
        };
        let steps = (order.tears.iter().enumerate().map(given))
            .chain(order.pivots.iter().map(following))
            .chain(order.left_over.iter().enumerate().map(residual));
        Self {
            recurrence: Recurrence::new(steps.collect()),
            tears,
            denominator: order.denominator,
            width: order.width,
        }
    }

    /// One solution for each right side, if their numbers have no more than about `most_bits`.
    pub fn solve(
        &self,
        right_sides: &[Vec<IBig>],
        most_bits: usize,
    ) -> Result<Vec<Solution>, Unsolved> {
        let untorn = |side: &Vec<IBig>| {
            let tears = vec![IBig::ZERO; self.tears];
            self.residuals(side.iter().map(|entry| -entry).chain(tears))
        };
        let small_sides = Vec::from_iter(right_sides.iter().map(untorn));
        let tears = dixon::solve(&self.small_system(), &small_sides, most_bits)?;

        let complete = |(side, tears): (&Vec<IBig>, Solution)| {
            let side = side.iter().map(|entry| entry * &tears.denominator);
            let side = Vec::from_iter(side.chain(tears.numerators));
            // A long solution takes the whole bound as insurance, which saves the search for less.
            let is_long =
                tears.denominator.bit_len() >= LONG_GUESS.max(8 * self.denominator.bit_len());
            let mut solution = match is_long {
                true => self.recurrence.solve_over(self.denominator.clone(), &side),
                false => self.recurrence.solve(&side, most_bits, false)?,
            };
            solution.numerators.truncate(self.size());
            solution.denominator *= tears.denominator;
            Ok(solution)
        };
        right_sides.iter().zip(tears).map(complete).collect()
    }

    /// The residuals times the denominator, for a right side that is followed by the tears.
    fn residuals(&self, side: impl Iterator<Item = IBig>) -> Vec<IBig> {
        (self.recurrence).last_over(self.denominator.clone(), &Vec::from_iter(side), self.tears)
    }

    fn size(&self) -> usize {
        self.recurrence.unknowns() - self.tears
    }

    /// What each tear adds to each residual, times the denominator.
    ///
    /// One sweep finds it all, since with tear j at 2^(j·width) a residual's digits are its coefficients.
    fn small_system(&self) -> Matrix {
        let places = (0..self.tears).map(|tear| IBig::ONE << (tear * self.width));
        let residuals = self.residuals(
            vec![IBig::ZERO; self.size()]
                .into_iter()
                .chain(places.clone()),
        );
        // Half the base is lent to each digit, so that none is negative.
        let loan = places.sum::<IBig>() << (self.width - 1);
        let half = IBig::ONE << (self.width - 1);
        let row = |residual: IBig| {
            let digits = (residual + &loan).unsigned_abs().to_chunks(self.width);
            let coefficients = digits.into_iter().map(|digit| digit - &half);
            coefficients.enumerate().collect()
        };
        Matrix::new(residuals.into_iter().map(row))
    }
}
