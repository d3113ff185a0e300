use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::ErrorKind;
use crate::number::Rational;
use crate::number::exact;
use crate::queue::{FiniteQueue, Model, Queue};

fn ordinary_rate() -> impl Strategy<Value = Rational> + Clone {
    (1..30, 1..8).prop_map(|(above, below)| whole(above) / whole(below))
}

/// An ordinary rate, or one that `f64` would round to zero or infinity.
fn extreme_rate() -> impl Strategy<Value = Rational> + Clone {
    let exponent = prop_oneof![8 => Just(0), 1 => Just(-400), 1 => Just(350)];
    (ordinary_rate(), exponent).prop_map(|(rate, exponent)| rate * whole(10).pow(exponent))
}

/// A cycle through all states, and further transitions anywhere.
fn irreducible(
    states: std::ops::Range<usize>,
    rate: impl Strategy<Value = Rational> + Clone,
) -> impl Strategy<Value = Generator> {
    states.prop_flat_map(move |states| {
        let chords = vec((0..states, 0..states, rate.clone()), 2 * states);
        (vec(rate.clone(), states), chords).prop_map(move |(cycle, chords)| {
            let steps = (0..states)
                .zip(cycle)
                .map(|(from, rate)| (from, (from + 1) % states, rate));
            Generator::new(states, steps.chain(chords)).unwrap()
        })
    })
}

fn truncated(model: Model, lambda: &Rational, max_jobs: u64) -> Generator {
    let queue = Queue::new(model, lambda.clone(), whole(1)).unwrap();
    FiniteQueue::new(&queue.truncated(max_jobs).unwrap())
        .unwrap()
        .generator
}

fn reversed(generator: &Generator) -> Generator {
    let last = generator.states() - 1;
    let entries = generator.rates().entries();
    Generator::new(
        last + 1,
        entries.map(|(from, to, rate)| (last - from, last - to, rate.clone())),
    )
    .unwrap()
}

fn is_recurrence(generator: &Generator) -> bool {
    balance_system(generator).unwrap().0.is_recurrence()
}

/// Leaves out the checker and the fallback, which would hide a wrong answer.
fn assert_agrees_with_gth(generator: &Generator) {
    assert_eq!(
        from_balance(generator, Allowance::LIMIT),
        Ok(gth::stationary(generator))
    );
}

fn triangle() -> Generator {
    let rates = [(0, 2, "1/2"), (1, 0, "1/4"), (2, 0, "1/4"), (2, 1, "3/4")];
    Generator::new(3, rates.map(|(from, to, rate)| (from, to, exact(rate)))).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1985),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_chain_agrees_with_gth(generator in irreducible(1..24, ordinary_rate())) {
        assert_agrees_with_gth(&generator);
    }

    #[test]
    fn rates_far_outside_f64_agree_with_gth(generator in irreducible(2..10, extreme_rate())) {
        assert_agrees_with_gth(&generator);
    }

    #[test]
    fn the_cut_recurrence_solves_bos_from_either_end(r in 2..6u32, lambda in ordinary_rate()) {
        let generator = truncated(Model::Bos { r }, &lambda, 30);
        for generator in [reversed(&generator), generator] {
            assert!(is_recurrence(&generator));
            assert_agrees_with_gth(&generator);
        }
    }

    #[test]
    fn lifting_solves_a_queue_that_has_no_recurrence(lambda in ordinary_rate()) {
        let generator = truncated(Model::Reservation { n: 5, k: 3, t: 2 }, &lambda, 16);
        assert!(!is_recurrence(&generator));
        assert_agrees_with_gth(&generator);
    }
}

#[test]
fn rates_that_vanish_modulo_the_first_primes_agree_with_gth() {
    // The largest prime below each power of two from 2^57 to 2^61: whichever is used, it is unlucky.
    let primes = [(57, 13), (58, 27), (59, 55), (60, 93), (61, 1)];
    let unlucky: Rational = primes
        .map(|(bits, gap)| whole((1u64 << bits) - gap))
        .iter()
        .product();
    let pairs = (0..9).flat_map(|from| (0..9).map(move |to| (from, to)));
    let rates = pairs.map(|(from, to)| (from, to, whole(1 + from * from + to) * &unlucky));
    let generator = Generator::new(9, rates).unwrap();
    assert!(!is_recurrence(&generator));
    assert_agrees_with_gth(&generator);
}

#[test]
fn gth_answers_when_the_fast_method_is_wrong_or_gives_up() {
    let truth: Vector = ["1/3", "1/2", "1/6"].map(exact).into_iter().collect();
    for outcome in [Ok(Vector::unit(3, 0)), Err(Unsolved::Singular)] {
        assert_eq!(checked(&triangle(), |_| outcome.clone()), Ok(truth.clone()));
    }
}

#[test]
fn a_size_limit_is_reported_and_not_left_to_gth() {
    let refusal = checked(&triangle(), |_| Err(Unsolved::FactorsTooDense)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit);
}

#[test]
fn transient_states_have_no_probability() {
    let rates = [(0, 2, 5), (2, 0, 1), (2, 3, 1), (3, 1, 1), (1, 3, 2)];
    let generator = Generator::new(4, rates.map(|(from, to, rate)| (from, to, whole(rate))));
    let truth: Vector = ["0", "1/3", "0", "2/3"].map(exact).into_iter().collect();
    assert_eq!(stationary(&generator.unwrap()), Ok(truth));
}

#[test]
fn two_closed_classes_have_no_one_distribution() {
    let refusal = stationary(&Generator::new(2, []).unwrap()).unwrap_err();
    assert_eq!(refusal.to_string(), "the chain has 2 closed classes");
}
