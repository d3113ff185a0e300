//! Polynomials with integer coefficients.

use std::ops::{Add, Mul, Neg};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::number::{Rational, gcd, ratio};

/// Coefficients from the constant term up; the last is never zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<BigInt>);

impl Polynomial {
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        while coefficients.last().is_some_and(Zero::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::new(vec![value.into()])
    }

    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The degree; 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> &BigInt {
        self.0.last().unwrap_or(&BigInt::ZERO)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(BigInt::bits).max().unwrap_or(0)
    }

    pub fn evaluate(&self, point: &Rational) -> Rational {
        ratio(
            self.scaled_value(point),
            point.denom().pow(self.degree() as u32),
        )
    }

    /// The value at p/q times q^degree, which has the same sign and needs no gcd.
    pub(super) fn scaled_value(&self, point: &Rational) -> BigInt {
        let (mut value, mut power) = (BigInt::zero(), BigInt::one());
        for coefficient in self.0.iter().rev() {
            value = value * point.numer() + coefficient * &power;
            power *= point.denom();
        }
        value
    }

    pub fn derivative(&self) -> Self {
        let terms = self.0.iter().enumerate().skip(1);
        Self::new(
            terms
                .map(|(power, coefficient)| coefficient * power)
                .collect(),
        )
    }

    /// The value at `above`/`below`, times `below`^`degree`; `degree` is at least this one's.
    pub(super) fn substitute(&self, above: &Self, below: &Self, degree: usize) -> Self {
        let (mut value, mut power) = (Self::constant(0), Self::constant(1));
        for index in (0..=degree).rev() {
            let coefficient = Self::constant(self.0.get(index).cloned().unwrap_or_default());
            value = &(&value * above) + &(&coefficient * &power);
            power = &power * below;
        }
        value
    }

    /// The gcd of the coefficients, with the sign of the leading one.
    pub(super) fn content(&self) -> BigInt {
        let common = self
            .0
            .iter()
            .fold(BigInt::zero(), |common, next| match common.is_one() {
                true => common,
                false => gcd(&common, next),
            });
        common * self.leading().signum()
    }

    /// This polynomial divided by its content.
    pub(super) fn primitive(&self) -> Self {
        let content = self.content();
        Self(
            self.0
                .iter()
                .map(|coefficient| coefficient / &content)
                .collect(),
        )
    }

    /// The quotient, if it has integer coefficients and leaves nothing.
    pub(super) fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let leading = divisor.0.last()?;
        let mut rest = self.0.clone();
        let mut quotient = vec![BigInt::zero(); (rest.len() + 1).saturating_sub(divisor.0.len())];
        for power in (0..quotient.len()).rev() {
            let (term, remainder) = rest.pop()?.div_rem(leading);
            if !remainder.is_zero() {
                return None;
            }
            for (entry, coefficient) in rest[power..].iter_mut().zip(&divisor.0) {
                *entry -= &term * coefficient;
            }
            quotient[power] = term;
        }
        rest.iter().all(Zero::is_zero).then(|| Self::new(quotient))
    }

    /// The two polynomials, not both zero, divided by their greatest common divisor.
    ///
    /// Char, Geddes and Gonnet's method: take the gcd of the values at a large power of two and read its
    /// digits as coefficients. If that divides both it is the gcd, and at a large enough power it does.
    pub(super) fn without_common_factor(&self, other: &Self) -> (Self, Self) {
        let content = Self::constant(gcd(&self.content(), &other.content()));
        let mut bits = self.bits().max(other.bits()) + 16;
        loop {
            let mut common = content.clone();
            if self.0.len() != 1 && other.0.len() != 1 {
                let digits = Self::from_digits(
                    gcd(&self.at_power_of_two(bits), &other.at_power_of_two(bits)),
                    bits,
                );
                common = &common * &digits.primitive();
            }
            if common == Self::constant(1) {
                return (self.clone(), other.clone());
            }
            if let Some(quotients) = self.divided_by(&common).zip(other.divided_by(&common)) {
                return quotients;
            }
            bits *= 2;
        }
    }

    fn at_power_of_two(&self, bits: u64) -> BigInt {
        let terms = self.0.iter().rev();
        terms.fold(BigInt::zero(), |value, coefficient| {
            (value << bits) + coefficient
        })
    }

    /// The polynomial of smallest coefficients that has this value at 2^`bits`.
    fn from_digits(mut value: BigInt, bits: u64) -> Self {
        let half = BigInt::one() << (bits - 1);
        let mut digits = Vec::new();
        while !value.is_zero() {
            let rest: BigInt = (&value + &half) >> bits;
            digits.push(value - (&rest << bits));
            value = rest;
        }
        Self::new(digits)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.0.clone();
        sum.resize(self.0.len().max(other.0.len()), BigInt::zero());
        sum.iter_mut()
            .zip(&other.0)
            .for_each(|(entry, addend)| *entry += addend);
        Polynomial::new(sum)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial(self.0.iter().map(Neg::neg).collect())
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = vec![BigInt::zero(); self.0.len() + other.0.len()];
        for (power, factor) in self.0.iter().enumerate() {
            for (entry, coefficient) in product[power..].iter_mut().zip(&other.0) {
                *entry += factor * coefficient;
            }
        }
        Polynomial::new(product)
    }
}
