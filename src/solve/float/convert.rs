//! Between exact numbers and floats. A separate power of two keeps any size within `f64`'s range.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use rayon::prelude::*;

use super::{CHUNK, largest};
use crate::chain::{Blocks, Qbd, Rates};
use crate::number::{Rational, Vector, whole};

/// Rates as `(to, rate)`, row by row.
pub type SparseRows = Vec<Vec<(usize, f64)>>;

/// The binary exponent of the largest entry, give or take one; none if all are zero.
pub fn magnitude(vector: &Vector) -> Option<i64> {
    let bits = vector.numerators().iter().map(BigInt::bits).max()?;
    (bits > 0).then(|| bits as i64 - vector.denominator().bits() as i64)
}

/// The binary exponent of the largest rate, give or take one.
pub fn rate_magnitude(rates: &Rates) -> Option<i64> {
    rates.distinct().iter().filter_map(Rational::exponent).max()
}

/// The value times 2^−`exponent`.
pub fn to_float(value: &Rational, exponent: i64) -> f64 {
    quotient(value.numer(), value.denom(), exponent)
}

pub fn power_of_two(exponent: i64) -> Rational {
    let power = whole(BigInt::one() << exponent.unsigned_abs());
    if exponent < 0 { power.recip() } else { power }
}

/// The entries times 2^−`exponent`.
pub fn to_floats(vector: &Vector, exponent: i64) -> Vec<f64> {
    let convert = |entry| quotient(entry, vector.denominator(), exponent);
    let entries = vector.numerators().par_iter();
    entries.with_min_len(CHUNK).map(convert).collect()
}

/// The rates of a QBD over a power of two, and its exponent.
pub fn to_float_blocks(qbd: &Qbd) -> (Blocks<SparseRows>, i64) {
    let mut largest = None;
    (qbd.blocks()).map(|block| largest = largest.max(rate_magnitude(block)));
    let exponent = largest.unwrap_or(0);
    let rows = |rates: &Rates| {
        let entry = |(to, rate): (usize, &Rational)| (to, to_float(rate, exponent));
        let row = |from| rates.row(from).map(entry).collect();
        (0..rates.shape().0).map(row).collect()
    };
    (qbd.blocks().map(rows), exponent)
}

/// The values times 2^`exponent`, to 56 bits of the largest; none if one is not finite.
pub fn to_dyadic(values: &[f64], exponent: i64) -> Option<Vector> {
    if !values.iter().all(|value| value.is_finite()) {
        return None;
    }
    let shift = 56 - largest(values).max(1e-250).log2().ceil() as i32;
    let factor = 2f64.powi(shift);
    let power = exponent - i64::from(shift);
    let integer = |value: &f64| BigInt::from((value * factor) as i64) << power.max(0);
    let numerators = values.par_iter().with_min_len(CHUNK).map(integer).collect();
    Some(Vector::new(numerators, BigInt::one() << (-power).max(0)))
}

fn quotient(above: &BigInt, below: &BigInt, exponent: i64) -> f64 {
    if above.is_zero() {
        return 0.0;
    }
    let ((top, top_power), (bottom, bottom_power)) = (leading(above), leading(below));
    let power = (top_power - bottom_power - exponent).clamp(-2000, 2000);
    let value = top / bottom * 2f64.powi(power as i32);
    if above.is_negative() { -value } else { value }
}

/// The magnitude of a non-zero integer, as a float from 1 up to 2⁶⁴ and a power of two.
fn leading(value: &BigInt) -> (f64, i64) {
    let mut words = value.iter_u64_digits();
    let power = 64 * (words.len() as i64 - 1);
    let mut next = || words.next_back().unwrap_or(0) as f64;
    (next() + next() / 2f64.powi(64), power)
}
