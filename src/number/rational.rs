//! The exact number type.
//!
//! It wraps num-rational's, whose comparison, equality and hash recurse once for each term of a
//! continued fraction and overflow the stack on long fractions. These never recurse. `clippy.toml`
//! keeps the wrapped type to this file and the public interface.
#![allow(clippy::disallowed_types)]

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::{BigRational, ParseRatioError};
use num_traits::{Num, One, Signed, ToPrimitive, Zero};

use super::integer::{integer_text, magnitude, signed};

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Default)]
pub struct Rational(BigRational);

impl Rational {
    /// The fraction in lowest terms. The denominator must not be zero.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Self {
        ratio(numerator, denominator)
    }

    /// For parts that the caller knows to be in lowest terms, with the denominator positive.
    pub fn new_raw(numerator: BigInt, denominator: BigInt) -> Self {
        Self(BigRational::new_raw(numerator, denominator))
    }

    pub fn from_integer(value: BigInt) -> Self {
        Self(BigRational::from_integer(value))
    }

    /// The exact value of a finite float.
    pub fn from_float(value: f64) -> Option<Self> {
        BigRational::from_float(value).map(Self)
    }

    /// The same number in the type of the public interface.
    pub fn as_public(&self) -> &BigRational {
        &self.0
    }

    pub fn numer(&self) -> &BigInt {
        self.0.numer()
    }

    pub fn denom(&self) -> &BigInt {
        self.0.denom()
    }

    pub fn is_integer(&self) -> bool {
        self.0.is_integer()
    }

    /// Rounds toward zero.
    pub fn to_integer(&self) -> BigInt {
        self.0.to_integer()
    }

    pub fn floor(&self) -> Self {
        Self::from_integer(self.numer().div_floor(self.denom()))
    }

    pub fn ceil(&self) -> Self {
        Self::from_integer(self.numer().div_ceil(self.denom()))
    }

    /// log₂ of the magnitude, to within 1. None for zero.
    pub fn exponent(&self) -> Option<i64> {
        (!self.is_zero()).then(|| self.numer().bits() as i64 - self.denom().bits() as i64)
    }

    /// One over a number that is not zero.
    pub fn recip(&self) -> Self {
        Self(self.0.recip())
    }

    /// A negative exponent needs a number that is not zero.
    pub fn pow(&self, exponent: i32) -> Self {
        Self(self.0.pow(exponent))
    }
}

/// An integer as a rational.
pub fn whole(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

/// The fraction in lowest terms. The denominator must not be zero.
pub fn ratio(numerator: BigInt, denominator: BigInt) -> Rational {
    assert!(!denominator.is_zero(), "division by zero");
    let sign = numerator.sign() * denominator.sign();
    if denominator.is_one() {
        return Rational::from_integer(numerator);
    }
    if let (Some(above), Some(below)) = (numerator.to_i64(), denominator.to_i64()) {
        let common = Integer::gcd(&above.unsigned_abs(), &below.unsigned_abs());
        let common = i128::from(common) * i128::from(below.signum());
        let [above, below] = [above, below].map(|part| (i128::from(part) / common).into());
        return Rational::new_raw(above, below);
    }
    let (above, below) = (magnitude(&numerator), magnitude(&denominator));
    let common = dashu_int::ops::Gcd::gcd(&above, &below);
    Rational::new_raw(
        signed(sign, &(above / &common)),
        signed(Sign::Plus, &(below / &common)),
    )
}

/// The nearest `f64`, ties to even; zero or infinite outside its range.
pub fn nearest_f64(value: &Rational) -> f64 {
    value.to_f64().expect("a fraction is never NaN")
}

/// `p/q`, or `p` for an integer.
pub fn fraction_text(value: &Rational) -> String {
    let numerator = integer_text(value.numer());
    if value.is_integer() {
        numerator
    } else {
        format!("{numerator}/{}", integer_text(value.denom()))
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        let (numerator, denominator) = value.into_raw();
        ratio(numerator, denominator)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        Self::from_integer(value)
    }
}

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        self.numer() == other.numer() && self.denom() == other.denom()
    }
}

impl Eq for Rational {}

impl Hash for Rational {
    fn hash<State: Hasher>(&self, state: &mut State) {
        (self.numer(), self.denom()).hash(state);
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.denom() == other.denom() {
            return self.numer().cmp(other.numer());
        }
        (self.numer() * other.denom()).cmp(&(other.numer() * self.denom()))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An operator in all its forms, from its value on two borrowed numbers.
macro_rules! operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, |$left:ident, $right:ident| $value:expr) => {
        impl $trait<&Rational> for &Rational {
            type Output = Rational;

            fn $method(self, $right: &Rational) -> Rational {
                let $left = self;
                $value
            }
        }

        operator!(@owned $trait $method, Rational, Rational);
        operator!(@owned $trait $method, Rational, &Rational);
        operator!(@owned $trait $method, &Rational, Rational);

        impl<Other: std::borrow::Borrow<Rational>> $assign_trait<Other> for Rational {
            fn $assign(&mut self, other: Other) {
                *self = $trait::$method(&*self, other.borrow());
            }
        }
    };
    (@owned $trait:ident $method:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Rational;

            fn $method(self, other: $right) -> Rational {
                <&Rational as $trait<&Rational>>::$method(&self, &other)
            }
        }
    };
}

/// Both numerators over a common denominator, combined.
fn over_common(
    left: &Rational,
    right: &Rational,
    combine: fn(BigInt, BigInt) -> BigInt,
) -> Rational {
    if left.denom() == right.denom() {
        let above = combine(left.numer().clone(), right.numer().clone());
        return ratio(above, left.denom().clone());
    }
    let above = combine(left.numer() * right.denom(), right.numer() * left.denom());
    ratio(above, left.denom() * right.denom())
}

operator!(Add add, AddAssign add_assign, |left, right| over_common(left, right, Add::add));
operator!(Sub sub, SubAssign sub_assign, |left, right| over_common(left, right, Sub::sub));
operator!(Rem rem, RemAssign rem_assign, |left, right| over_common(left, right, Rem::rem));
operator!(Mul mul, MulAssign mul_assign, |left, right| {
    ratio(left.numer() * right.numer(), left.denom() * right.denom())
});
operator!(Div div, DivAssign div_assign, |left, right| {
    ratio(left.numer() * right.denom(), left.denom() * right.numer())
});

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -self.clone()
    }
}

impl<Term: std::borrow::Borrow<Self>> Sum<Term> for Rational {
    fn sum<Terms: Iterator<Item = Term>>(terms: Terms) -> Self {
        terms.fold(Self::zero(), |total, term| total + term.borrow())
    }
}

impl<Factor: std::borrow::Borrow<Self>> Product<Factor> for Rational {
    fn product<Factors: Iterator<Item = Factor>>(factors: Factors) -> Self {
        factors.fold(Self::one(), |total, factor| total * factor.borrow())
    }
}

impl Zero for Rational {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        self.numer().is_zero()
    }
}

impl One for Rational {
    fn one() -> Self {
        Self::from_integer(BigInt::one())
    }

    fn is_one(&self) -> bool {
        self.numer() == self.denom()
    }
}

impl Num for Rational {
    type FromStrRadixErr = ParseRatioError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseRatioError> {
        BigRational::from_str_radix(text, radix).map(Self)
    }
}

impl Signed for Rational {
    fn abs(&self) -> Self {
        Self::new_raw(self.numer().abs(), self.denom().clone())
    }

    fn abs_sub(&self, other: &Self) -> Self {
        (self - other).max(Self::zero())
    }

    fn signum(&self) -> Self {
        Self::from_integer(self.numer().signum())
    }

    fn is_positive(&self) -> bool {
        self.numer().is_positive()
    }

    fn is_negative(&self) -> bool {
        self.numer().is_negative()
    }
}

impl ToPrimitive for Rational {
    fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }

    fn to_u64(&self) -> Option<u64> {
        self.0.to_u64()
    }

    fn to_f64(&self) -> Option<f64> {
        self.0.to_f64()
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad_integral(!self.is_negative(), "", &fraction_text(&self.abs()))
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn long_fractions_that_are_close_are_compared_on_a_small_stack() {
        let compare = || {
            // Ratios of Fibonacci numbers have the longest continued fractions for their size.
            let (mut small, mut large) = (BigInt::one(), BigInt::one());
            for _ in 0..20_000 {
                (small, large) = (large.clone(), small + large);
            }
            let below = Rational::new(large.clone(), small.clone());
            let above = Rational::new(small + &large, large);
            assert!(below < above && below != above);
            assert_eq!(HashSet::from([&below, &above, &below]).len(), 2);
        };
        let thread = std::thread::Builder::new().stack_size(1 << 17);
        thread.spawn(compare).unwrap().join().unwrap();
    }

    fn fraction() -> impl Strategy<Value = BigRational> {
        let part = || prop_oneof![-4..5i128, any::<i128>()];
        (part(), part().prop_filter("a divisor", |below| *below != 0))
            .prop_map(|(above, below)| BigRational::new(above.into(), below.into()))
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

        #[test]
        fn arithmetic_and_order_are_those_of_num_rational(left in fraction(), right in fraction()) {
            let (one, other) = (Rational::from(left.clone()), Rational::from(right.clone()));
            prop_assert_eq!(one.cmp(&other), left.cmp(&right));
            let mut results = vec![
                (&one + &other, &left + &right),
                (&one - &other, &left - &right),
                (&one * &other, &left * &right),
                (one.floor(), left.floor()),
                (one.ceil(), left.ceil()),
            ];
            if !other.is_zero() {
                results.extend([(&one / &other, &left / &right), (&one % &other, &left % &right)]);
            }
            for (ours, theirs) in results {
                prop_assert_eq!((ours.numer(), ours.denom()), (theirs.numer(), theirs.denom()));
            }
        }
    }
}
