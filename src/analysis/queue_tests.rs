//! Queues against classical formulas, and against themselves solved another way.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Question, System};
use crate::number::{Enclosure, Rational, exact, whole};
use crate::queue::{Family, InfiniteChain, Metric, Model, Queue};
use crate::solve::{QbdSolver, capacity};

fn queue(model: Model, lambda: &Rational, mu: &Rational) -> Queue {
    Queue::new(model, lambda.clone(), mu.clone()).unwrap()
}

fn metric(queue: &Queue, metric: Metric, digits: u32) -> Enclosure {
    System::solved(queue.clone())
        .unwrap()
        .value(metric, digits)
        .unwrap()
}

/// The queue at a share of its capacity.
fn loaded(model: Model, share: &Rational, mu: &Rational) -> Queue {
    queue(model, &(capacity(model, mu).unwrap() * share), mu)
}

fn model() -> impl Strategy<Value = Model> {
    (any::<bool>(), 0..3u32, 1..4u32, 0..3u32).prop_map(|(reserves, spare, k, t)| match reserves {
        true => Model::Reservation { n: k + spare, k, t },
        false => Model::Mkmn { n: k + spare, k, t },
    })
}

fn rate() -> impl Strategy<Value = Rational> {
    (1..50, 1..50).prop_map(|(above, below)| whole(above) / whole(below))
}

fn share() -> impl Strategy<Value = Rational> {
    (1..100).prop_map(|percent| whole(percent) / whole(100))
}

/// Erlang's C formula, through the recurrence for his B formula.
fn erlang_c(servers: u32, offered: &Rational) -> Rational {
    let blocked = (1..=servers).fold(whole(1), |last, count| {
        offered * &last / (whole(count) + offered * &last)
    });
    &blocked / (whole(1) - offered / whole(servers) * (whole(1) - &blocked))
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn more_digits_stay_consistent_with_fewer(model in model(), share in share(), mu in rate()) {
        let solver = System::solved(loaded(model, &share, &mu)).unwrap();
        let [coarse, fine] = [5, 60].map(|digits| solver.values(&Metric::MEANS.map(Question::from), digits).unwrap());
        for (coarse, fine) in coarse.iter().zip(&fine) {
            prop_assert!(coarse.has_digits(5) && fine.has_digits(60) && coarse.intersect(fine).is_some());
        }
    }

    #[test]
    fn truncated_answers_converge_to_the_enclosure(model in model(), mu in rate()) {
        let queue = loaded(model, &exact("1/4"), &mu);
        let limit = System::new(queue.clone()).values(&Metric::MEANS.map(Question::from), 30).unwrap();
        let errors = |jobs| {
            let solver = System::solved(queue.clone().truncated(jobs).unwrap()).unwrap();
            let values = solver.values(&Metric::MEANS.map(Question::from), 30).unwrap();
            let error = |(value, limit): (&Enclosure, &Enclosure)| num_traits::abs(value.lo() / limit.lo() - whole(1));
            values.iter().zip(&limit).map(error).max().unwrap()
        };
        let (near, far) = (errors(60), errors(15));
        prop_assert!(near < exact("1e-10") && near * whole(1000) < far);
    }

    #[test]
    fn scaling_both_rates_divides_the_delays_and_keeps_the_rest(model in model(), share in share(), mu in rate(), factor in rate()) {
        let [slow, fast] = [mu.clone(), &mu * &factor].map(|mu| System::solved(loaded(model, &share, &mu)).unwrap());
        for metric in Metric::MEANS {
            let is_time = matches!(metric, Metric::JobDelay | Metric::RequestDelay);
            let scaled = fast.value(metric, 20).unwrap().times(&if is_time { factor.clone() } else { whole(1) });
            prop_assert!(scaled.intersect(&slow.value(metric, 20).unwrap()).is_some());
        }
    }

    #[test]
    fn one_job_a_request_is_erlang_c(n in 1..12u32, t in 0..3u32, share in share(), mu in rate()) {
        for model in [Model::Reservation { n, k: 1, t }, Model::Mkmn { n, k: 1, t }] {
            let queue = loaded(model, &share, &mu);
            let waiting = erlang_c(n, &(queue.lambda() / &mu));
            let delay = &waiting / (whole(n) * &mu - queue.lambda()) + mu.recip();
            prop_assert_eq!(metric(&queue, Metric::PWait, 5), waiting.into());
            prop_assert_eq!(metric(&queue, Metric::RequestDelay, 5), delay.into());
        }
    }

    #[test]
    fn split_merge_follows_pollaczek_khinchine(k in 1..7u32, share in share(), mu in rate()) {
        let queue = loaded(Model::Reservation { n: k, k, t: 0 }, &share, &mu);
        let stages = (1..=k).map(|count| (whole(count) * &mu).recip());
        let mean: Rational = stages.clone().sum();
        let second_moment = stages.map(|stage| &stage * &stage).sum::<Rational>() + &mean * &mean;
        let waiting = queue.lambda() * second_moment / (whole(2) * (whole(1) - queue.lambda() * &mean));
        prop_assert_eq!(metric(&queue, Metric::RequestDelay, 5), (waiting + mean).into());
    }

    #[test]
    fn refinement_encloses_the_fractions_of_the_exact_path(model in model(), share in share(), mu in rate()) {
        let queue = loaded(model, &share, &mu);
        let chain = InfiniteChain::new(&queue).unwrap();
        let rule = chain.rule();
        prop_assume!(rule.family == Family::Mkmn || rule.t == 0 || rule.k == 1 || (rule.k, rule.t) == (2, 1));
        let fraction = metric(&queue, Metric::RequestDelay, 5);
        let refined = QbdSolver::with_rank_one_power(chain.qbd().clone(), None).unwrap();
        let refined = refined.means(&[chain.reward(Metric::RequestDelay)], 30).unwrap().remove(0);
        prop_assert!(fraction.is_exact() && refined.encloses(&fraction) && refined.has_digits(30));
    }
}

#[test]
fn the_count_of_phases_is_exact_for_reservation_and_within_a_factor_of_two_otherwise() {
    let sizes = (1..=7).flat_map(|k| (0..=4).map(move |t| (k, t)));
    for (k, t) in sizes {
        let phases = |model| {
            let chain = InfiniteChain::new(&queue(model, &whole(1), &whole(1))).unwrap();
            (chain.rule().phase_count(), chain.qbd().phases() as u128)
        };
        for n in [k, k + 3] {
            let (counted, built) = phases(Model::Reservation { n, k, t });
            assert_eq!(counted, built, "({n}, {k}, {t})");
            let (counted, built) = phases(Model::Mkmn { n, k, t });
            assert!((built..=2 * built).contains(&counted), "({n}, {k}, {t})");
        }
    }
}

#[test]
fn two_and_four_servers_have_their_textbook_delays() {
    for (n, delay) in [(2, "20/19"), (4, "7924/37433")] {
        let queue = queue(Model::Mkmn { n, k: 1, t: 0 }, &whole(9), &whole(5));
        assert_eq!(metric(&queue, Metric::RequestDelay, 5), exact(delay).into());
    }
}

#[test]
fn replication_on_two_servers_is_the_fork_join_queue() {
    for (lambda, mu) in [("1/100", "1"), ("3/4", "1"), ("12/5", "3")] {
        let (lambda, mu) = (exact(lambda), exact(mu));
        let solver = System::solved(queue(Model::Replication { r: 1 }, &lambda, &mu)).unwrap();
        let values = solver
            .values(
                &[Metric::RequestDelay, Metric::PEmpty].map(Question::from),
                6,
            )
            .unwrap();
        let load = &lambda / &mu;
        assert!(values[0].contains(&((whole(12) - &load) / (whole(8) * (mu - lambda)))));
        // Flatto and Hahn: both sides are empty with probability (1 − ρ)^(3/2).
        assert!((&values[1] * &values[1]).contains(&(whole(1) - load).pow(3)));
        assert!(values.iter().all(|value| value.has_digits(6)));
    }
}

#[test]
fn replication_has_six_digits_at_four_fifths_of_its_capacity() {
    let queue = queue(Model::Replication { r: 10 }, &whole(8), &whole(1));
    assert!(metric(&queue, Metric::RequestDelay, 6).has_digits(6));
}

#[test]
fn truncated_replication_converges_to_the_enclosure() {
    let queue = queue(Model::Replication { r: 3 }, &exact("2/3"), &whole(2));
    let limits = System::new(queue.clone())
        .values(&Metric::MEANS.map(Question::from), 12)
        .unwrap();
    let truncated = System::solved(queue.truncated(22).unwrap()).unwrap();
    for (value, limit) in truncated
        .values(&Metric::MEANS.map(Question::from), 12)
        .unwrap()
        .iter()
        .zip(limits)
    {
        assert!(value.hull(&limit).has_digits(7), "{value} and {limit}");
    }
}
