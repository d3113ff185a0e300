//! The checker on chains small enough to solve by hand.

use super::*;
use crate::chain::{Blocks, Generator, LevelFunction, Qbd, Rates};
use crate::number::{Enclosure, Vector, exact};
use crate::queue::Model;

fn vector(entries: &[&str]) -> Vector {
    entries.iter().map(|entry| exact(entry)).collect()
}

fn single_server(lambda: &str, mu: &str) -> Qbd {
    let block = |rate| Rates::new(1, 1, [(0, 0, exact(rate))]).unwrap();
    let rates = Blocks {
        boundary: "0",
        boundary_up: lambda,
        boundary_down: mu,
        down: mu,
        local: "0",
        up: lambda,
    };
    Qbd::new(rates.map(|rate| block(*rate))).unwrap()
}

/// The bounds on the mean level of M/M/1 at load 1/2, from a table and a polynomial.
fn mean_level(table: &[&str], polynomial: [&str; 3]) -> Result<Enclosure, Failure> {
    let qbd = single_server("1", "2");
    let polynomial = polynomial.iter().map(|term| vector(&[term])).collect();
    let potential = LevelFunction {
        table: vector(table),
        polynomial,
    };
    Ok(Residual::new(&qbd, &LevelFunction::level(&qbd), &potential)?.bounds())
}

#[test]
fn the_true_potential_gives_the_exact_mean() {
    assert_eq!(
        mean_level(&["0"], ["0", "1/2", "1/2"]).unwrap(),
        exact("1").into()
    );
}

#[test]
fn an_error_in_the_last_entry_of_the_table_is_seen_from_the_level_above() {
    // The bump changes f + Qh by +1 below it, −3 on it and +2 above it.
    let bounds = mean_level(&["0", "0", "0", "1"], ["0", "1/2", "1/2"]).unwrap();
    assert_eq!(bounds, Enclosure::between(exact("-2"), exact("3")));
}

#[test]
fn a_wrong_slope_widens_the_bounds_and_a_wrong_square_fails() {
    let bounds = mean_level(&["0"], ["0", "1", "1/2"]).unwrap();
    assert_eq!(bounds, Enclosure::between(exact("1/2"), exact("3/2")));
    assert_eq!(
        mean_level(&["0"], ["0", "1/2", "1"]).unwrap_err().condition,
        Condition::Tail
    );
}

#[test]
fn a_chain_without_drift_is_not_stable() {
    let failure = check_drift(&single_server("2", "2"), &vector(&["0"])).unwrap_err();
    assert_eq!(failure.condition, Condition::Drift);
}

#[test]
fn only_the_mixture_that_the_start_leads_to_is_the_long_run() {
    let fork = Generator::new(3, [(0, 1, exact("1")), (0, 2, exact("3"))]).unwrap();
    let (initial, sojourn) = (vector(&["1", "0", "0"]), vector(&["1/4", "0", "0"]));
    let check = |mixture: &[&str]| check_long_run(&fork, &initial, &vector(mixture), &sojourn);
    assert!(check(&["0", "1/4", "3/4"]).is_ok());
    assert_eq!(
        check(&["0", "1/2", "1/2"]).unwrap_err().condition,
        Condition::Unique
    );
}

#[test]
fn a_start_must_be_a_distribution_even_where_it_leads_to_one() {
    let fork = Generator::new(3, [(0, 1, exact("1")), (0, 2, exact("1"))]).unwrap();
    let (distribution, sojourn) = (vector(&["0", "1", "0"]), vector(&["1", "0", "0"]));
    let failed = |start: &[&str]| {
        let outcome = check_long_run(&fork, &vector(start), &distribution, &sojourn);
        outcome.unwrap_err().condition
    };
    assert_eq!(failed(&["2", "0", "-1"]), Condition::Nonnegative);
    assert_eq!(failed(&["2", "0", "0"]), Condition::Normalised);
}

#[test]
fn only_a_chain_that_does_not_drift_down_is_called_unstable() {
    let verdict = |lambda| instability(&single_server(lambda, "2"), 0, &vector(&["0"]));
    assert!(verdict("3").unwrap().to_string().contains("drift is 1 "));
    assert!(verdict("2").is_ok());
    assert_eq!(verdict("1").unwrap_err().condition, Condition::Drift);
}

#[test]
fn a_capacity_is_not_taken_from_a_wrong_distribution() {
    let first_phase = |chain: &Generator| Ok(Vector::unit(chain.states(), 0));
    let capacity = |model| queue_capacity(model, &exact("1"), first_phase).ok();
    assert_eq!(capacity(Model::Mmc { c: 3 }), Some(exact("3")));
    assert_eq!(capacity(Model::Bos { r: 2 }), None);
}
