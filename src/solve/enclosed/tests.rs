//! Enclosures against exact solutions and closed forms, and the checker against altered witnesses.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::certificate::{Condition, Potential, Reachable, stationary_bounds};
use crate::number::{Enclosure, Rational, Vector, exact, whole};
use crate::solve::long_run;

const DIGITS: u32 = 25;

fn from_first(generator: &Generator) -> Reachable {
    Reachable::new(generator, Some(Vector::unit(generator.states(), 0))).unwrap()
}

fn mean(generator: &Generator, reward: &Vector) -> (Enclosure, Potential) {
    let solved = enclosed_means(generator, &from_first(generator), &[reward], DIGITS);
    solved.unwrap().remove(0)
}

#[track_caller]
fn assert_narrow(found: &Enclosure, truth: &Rational) {
    assert!(found.contains(truth), "{found} misses {truth}");
    assert!(found.has_digits(DIGITS), "{found} is wide");
}

/// Independent queues of `length` places, each with its arrival and service rate.
fn queues(length: usize, rates: &[(&str, &str)]) -> Generator {
    let (states, mut moves) = (length.pow(rates.len() as u32), Vec::new());
    for (queue, (up, down)) in (0..).zip(rates) {
        let (stride, up, down) = (length.pow(queue), exact(up), exact(down));
        for state in (0..states).filter(|state| state / stride % length > 0) {
            moves.push((state - stride, state, up.clone()));
            moves.push((state, state - stride, down.clone()));
        }
    }
    Generator::new(states, moves).unwrap()
}

/// The chance that one such queue holds so many jobs.
fn geometric(length: usize, load: &str, jobs: usize) -> Rational {
    let weight = |jobs: usize| std::iter::repeat_n(exact(load), jobs).product::<Rational>();
    weight(jobs) / (0..length).map(weight).sum::<Rational>()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    /// Most of these chains have transient states, and many have several closed classes.
    #[test]
    fn an_enclosure_holds_the_exact_value_however_stiff_the_chain(
        edges in prop::collection::vec((0..7usize, 0..7usize, 1..10u32, -1..2i32), 5..16),
        values in prop::collection::vec(0..4u32, 7),
        spread in prop::sample::select(vec![0, 3, 12, 60, 400]),
    ) {
        let rate = |digit, power| exact(&format!("{digit}e{}", power * spread));
        let moves = edges.iter().map(|&(from, to, digit, power)| (from, to, rate(digit, power)));
        let generator = Generator::new(7, moves).unwrap();
        let reward = Vector::from_iter(values.into_iter().map(whole));
        let truth = long_run(&generator, &Vector::unit(7, 0), None).unwrap();

        let mut pairs = vec![(mean(&generator, &reward).0, truth.distribution.dot(&reward))];
        for class in enclosed_classes(&generator, &from_first(&generator), DIGITS).unwrap() {
            let own = truth.distribution.select(class.states.iter().copied());
            pairs.extend(class.distribution.iter().map(|share| share * &class.chance).zip(own.iter()));
        }
        for (found, truth) in pairs {
            prop_assert!(found.contains(&truth));
            prop_assert!(spread > 3 || found.has_digits(DIGITS));
        }
    }
}

#[test]
fn a_chain_too_wide_to_eliminate_is_solved_by_iteration() {
    let generator = queues(
        4,
        &[("1", "2"), ("3", "2"), ("1", "1"), ("1", "3"), ("2", "5")],
    );
    let loads = ["1/2", "3/2", "1", "1/3", "2/5"];
    let empty: Rational = loads.iter().map(|load| geometric(4, load, 0)).product();
    assert_narrow(&mean(&generator, &Vector::unit(1_024, 0)).0, &empty);
    let classes = enclosed_classes(&generator, &from_first(&generator), DIGITS).unwrap();
    assert_narrow(&classes[0].distribution[0], &empty);
}

#[test]
fn a_nearly_decomposable_chain_gets_its_digits() {
    let generator = queues(5, &[("1", "2"), ("1e-18", "3e-18"), ("1", "1"), ("2", "1")]);
    let slow_is_empty =
        Vector::from_iter((0..625).map(|state| whole(u8::from(state / 5 % 5 == 0))));
    assert_narrow(&mean(&generator, &slow_is_empty).0, &geometric(5, "1/3", 0));
}

#[test]
fn many_slowly_coupled_blocks_get_their_digits_on_either_side() {
    let generator = queues(
        8,
        &[("1", "2"), ("1e-8", "3e-8"), ("2e-8", "1e-8"), ("1", "1")],
    );
    let loads = ["1/2", "1/3", "2", "1"];
    let empty: Rational = loads.iter().map(|load| geometric(8, load, 0)).product();
    assert_narrow(&mean(&generator, &Vector::unit(4_096, 0)).0, &empty);
    let classes = enclosed_classes(&generator, &from_first(&generator), DIGITS).unwrap();
    assert_narrow(&classes[0].distribution[0], &empty);
}

#[test]
fn a_tiny_probability_gets_significant_digits_at_either_end() {
    for (rates, load, jobs) in [(("1", "1000"), "1/1000", 119), (("1000", "1"), "1000", 0)] {
        let (generator, truth) = (queues(120, &[rates]), geometric(120, load, jobs));
        assert!(truth < exact("1e-350"));
        assert_narrow(&mean(&generator, &Vector::unit(120, jobs)).0, &truth);
        let classes = enclosed_classes(&generator, &from_first(&generator), DIGITS).unwrap();
        assert_narrow(&classes[0].distribution[jobs], &truth);
    }
}

#[test]
fn a_mean_that_cancels_to_zero_is_left_in_a_small_interval_around_it() {
    let reward = Vector::from_iter(["1", "-1", "-6"].map(exact));
    let (found, _) = mean(&queues(3, &[("1/7", "3/7")]), &reward);
    assert!(found.contains(&whole(0)) && *found.hi() < exact("1e-100"));
}

#[test]
fn bounds_from_each_state_must_drift_the_right_way_and_hold_in_each_class() {
    let fork = Generator::new(3, [(0, 1, whole(1)), (0, 2, whole(3))]).unwrap();
    let proven = |lower: [&str; 3], upper: [&str; 3]| {
        let [lower, upper] = [lower, upper].map(|end| Some(Vector::from_iter(end.map(exact))));
        let potential = Vector::zeros(3);
        let witness = Potential {
            potential,
            lower,
            upper,
        };
        let mean = from_first(&fork).mean(&fork, &Vector::unit(3, 1), &witness);
        mean.map_err(|failure| failure.condition)
    };
    let truth = ["1/4", "1", "0"];
    assert_eq!(proven(truth, truth), Ok(exact("1/4").into()));
    for high in [["1/3", "1", "0"], ["1/4", "2", "0"]] {
        assert_eq!(proven(high, truth), Err(Condition::Equation));
    }
    for low in [["1/5", "1", "0"], ["1/4", "1/2", "0"]] {
        assert_eq!(proven(truth, low), Err(Condition::Equation));
    }
}

#[test]
fn times_that_miss_by_more_than_their_margin_are_refused() {
    let generator = queues(3, &[("1", "3")]);
    let source = generator.net_flow(&Vector::unit(3, 0));
    let mut times = Refiner::transient(&generator, &[1, 2])
        .times(&source, 9)
        .unwrap();
    assert!(stationary_bounds(&generator, 0, &times).is_ok());
    times.values = times.values.times(&exact("1.000001"));
    let refused = stationary_bounds(&generator, 0, &times).unwrap_err();
    assert_eq!(refused.condition, Condition::Equation);
}
