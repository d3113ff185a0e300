//! The operations that are too slow in num-bigint and num-rational for long numbers, through dashu.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig, Word};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

pub(super) fn magnitude(value: &BigInt) -> UBig {
    let words = Vec::from_iter(value.iter_u64_digits().map(u64::to_le_bytes));
    UBig::from_le_bytes(words.as_flattened())
}

pub(super) fn signed(sign: Sign, magnitude: &UBig) -> BigInt {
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

/// That of any number of positive integers.
pub fn lcm_of<'a>(values: impl IntoIterator<Item = &'a BigInt>) -> BigInt {
    let mut common = BigInt::one();
    for value in values {
        if !value.is_one() && *value != common {
            common = lcm(&common, value);
        }
    }
    common
}

/// The same sum of terms `(key, coefficient)`, with each key once, in order, and no zero.
pub fn merged<Key: Copy + Ord>(mut terms: Vec<(Key, IBig)>) -> Vec<(Key, IBig)> {
    terms.sort_by_key(|term| term.0);
    terms.dedup_by(|later, earlier| {
        let is_repeated = later.0 == earlier.0;
        if is_repeated {
            earlier.1 += &later.1;
        }
        is_repeated
    });
    terms.retain(|term| !term.1.is_zero());
    terms
}

/// The decimal digits of an integer.
pub fn integer_text(value: &BigInt) -> String {
    let sign = if value.is_negative() { "-" } else { "" };
    format!("{sign}{}", magnitude(value))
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
