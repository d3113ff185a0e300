//! The operations that are too slow in num-bigint and num-rational for long numbers, through dashu.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig, Word};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Rational;

fn magnitude(value: &BigInt) -> UBig {
    let words = Vec::from_iter(value.iter_u64_digits().map(u64::to_le_bytes));
    UBig::from_le_bytes(words.as_flattened())
}

fn signed(sign: Sign, magnitude: &UBig) -> BigInt {
    const PIECES: usize = Word::BITS as usize / 32;
    let pieces = |word: &Word| -> [u32; PIECES] {
        std::array::from_fn(|piece| (word >> (32 * piece)) as u32)
    };
    let words = Vec::from_iter(magnitude.as_words().iter().map(pieces));
    BigInt::from_slice(sign, words.as_flattened())
}

/// The same integer as dashu's type, for a long computation there.
pub fn to_dashu(value: &BigInt) -> IBig {
    match value.to_i64() {
        Some(small) => small.into(),
        None if value.is_negative() => -IBig::from(magnitude(value)),
        None => magnitude(value).into(),
    }
}

/// The inverse of [`to_dashu`].
pub fn from_dashu(value: IBig) -> BigInt {
    match value.into_parts() {
        (dashu_int::Sign::Negative, magnitude) => signed(Sign::Minus, &magnitude),
        (dashu_int::Sign::Positive, magnitude) => signed(Sign::Plus, &magnitude),
    }
}

/// The greatest common divisor, never negative.
pub fn gcd(left: &BigInt, right: &BigInt) -> BigInt {
    match (left.magnitude().to_u64(), right.magnitude().to_u64()) {
        (Some(left), Some(right)) => Integer::gcd(&left, &right).into(),
        _ => {
            crate::stop::checkpoint();
            signed(Sign::Plus, &magnitude(left).gcd(magnitude(right)))
        }
    }
}

/// The least common multiple of two positive integers.
pub fn lcm(left: &BigInt, right: &BigInt) -> BigInt {
    if left == right || right.is_one() {
        return left.clone();
    }
    left * (right / gcd(left, right))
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
    let common = (&above).gcd(&below);
    Rational::new_raw(
        signed(sign, &(above / &common)),
        signed(Sign::Plus, &(below / &common)),
    )
}

/// The decimal digits of an integer.
pub fn integer_text(value: &BigInt) -> String {
    let sign = if value.is_negative() { "-" } else { "" };
    format!("{sign}{}", magnitude(value))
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

/// The value of a non-empty run of ASCII digits.
pub(super) fn from_digits(digits: &str) -> Option<BigInt> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    match digits.parse::<u64>() {
        Ok(small) => Some(small.into()),
        Err(_) => Some(signed(Sign::Plus, &digits.parse().ok()?)),
    }
}
