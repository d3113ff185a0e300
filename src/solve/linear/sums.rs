//! A few sums of the unknowns, from whose p-adic digits their common denominator is guessed.
//!
//! Random sums rarely cancel a factor of it, and they need far fewer reconstructions than one each.

use dashu_int::ops::{BitTest, RemEuclid};
use dashu_int::{IBig, UBig};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::radix::Radix;
use super::reconstruction::{self, LEAST_MARGIN};

/// The number of sums at the first try.
const SUMS: usize = 12;

/// The factors most likely to cancel in a sum. A long guess takes them on as insurance: they cost
/// one digit, and lacking one costs a whole new attempt.
const SMALL_FACTORS: u64 = 256 * 243 * 125 * 49 * 11 * 13 * 17 * 19 * 23;
/// The bits from which a guess counts as long.
pub const LONG_GUESS: usize = 1024;

/// Sums over disjoint groups of unknowns, modulo a power of a prime.
pub struct Sums {
    prime: u64,
    margin: usize,
    sums: Vec<Sum>,
    length: usize,
}

struct Sum {
    unknowns: Vec<usize>,
    digits: Vec<i64>,
    carry: i128,
}

impl Sums {
    /// Each of `retries` doubles the number of sums and the margin asked of their fractions. In the
    /// end each sum is one unknown and no false fraction has the margin, so the guess is right.
    pub fn new(unknowns: usize, prime: u64, retries: u32) -> Self {
        let mut shuffled: Vec<usize> = (0..unknowns).collect();
        shuffled.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(retries.into()));
        let groups = shuffled.chunks(unknowns.div_ceil(SUMS << retries).max(1));
        let empty = |group: &[usize]| Sum {
            unknowns: group.to_vec(),
            digits: Vec::new(),
            carry: 0,
        };
        Self {
            prime,
            margin: LEAST_MARGIN << retries,
            sums: groups.map(empty).collect(),
            length: 0,
        }
    }

    /// Takes in the next digit of every unknown.
    pub fn push(&mut self, digits: &[i64]) {
        let prime = i128::from(self.prime);
        for sum in &mut self.sums {
            let terms = sum
                .unknowns
                .iter()
                .map(|&unknown| i128::from(digits[unknown]));
            let total = sum.carry + terms.sum::<i128>();
            sum.carry = total / prime;
            sum.digits.push((total - sum.carry * prime) as i64);
        }
        self.length += 1;
    }

    /// A common denominator of the sums, if the digits so far seem to determine them all.
    pub fn denominator(&self) -> Option<UBig> {
        let radix = Radix::new(self.prime, self.length);
        let modulus = UBig::from(self.prime).pow(self.length);
        let signed_modulus = IBig::from(modulus.clone());
        let least = self.sums.iter().try_fold(UBig::ONE, |common, sum| {
            let residue = (radix.value(&sum.digits) * &common).rem_euclid(&signed_modulus);
            Some(common * reconstruction::denominator(residue, &modulus, self.margin)?)
        })?;
        let is_long = least.bit_len() >= LONG_GUESS;
        Some(if is_long {
            least * SMALL_FACTORS
        } else {
            least
        })
    }
}
