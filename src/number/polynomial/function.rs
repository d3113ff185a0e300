//! Ratios of polynomials.

use std::ops::{Add, Mul, Neg, Sub};

use num_traits::{Signed, Zero};

use super::Polynomial;
use crate::number::{Rational, multiply, ratio};

/// A ratio of polynomials in lowest terms, so that equal functions are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RationalFunction {
    numerator: Polynomial,
    /// Its leading coefficient is positive.
    denominator: Polynomial,
}

impl RationalFunction {
    /// The denominator must not be zero.
    fn new(numerator: &Polynomial, denominator: &Polynomial) -> Self {
        let (numerator, denominator) = numerator.without_common_factor(denominator);
        Self::from_coprime(numerator, denominator)
    }

    fn from_coprime(mut numerator: Polynomial, mut denominator: Polynomial) -> Self {
        if numerator.is_zero() {
            denominator = Polynomial::constant(1);
        } else if denominator.leading().is_negative() {
            (numerator, denominator) = (-&numerator, -&denominator);
        }
        Self {
            numerator,
            denominator,
        }
    }

    /// The function x.
    pub fn variable() -> Self {
        Self::from_coprime(
            Polynomial::new(vec![0.into(), 1.into()]),
            Polynomial::constant(1),
        )
    }

    pub fn numerator(&self) -> &Polynomial {
        &self.numerator
    }

    pub fn denominator(&self) -> &Polynomial {
        &self.denominator
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The greater of the two polynomials' degrees.
    pub fn degree(&self) -> usize {
        self.numerator.degree().max(self.denominator.degree())
    }

    /// The c and d with f(x) ~ c·x^d for large x; c is zero only for the zero function.
    pub fn leading_term(&self) -> (Rational, i64) {
        let coefficient = ratio(
            self.numerator.leading().clone(),
            self.denominator.leading().clone(),
        );
        (
            coefficient,
            self.numerator.degree() as i64 - self.denominator.degree() as i64,
        )
    }

    /// That term as a function.
    pub fn leading_monomial(&self) -> Self {
        let monomial = |part: &Polynomial| {
            let zeros = vec![0.into(); part.degree()];
            Polynomial::new([zeros, vec![part.leading().clone()]].concat())
        };
        Self::new(&monomial(&self.numerator), &monomial(&self.denominator))
    }

    /// The value, unless `point` is a pole.
    pub fn evaluate(&self, point: &Rational) -> Option<Rational> {
        let below = Some(self.denominator.evaluate(point)).filter(|value| !value.is_zero())?;
        Some(multiply(&self.numerator.evaluate(point), &below.recip()))
    }

    /// The quotient, unless the divisor is the zero function.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let inverse = || Self::from_coprime(divisor.denominator.clone(), divisor.numerator.clone());
        (!divisor.is_zero()).then(|| self * &inverse())
    }

    /// This function of `inner`, unless `inner` is a constant at a pole.
    pub fn compose(&self, inner: &Self) -> Option<Self> {
        let substitute = |part: &Polynomial| {
            part.substitute(&inner.numerator, &inner.denominator, self.degree())
        };
        let below = Some(substitute(&self.denominator)).filter(|below| !below.is_zero())?;
        Some(Self::new(&substitute(&self.numerator), &below))
    }

    /// The numerator of the derivative over the squared denominator.
    pub(super) fn slope(&self) -> Polynomial {
        let rising = &self.numerator.derivative() * &self.denominator;
        &rising + &-&(&self.numerator * &self.denominator.derivative())
    }
}

impl From<&Rational> for RationalFunction {
    fn from(value: &Rational) -> Self {
        let [above, below] =
            [value.numer(), value.denom()].map(|part| Polynomial::constant(part.clone()));
        Self::from_coprime(above, below)
    }
}

impl Add for &RationalFunction {
    type Output = RationalFunction;

    fn add(self, other: Self) -> RationalFunction {
        let (own, others) = self.denominator.without_common_factor(&other.denominator);
        let above = &(&self.numerator * &others) + &(&other.numerator * &own);
        RationalFunction::new(&above, &(&self.denominator * &others))
    }
}

impl Neg for &RationalFunction {
    type Output = RationalFunction;

    fn neg(self) -> RationalFunction {
        RationalFunction::from_coprime(-&self.numerator, self.denominator.clone())
    }
}

impl Sub for &RationalFunction {
    type Output = RationalFunction;

    fn sub(self, other: Self) -> RationalFunction {
        self + &-other
    }
}

impl Mul for &RationalFunction {
    type Output = RationalFunction;

    fn mul(self, other: Self) -> RationalFunction {
        let (own_above, other_below) = self.numerator.without_common_factor(&other.denominator);
        let (other_above, own_below) = other.numerator.without_common_factor(&self.denominator);
        RationalFunction::from_coprime(&own_above * &other_above, &own_below * &other_below)
    }
}
