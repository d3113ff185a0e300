//! Rational reconstruction by the first large quotient (after Monagan), with Lehmer's steps.

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// The least margin: a quotient of this many bits cannot hide inside a step of Lehmer's.
pub const LEAST_MARGIN: usize = 64;

/// The denominator of a fraction that is congruent to `residue`, and whose numerator and
/// denominator together are about `margin` bits shorter than `modulus`.
///
/// The two parts may differ in length by any amount. A residue of no such fraction gives `None`.
pub fn denominator(residue: UBig, modulus: &UBig, margin: usize) -> Option<UBig> {
    // Each remainder is its cofactor times the residue, modulo the modulus.
    let mut remainders = [IBig::from(modulus.clone()), IBig::from(residue)];
    let mut cofactors = [IBig::ZERO, IBig::ONE];
    while remainders[0].bit_len() < remainders[1].bit_len() + margin {
        if remainders[1].is_zero() {
            return None;
        }
        if let Some(steps) = leading_steps(&remainders) {
            let apply = |[a, b]: &[IBig; 2]| steps.map(|[left, right]| a * left + b * right);
            (remainders, cofactors) = (apply(&remainders), apply(&cofactors));
        } else {
            let ([larger, smaller], [previous, current]) = (remainders, cofactors);
            let (quotient, remainder) = larger.div_rem(&smaller);
            let next = previous - quotient * &current;
            (remainders, cofactors) = ([smaller, remainder], [current, next]);
        }
    }
    let [_, cofactor] = cofactors;
    Some(cofactor.unsigned_abs())
}

/// The matrix of the steps of Euclid's algorithm that the leading bits determine, if there are any.
fn leading_steps(remainders: &[IBig; 2]) -> Option<[[i64; 2]; 2]> {
    let shift = remainders[0].bit_len().saturating_sub(122);
    let leading = |index: usize| i128::try_from(&remainders[index] >> shift).ok();
    let (mut larger, mut smaller) = (leading(0)?, leading(1)?);
    let mut steps = [[1i128, 0], [0, 1]];
    while smaller != 0 {
        let quotient = larger / smaller;
        let remainder = larger - quotient * smaller;
        let next = [0, 1].map(|column| steps[0][column] - quotient * steps[1][column]);
        // Collins's condition: the bits cut off cannot change this quotient. It also keeps the
        // matrix below the square root of the leading bits, so within a word.
        if remainder < next[1].abs() || smaller - remainder < (next[1] - steps[1][1]).abs() {
            break;
        }
        (larger, smaller, steps) = (smaller, remainder, [steps[1], next]);
    }
    (steps[0][1] != 0).then(|| steps.map(|row| row.map(|entry| entry as i64)))
}
