//! Conversion between integers and their digits in a word-size base, by divide and conquer.

use dashu_int::ops::{BitTest, DivRem, DivRemAssign, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// Runs of at most this many digits are converted one digit at a time.
const SHORT_RUN: usize = 32;

/// A base with the powers that split numbers of some length.
pub struct Radix {
    base: u64,
    /// The base raised to `SHORT_RUN`, then its repeated squares.
    powers: Vec<UBig>,
}

impl Radix {
    /// Prepares for numbers of up to `length` digits.
    pub fn new(base: u64, length: usize) -> Self {
        let mut powers: Vec<UBig> = Vec::new();
        while SHORT_RUN << powers.len() < length {
            powers.push(
                powers
                    .last()
                    .map_or_else(|| UBig::from(base).pow(SHORT_RUN), UBig::sqr),
            );
        }
        Self { base, powers }
    }

    /// Prepares for each of `values`.
    pub fn fitting<'a>(base: u64, values: impl Iterator<Item = &'a IBig>) -> Self {
        Self::new(
            base,
            values
                .map(|value| length_bound(value, base))
                .max()
                .unwrap_or(0),
        )
    }

    /// The digits of `value`, lowest first and without leading zeros. All have its sign.
    pub fn digits(&self, value: &IBig) -> Vec<i64> {
        let mut digits = vec![0; length_bound(value, self.base)];
        self.split(value.unsigned_abs(), &mut digits);
        digits.truncate(significant_length(&digits));
        if *value < IBig::ZERO {
            digits.iter_mut().for_each(|digit| *digit = -*digit);
        }
        digits
    }

    /// The number with these digits, lowest first. They may have any signs.
    pub fn value(&self, digits: &[i64]) -> IBig {
        let digits = &digits[..significant_length(digits)];
        match self.middle(digits.len()) {
            Some((middle, power)) => {
                self.value(&digits[middle..]) * power + self.value(&digits[..middle])
            }
            None => self.horner(digits),
        }
    }

    fn split(&self, mut value: UBig, digits: &mut [i64]) {
        if let Some((middle, power)) = self.middle(digits.len()) {
            let (high, low) = value.div_rem(power);
            self.split(low, &mut digits[..middle]);
            self.split(high, &mut digits[middle..]);
        } else {
            digits.fill_with(|| value.div_rem_assign(self.base) as i64);
        }
    }

    /// Where to cut a run of `length` digits, and the weight of the digit there.
    fn middle(&self, length: usize) -> Option<(usize, &UBig)> {
        let level = (length.saturating_sub(1) / SHORT_RUN).checked_ilog2()? as usize;
        Some((SHORT_RUN << level, &self.powers[level]))
    }

    /// Horner's rule on a short run, in two's complement.
    fn horner(&self, digits: &[i64]) -> IBig {
        let mut bytes = [[0u8; 8]; SHORT_RUN + 1];
        let (mut length, mut top) = (0, 0i64);
        for &digit in digits.iter().rev() {
            let mut carry = i128::from(digit);
            for word in &mut bytes[..length] {
                carry += (u128::from(u64::from_le_bytes(*word)) * u128::from(self.base)) as i128;
                *word = (carry as u64).to_le_bytes();
                carry >>= 64;
            }
            carry += i128::from(top) * i128::from(self.base);
            bytes[length] = (carry as u64).to_le_bytes();
            top = (carry >> 64) as i64;
            length += 1;
        }
        bytes[length] = top.to_le_bytes();
        IBig::from_le_bytes(bytes[..=length].as_flattened())
    }
}

/// At least the number of digits of `value`.
fn length_bound(value: &IBig, base: u64) -> usize {
    (value.bit_len() + 1).div_ceil(base.ilog2() as usize)
}

fn significant_length(digits: &[i64]) -> usize {
    digits
        .iter()
        .rposition(|&digit| digit != 0)
        .map_or(0, |last| last + 1)
}
