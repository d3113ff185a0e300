//! Ratios of polynomials against their values, and roots and maxima that are known.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Notation, Polynomial, RationalFunction};
use crate::number::{Enclosure, exact, whole};

fn polynomial(coefficients: &[i64]) -> Polynomial {
    Polynomial::new(
        coefficients
            .iter()
            .map(|&coefficient| coefficient.into())
            .collect(),
    )
}

fn function(above: &[i64], below: &[i64]) -> Option<RationalFunction> {
    let horner = |coefficients: &[i64]| {
        coefficients.iter().rev().fold(
            (&whole(0)).into(),
            |value: RationalFunction, &coefficient| {
                &(&value * &RationalFunction::variable()) + &(&whole(coefficient)).into()
            },
        )
    };
    horner(above).checked_div(&horner(below))
}

fn any_function() -> impl Strategy<Value = RationalFunction> {
    let coefficients = || prop::collection::vec(-3..4i64, 0..5);
    (coefficients(), coefficients())
        .prop_filter_map("a denominator", |(above, below)| function(&above, &below))
}

fn range(lo: &str, hi: &str) -> Enclosure {
    Enclosure::between(exact(lo), exact(hi))
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn arithmetic_agrees_with_values_and_ends_in_lowest_terms(one in any_function(), other in any_function()) {
        let point = exact("101/7");
        let value = |function: &RationalFunction| function.evaluate(&point).unwrap();
        prop_assert_eq!(value(&(&one + &other)), value(&one) + value(&other));
        prop_assert_eq!(value(&(&one * &other)), value(&one) * value(&other));
        prop_assert_eq!(one.compose(&other).map(|both| value(&both)), one.evaluate(&value(&other)));
        prop_assert_eq!(&(&one + &other) - &other, one.clone());
        prop_assert_eq!((&one * &other).checked_div(&other), (!other.is_zero()).then_some(one));
    }

    #[test]
    fn every_root_inside_is_found_once(mut sevenths in prop::collection::vec(-16..17i64, 1..8)) {
        let product = sevenths.iter().fold(polynomial(&[1, 0, 1]), |all, &root| &all * &polynomial(&[-root, 7]));
        let found = product.roots(&range("-1", "2"), 12);
        sevenths.retain(|root| (-6..14).contains(root));
        sevenths.sort_unstable();
        sevenths.dedup();
        prop_assert_eq!(found.len(), sevenths.len());
        for (found, root) in found.iter().zip(sevenths) {
            prop_assert!(found.contains(&(whole(root) / whole(7))) && found.has_digits(12));
        }
    }

    #[test]
    fn no_value_is_above_the_maximum(function in any_function(), hundredths in 0..=300) {
        if let Some(maximum) = function.maximum(&range("-1", "2"), 10) {
            let value = function.evaluate(&(whole(hundredths - 100) / whole(100)));
            prop_assert!(value.is_none_or(|value| &value <= maximum.value.hi()));
        }
    }
}

#[test]
fn an_irrational_maximum_is_enclosed_with_its_place() {
    // x/(x² + 2) peaks at √2, where it is 1/√8.
    let maximum = function(&[0, 1], &[2, 0, 1])
        .unwrap()
        .maximum(&range("0", "5"), 30)
        .unwrap();
    assert!((&maximum.place * &maximum.place).contains(&whole(2)) && maximum.place.has_digits(30));
    assert!(
        (&maximum.value * &maximum.value).contains(&exact("1/8")) && maximum.value.has_digits(30)
    );
}

#[test]
fn only_a_pole_that_falls_at_an_end_leaves_a_maximum() {
    let pole_at_one = function(&[1], &[-1, 1]).unwrap();
    assert_eq!(
        pole_at_one.maximum(&range("0", "1"), 5).unwrap().value,
        whole(-1).into()
    );
    assert!(pole_at_one.maximum(&range("1", "2"), 5).is_none());
    assert!(pole_at_one.maximum(&range("0", "2"), 5).is_none());
}

#[test]
fn formulas_show_their_small_roots_as_factors() {
    let capacity = function(&[0, 0, -1, 1], &[1, -2, 2]).unwrap();
    assert_eq!(
        capacity.text("n", Notation::Plain),
        "n^2*(n - 1)/(2*n^2 - 2*n + 1)"
    );
    assert_eq!(
        capacity.text("n", Notation::Latex),
        r"\frac{n^{2} (n - 1)}{2 n^{2} - 2 n + 1}"
    );
    assert_eq!(
        function(&[-1], &[0, 0, 2])
            .unwrap()
            .text("n", Notation::Plain),
        "-1/(2*n^2)"
    );
}
