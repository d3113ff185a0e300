//! Enclosures of square roots and exponentials.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::arithmetic::floor;
use crate::number::{Enclosure, Rational, ratio};

/// The largest magnitude whose exponential is computed.
pub const MAX_EXPONENT: u32 = 10_000;

/// √`number` to `digits` digits, and exact when it is a fraction. The number must not be negative.
pub fn square_root(number: &Rational, digits: u32) -> Enclosure {
    // √(p/q) = √(pq)/q, and pq is 0 or at least 1.
    let scale = BigInt::from(10).pow(digits + 1);
    let square = number.numer() * number.denom() * &scale * &scale;
    let below = square.sqrt();
    let above = &below + u8::from(&below * &below != square);
    let denominator = number.denom() * scale;
    Enclosure::between(ratio(below, denominator.clone()), ratio(above, denominator))
}

/// e^`number` to `digits` digits. Its magnitude must be at most [`MAX_EXPONENT`].
pub fn exponential(number: &Rational, digits: u32) -> Enclosure {
    if number.is_negative() {
        let inverse = exponential(&-number, digits);
        return Enclosure::between(inverse.lo().recip(), inverse.hi().recip());
    }
    // Halved until it is below 1/2, then in fixed point: rounded down for `low` and up for `high`.
    let halvings = floor(number).numer().bits() + 1;
    let precision = 4 * u64::from(digits) + 64;
    let one = BigInt::one() << precision;
    let small = (number.numer() << (precision - halvings)) / number.denom();
    let (mut low, mut high) = (BigInt::zero(), BigInt::zero());
    let (mut low_term, mut high_term) = (one.clone(), one.clone());
    for index in 1u32.. {
        low += &low_term;
        high += &high_term;
        if high_term.is_one() {
            break;
        }
        low_term = low_term * &small / (&one * index);
        high_term = (high_term * (&small + 1u8)).div_ceil(&(&one * index));
    }
    // Each term is at most half the one before, so the rest add up to at most the last.
    high += 1;
    for _ in 0..halvings {
        low = (&low * &low) >> precision;
        high = ((&high * &high) >> precision) + 1;
    }
    Enclosure::between(ratio(low, one.clone()), ratio(high, one))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    #[test]
    fn a_square_root_is_exact_for_a_square_and_else_squares_to_either_side() {
        assert_eq!(square_root(&exact("9/49"), 5), exact("3/7").into());
        let root = square_root(&exact("2/3"), 40);
        assert!(root.has_digits(40) && (&root * &root).contains(&exact("2/3")));
    }

    #[test]
    fn exponentials_have_the_known_digits_and_multiply_as_they_should() {
        let digits = exponential(&exact("1"), 30).decimal(30).unwrap();
        assert_eq!(digits, "2.71828182845904523536028747135");
        let [one, other, both] = ["-9999", "7/3", "-29990/3"].map(|x| exponential(&exact(x), 25));
        assert!(both.has_digits(25));
        assert!((&one * &other).intersect(&both).is_some());
    }
}
