//! What each method gives: a solution, or why there is none.

use dashu_int::{IBig, UBig};
use num_bigint::BigInt;

use crate::error::Error;
use crate::number::{Vector, from_dashu};

/// The most bits in one solution: its unknowns times the length of their denominator.
pub const MAX_SOLUTION_BITS: u128 = 1 << 35;
/// The most entries in the LU factors.
pub const MAX_FACTOR_ENTRIES: usize = 1 << 25;

/// A solution of an integer system: integers over one positive denominator.
#[derive(Debug)]
pub struct Solution {
    pub numerators: Vec<IBig>,
    pub denominator: UBig,
}

impl Solution {
    pub fn over(self, divisor: &BigInt) -> Vector {
        let numerators = self.numerators.into_iter().map(from_dashu).collect();
        Vector::new(numerators, from_dashu(self.denominator.into()) * divisor)
    }
}

/// Why a system was not solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// Its determinant is exactly zero.
    Singular,
    /// Its solution would pass [`MAX_SOLUTION_BITS`].
    SolutionTooLong,
    /// Its factors would pass [`MAX_FACTOR_ENTRIES`].
    FactorsTooDense,
}

/// For callers that know their system to be invertible.
impl From<Unsolved> for Error {
    fn from(unsolved: Unsolved) -> Self {
        match unsolved {
            Unsolved::Singular => {
                Self::internal("a system that has one solution came out singular")
            }
            Unsolved::SolutionTooLong => Self::limit(format!(
                "the exact solution is past the limit of {} GiB; use fewer states, or shorter rates",
                MAX_SOLUTION_BITS >> 33
            )),
            Unsolved::FactorsTooDense => Self::limit(format!(
                "eliminating this chain's states is past the limit of {MAX_FACTOR_ENTRIES} matrix entries"
            )),
        }
    }
}
