//! Rounding to `f64`, done in integers.

use crate::number::{Enclosure, nearest_f64};

/// The correctly rounded value, if both ends round alike.
pub fn rounded(value: &Enclosure) -> Option<f64> {
    let (lo, hi) = (nearest_f64(value.lo()), nearest_f64(value.hi()));
    (rank(lo) == rank(hi)).then_some(hi)
}

/// A float's place among all floats, so that neighbours differ by one and both zeros are 0.
pub fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value.is_sign_negative() {
        -magnitude
    } else {
        magnitude
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::number::{Rational, exact, whole};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..ProptestConfig::default() })]

        #[test]
        fn rounding_agrees_with_the_standard_parser(digits in "[1-9][0-9]{0,40}", exponent in -370..320) {
            let text = format!("{digits}e{exponent}");
            prop_assert_eq!(nearest_f64(&exact(&text)), text.parse::<f64>().unwrap());
        }
    }

    #[test]
    fn a_tie_goes_to_even_and_a_hair_past_it_does_not() {
        for even in [0.0, 1.0, 2.0 * f64::from_bits(1), f64::MIN_POSITIVE] {
            let odd = f64::next_up(even);
            let tie = (Rational::from_float(even).unwrap() + Rational::from_float(odd).unwrap())
                / whole(2);
            let past = &tie + exact("1e-400");
            assert_eq!((nearest_f64(&tie), nearest_f64(&past)), (even, odd));
            assert_eq!(rounded(&Enclosure::between(tie, past)), None);
        }
    }

    #[test]
    fn a_fraction_whose_parts_both_overflow_still_rounds() {
        let third = (exact("1e400") + whole(1)) / exact("3e400");
        assert_eq!(rounded(&third.into()), Some(1.0 / 3.0));
    }

    #[test]
    fn neighbours_are_one_rank_apart_across_zero() {
        let tiny = f64::from_bits(1);
        assert_eq!([-tiny, -0.0, 0.0, tiny].map(rank), [-1, 0, 0, 1]);
    }
}
