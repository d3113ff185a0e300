//! The QBD solver on chains that no queue gives: periodic, reducible and stiff ones.

use serde_json::{Value, json};

use super::{QbdSolver, geometric};
use crate::certificate::{Certificate, Condition, Recurrence, Stationary};
use crate::chain::{Blocks, LevelFunction, MAX_DEGREE, Qbd, Rates};
use crate::error::ErrorKind;
use crate::number::{Enclosure, exact, whole};

/// Blocks as text: rows end with `;`, and diagonals are written as 0.
fn qbd([boundary, boundary_up, boundary_down, down, local, up]: [&str; 6]) -> Qbd {
    let block = |text: &&str| {
        let rows: Vec<Vec<_>> = text
            .split(';')
            .map(|row| row.split_whitespace().map(exact).collect())
            .collect();
        let entries = rows.iter().enumerate().flat_map(|(from, row)| {
            row.iter()
                .enumerate()
                .map(move |(to, rate)| (from, to, rate.clone()))
        });
        Rates::new(rows.len(), rows[0].len(), entries).unwrap()
    };
    Qbd::new(
        Blocks {
            boundary,
            boundary_up,
            boundary_down,
            down,
            local,
            up,
        }
        .map(block),
    )
    .unwrap()
}

/// The probability of state 0 and the mean level, with and without the attempts at fractions.
#[track_caller]
fn assert_solution(qbd: Qbd, expected: [&str; 2]) {
    let rewards = [
        LevelFunction::indicator(&qbd, 0),
        LevelFunction::level(&qbd),
    ];
    for solver in [
        QbdSolver::new(qbd.clone()),
        QbdSolver::new(qbd.clone()).map(QbdSolver::with_potentials_only),
        QbdSolver::with_rank_one_power(qbd, None),
    ] {
        let solver = solver.unwrap();
        for (mean, truth) in solver.means(&rewards, 40).unwrap().iter().zip(expected) {
            assert!(
                mean.contains(&exact(truth)) && mean.has_digits(40),
                "{mean} for {truth}"
            );
        }
        let named = [("level".to_owned(), rewards[1].clone())];
        solver
            .certificate(named.into(), 10)
            .unwrap()
            .check()
            .unwrap();
    }
}

#[test]
fn a_block_of_rank_one_gives_fractions() {
    let chain = qbd([
        "0 5; 6 0", "1 0; 2 0", "0 0; 3 4", "0 0; 3 4", "0 5; 3 0", "1 0; 2 0",
    ]);
    let means = QbdSolver::new(chain.clone())
        .unwrap()
        .means(&[LevelFunction::level(&chain)], 5);
    assert_eq!(means.unwrap(), [Enclosure::from(exact("2070/1547"))]);
    assert_solution(chain, ["272/1183", "2070/1547"]);
}

#[test]
fn a_phase_that_counts_the_level_modulo_three_changes_nothing() {
    let (down, up) = ("0 0 2; 2 0 0; 0 2 0", "0 1 0; 0 0 1; 1 0 0");
    let chain = qbd(["0", "0 1 0", "2; 2; 2", down, "0 0 0; 0 0 0; 0 0 0", up]);
    assert_eq!(chain.period(), 3);
    assert_solution(chain, ["1/2", "1"]);
}

#[test]
fn busy_periods_of_two_speeds_that_never_mix_are_weighed_by_their_lengths() {
    // Two M/M/1 queues, at loads 1/2 and 1/3, that share their empty state.
    let chain = qbd(["0", "1 1", "2; 3", "2 0; 0 3", "0 0; 0 0", "1 0; 0 1"]);
    assert_solution(chain, ["2/5", "11/10"]);
}

#[test]
fn a_slow_phase_that_no_rate_depends_on_changes_nothing() {
    let chain = qbd(["0", "1 0", "2; 2", "2 0; 0 2", "0 1/50; 1/70 0", "1 0; 0 1"]);
    assert_solution(chain, ["1/2", "1"]);
}

/// Two M/M/1 queues at load 1/2 that take turns: level and phase are independent, at any `switch` rate.
fn modulated(switch: &str) -> Qbd {
    let turns = format!("0 1{switch}; 3{switch} 0");
    let (down, up) = ("2 0; 0 10", "1 0; 0 5");
    qbd([&turns, up, down, down, &turns, up])
}

#[test]
fn phases_may_mix_at_any_speed() {
    for switch in ["e-500", "e-14", "e-4", "", "e14", "e500"] {
        assert_solution(modulated(switch), ["3/8", "1"]);
    }
}

/// The level to this power.
fn power(qbd: &Qbd, degree: usize) -> LevelFunction {
    let value = |index| whole(qbd.locate(index).0.pow(degree as u32));
    let values = (0..qbd.states_through(degree + 3)).map(value).collect();
    LevelFunction::interpolating(qbd, &values, degree)
}

#[test]
fn the_moments_of_a_queue_at_half_load_are_the_ordered_bell_numbers() {
    let (down, up) = ("0 0 2; 2 0 0; 0 2 0", "0 1 0; 0 0 1; 1 0 0");
    let periodic = qbd(["0", "0 1 0", "2; 2; 2", down, "0 0 0; 0 0 0; 0 0 0", up]);
    let single = qbd(["0", "1", "2", "2", "0", "1"]);
    for chain in [single, periodic, modulated(""), modulated("e-14")] {
        let rewards: Vec<_> = (0..=MAX_DEGREE).map(|k| power(&chain, k)).collect();
        let solver = QbdSolver::with_rank_one_power(chain, None).unwrap();
        let means = solver.means(&rewards, 25).unwrap();
        for (mean, truth) in means
            .iter()
            .zip([1, 1, 3, 13, 75, 541, 4683, 47293, 545835])
        {
            assert!(
                mean.contains(&whole(truth)) && mean.has_digits(25),
                "{mean}"
            );
        }
    }
}

#[test]
fn a_reward_that_dips_past_its_table_is_not_cut_to_its_first_values() {
    let chain = modulated("");
    let dipping = power(&chain, 2).plus(&LevelFunction::level(&chain).times(&whole(-100)));
    let wide = Enclosure::between(whole(-2_000), whole(2_000));
    assert_eq!(dipping.within_range(&chain, wide.clone()), wide);
}

#[test]
fn a_slowly_mixing_chain_gives_the_probability_of_a_state_on_a_high_level() {
    let chain = modulated("e-14");
    let reward = LevelFunction::indicator(&chain, chain.index(9, 1));
    let solver = QbdSolver::new(chain).unwrap().with_potentials_only();
    let means = solver.means(&[reward], 30).unwrap();
    assert!(means[0].contains(&exact("1/4096")) && means[0].has_digits(30));
}

#[test]
fn a_wide_enclosure_is_cut_to_the_values_that_its_reward_takes() {
    let chain = modulated("");
    let between = |lo, hi| Enclosure::between(exact(lo), exact(hi));
    let level = LevelFunction::level(&chain);
    for (reward, cut) in [
        (LevelFunction::indicator(&chain, 5), between("0", "1")),
        (level.times(&exact("-1")), between("-9", "0")),
        (level, between("0", "9")),
    ] {
        assert_eq!(reward.within_range(&chain, between("-9", "9")), cut);
    }
}

#[test]
fn a_continued_potential_and_a_table_enclose_the_same_irrational_mean() {
    let (down, local, up) = (
        "4 1 0; 0 2 0; 1 0 7",
        "0 1 0; 0 0 1; 2 0 0",
        "1 0 0; 0 3 1; 0 0 1",
    );
    let chain = qbd(["0 1; 1 0", "1 0 0; 0 1 1", "5 0; 1 1; 0 8", down, local, up]);
    let rewards = [
        LevelFunction::level(&chain),
        LevelFunction::indicator(&chain, 9),
    ];
    let solver = QbdSolver::new(chain.clone()).unwrap();
    let starts = solver.process.starts(&chain, &rewards).unwrap();
    let tables = solver.refine(&rewards, &starts, 60).unwrap();
    // With few bits the margin for G's error is all that keeps the truth inside.
    for (bits, digits) in [(12, 0), (24, 3), (60, 12), (150, 40)] {
        let continued = geometric::certify(&chain, &solver.process, &rewards, &starts, bits);
        for (wide, narrow) in continued.unwrap().unwrap().iter().zip(&tables) {
            assert!(wide.mean.encloses(&narrow.mean), "{bits}: {}", wide.mean);
            assert!(wide.mean.has_digits(digits), "{bits}: {}", wide.mean);
        }
    }
}

#[test]
fn a_transient_first_state_has_probability_zero() {
    let chain = qbd(["0 1; 0 0", "0; 1", "0 2", "2", "0", "1"]);
    let rewards = [0, 1].map(|state| LevelFunction::indicator(&chain, state));
    let solver = QbdSolver::new(chain.clone())
        .unwrap()
        .with_potentials_only();
    assert_eq!(
        solver.means(&rewards, 20).unwrap(),
        ["0", "1/2"].map(fraction)
    );
    let refined = QbdSolver::with_rank_one_power(chain, None).unwrap();
    let means = refined.means(&rewards, 20).unwrap();
    assert!(means[0].contains(&exact("0")) && means[0].hi() - means[0].lo() < exact("1e-100"));
    assert!(means[1].contains(&exact("1/2")) && means[1].has_digits(20));
}

fn fraction(text: &str) -> Enclosure {
    exact(text).into()
}

/// The probability of state 0 and the mean level, and their certificate.
fn certified(chain: Qbd) -> (Vec<Enclosure>, Value) {
    let rewards = [
        LevelFunction::indicator(&chain, 0),
        LevelFunction::level(&chain),
    ];
    let solver = QbdSolver::new(chain).unwrap();
    let means = solver.means(&rewards, 20).unwrap();
    let named = ["first".to_owned(), "level".to_owned()]
        .into_iter()
        .zip(rewards);
    let certificate = solver.certificate(named.collect(), 20).unwrap();
    certificate.check().unwrap();
    (means, serde_json::from_str(&certificate.to_json()).unwrap())
}

/// E₂/M/1, where each stage of an arrival has this rate and service has rate 1.
fn erlang_arrivals(stage: &str) -> Qbd {
    let (next, arrival) = (format!("0 {stage}; 0 0"), format!("0 0; {stage} 0"));
    qbd([&next, &arrival, "1 0; 0 1", "1 0; 0 1", &next, &arrival])
}

#[test]
fn erlang_arrivals_give_a_fraction_just_where_the_root_is_one() {
    let (means, _) = certified(erlang_arrivals("3/4"));
    assert_eq!(means[1], fraction("1/2"));
    // (1 + √5)/4.
    let (means, certificate) = certified(erlang_arrivals("1"));
    assert_eq!(means[1].decimal(20).unwrap(), "0.80901699437494742410");
    assert_eq!(certificate["version"], 1);
}

#[test]
fn staggered_setup_gives_fractions_though_its_g_is_irrational() {
    // The boundary is (0, 0), (1, 0), (1, 1) in jobs and servers on, and level j has j + 1 jobs.
    let chain = qbd([
        "0 1 0; 0 0 1/3; 1 0 0",
        "0 0 0; 1 0 0; 0 1 0",
        "0 0 0; 0 0 1; 0 0 2",
        "0 0 0; 0 1 0; 0 0 2",
        "0 1/3 0; 0 0 1/3; 0 0 0",
        "1 0 0; 0 1 0; 0 0 1",
    ]);
    let jobs = |index: usize| whole(chain.locate(index).0 + index.min(1));
    let jobs = LevelFunction::continuing(&chain, &(0..9).map(jobs).collect());
    let means = QbdSolver::new(chain).unwrap().means(&[jobs], 20).unwrap();
    assert_eq!(means, [fraction("13/3")]);
}

#[test]
fn a_distribution_gives_the_same_moments_as_potentials() {
    let chain = erlang_arrivals("3/4");
    let mut rewards: Vec<_> = (0..=MAX_DEGREE).map(|k| power(&chain, k)).collect();
    rewards.push(LevelFunction::indicator(&chain, 41));
    let fractions = QbdSolver::new(chain.clone()).unwrap().means(&rewards, 20);
    let enclosures = QbdSolver::with_rank_one_power(chain, None)
        .unwrap()
        .means(&rewards, 20);
    for (fraction, enclosure) in fractions.unwrap().iter().zip(enclosures.unwrap()) {
        assert!(fraction.is_exact() && enclosure.encloses(fraction) && enclosure.has_digits(20));
    }
}

#[test]
fn an_altered_distribution_fails_the_right_condition() {
    let (_, fresh) = certified(erlang_arrivals("3/4"));
    let recurrence = |entries: &[&str]| json!({"denominator": "4", "numerators": entries});
    for (place, replacement, condition) in [
        ("/version", json!(1), Condition::Shape),
        ("/witness/distribution", json!(null), Condition::Shape),
        (
            "/witness/distribution/table/numerators",
            json!([]),
            Condition::Shape,
        ),
        (
            "/witness/distribution/coefficients",
            recurrence(&["1", "0", "0"]),
            Condition::Shape,
        ),
        (
            "/witness/distribution/coefficients",
            recurrence(&["4"]),
            Condition::Decay,
        ),
        (
            "/witness/distribution/coefficients",
            recurrence(&["2"]),
            Condition::Normalised,
        ),
        ("/problem/boundary/0/2", json!("1"), Condition::Balance),
        ("/problem/down/1/2", json!("2"), Condition::Balance),
        ("/metrics/level/lo", json!("2/3"), Condition::Bounds),
    ] {
        assert_fails(&fresh, place, replacement, condition);
    }
}

#[test]
fn a_distribution_on_one_of_two_classes_is_not_the_chains() {
    let chain = qbd(["0 0; 0 0", "1; 0", "2 0", "2", "0", "1"]);
    let recurrence = Recurrence {
        table: ["1/2", "0", "1/4"].map(exact).into_iter().collect(),
        coefficients: [exact("1/2")].into_iter().collect(),
    };
    let refused = Stationary::new(&chain, recurrence);
    assert_eq!(refused.err().unwrap().condition, Condition::Unique);
}

#[test]
fn a_phase_that_never_returns_has_probability_zero_until_the_witness_is_altered() {
    let local = "0 1 0; 0 0 1; 0 1 0";
    let (down, up) = ("2 0 0; 0 2 0; 0 0 2", "1/2 0 0; 0 3/2 0; 0 0 1/2");
    let (means, fresh) = certified(qbd([local, up, down, down, local, up]));
    assert!(means[0] == fraction("0") && !means[1].is_exact());
    let holds = |bits: &str| json!(Vec::from_iter(bits.chars().map(|bit| bit == '1')));
    for (place, replacement, condition) in [
        ("/version", json!(1), Condition::Shape),
        ("/witness/support/levels", json!(u64::MAX), Condition::Shape),
        ("/witness/support/holds", holds("011"), Condition::Shape),
        ("/witness/support/holds", holds("111111"), Condition::Shape),
        (
            "/witness/support/holds",
            holds("011010"),
            Condition::Support,
        ),
        (
            "/witness/support/holds",
            holds("000000"),
            Condition::Support,
        ),
        ("/problem/boundary_down/1/1", json!(0), Condition::Support),
        (
            "/problem/rewards/first/table/numerators/1",
            json!("1"),
            Condition::Shape,
        ),
        ("/metrics/first/lo", json!("1/9"), Condition::Bounds),
    ] {
        assert_fails(&fresh, place, replacement, condition);
    }
}

#[track_caller]
fn assert_fails(fresh: &Value, place: &str, replacement: Value, condition: Condition) {
    let mut altered = fresh.clone();
    *altered.pointer_mut(place).expect(place) = replacement;
    let failure = Certificate::from_json(&altered.to_string())
        .unwrap()
        .check()
        .unwrap_err();
    assert_eq!(failure.condition, condition, "{place}: {failure}");
}

#[test]
fn a_queue_that_closes_for_good_ends_empty() {
    let (down, up) = ("2 0; 0 3", "1 0; 0 1");
    let chain = qbd(["0 0; 1 0", "0 0; 1 0", "0 2; 0 3", down, "0 1; 1 0", up]);
    assert_eq!(certified(chain).0, ["1", "0"].map(fraction));
}

/// M/M/1 with arrivals at rate 1, served at rate `slow` up to `threshold` jobs and at rate 2 past it.
fn threshold(threshold: usize, slow: &str) -> Qbd {
    let ups = (0..threshold).map(|jobs| (jobs, jobs + 1, whole(1)));
    let downs = (0..threshold).map(|jobs| (jobs + 1, jobs, exact(slow)));
    let single = |rate| Rates::new(1, 1, [(0, 0, whole(rate))]).unwrap();
    let states = threshold + 1;
    Qbd::new(Blocks {
        boundary: Rates::new(states, states, ups.chain(downs)).unwrap(),
        boundary_up: Rates::new(states, 1, [(threshold, 0, whole(1))]).unwrap(),
        boundary_down: Rates::new(1, states, [(0, threshold, whole(2))]).unwrap(),
        down: single(2),
        local: single(0),
        up: single(1),
    })
    .unwrap()
}

#[test]
fn a_threshold_far_from_zero_still_gives_fractions() {
    // At critical load the states up to the threshold are equally likely, and those past it weigh as one.
    assert_eq!(
        certified(threshold(5_000, "1")).0,
        ["1/5002", "1/2501"].map(fraction)
    );
}

#[test]
fn batches_of_hundreds_give_the_fraction_of_pollaczek_and_khinchine() {
    // Level j holds the states of 300j to 300j + 299 jobs.
    let size = 300;
    let block = |entries: Vec<_>| Rates::new(size, size, entries).unwrap();
    let local = block((1..size).map(|jobs| (jobs, jobs - 1, whole(1))).collect());
    let up = block(
        (0..size)
            .map(|jobs| (jobs, jobs, exact("1/1000")))
            .collect(),
    );
    let down = block(vec![(0, size - 1, whole(1))]);
    let blocks = Blocks {
        boundary: &local,
        boundary_up: &up,
        boundary_down: &down,
        down: &down,
        local: &local,
        up: &up,
    };
    let chain = Qbd::new(blocks.map(|&block| block.clone())).unwrap();
    let jobs = LevelFunction::continuing(&chain, &(0..3 * size).map(whole).collect());
    let means = QbdSolver::new(chain).unwrap().means(&[jobs], 20).unwrap();
    assert_eq!(means, [fraction("129/2")]);
}

#[test]
fn one_class_that_drifts_up_makes_the_chain_unstable() {
    let chain = qbd(["0", "1 1", "2; 1/2", "2 0; 0 1/2", "0 0; 0 0", "1 0; 0 1"]);
    assert_eq!(
        QbdSolver::new(chain).err().unwrap().kind(),
        ErrorKind::Unstable
    );
}

#[test]
fn two_queues_that_never_meet_are_refused() {
    let chain = qbd([
        "0 0; 0 0", "1 0; 0 1", "2 0; 0 3", "2 0; 0 3", "0 0; 0 0", "1 0; 0 1",
    ]);
    let level = LevelFunction::level(&chain);
    let error = QbdSolver::new(chain)
        .and_then(|solver| solver.means(&[level], 20))
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("no single stationary distribution: it has 2 closed classes")
    );
}

/// The solver for a chain that is taken to have many phases.
fn without_dense_matrices(qbd: Qbd) -> QbdSolver {
    QbdSolver {
        has_many_phases: true,
        ..QbdSolver::with_rank_one_power(qbd, None).unwrap()
    }
}

#[test]
fn a_mean_from_one_sided_potentials_is_certified_and_needs_both() {
    let qbd = modulated("1");
    let reward = LevelFunction::level(&qbd);
    let truth = QbdSolver::new(qbd.clone()).unwrap();
    let truth = truth.means(std::slice::from_ref(&reward), 40).unwrap();
    let named = [("level".to_owned(), reward)].into();
    let certificate = without_dense_matrices(qbd).certificate(named, 25).unwrap();
    certificate.check().unwrap();
    let stated = &certificate.metrics["level"];
    let mean = Enclosure::between(stated.lo.clone(), stated.hi.clone());
    assert!(mean.has_digits(25) && mean.encloses(&truth[0]));
    for (lost, kept, condition) in [
        ("above", "below", Condition::Tail),
        ("below", "above", Condition::Bounds),
    ] {
        let mut forged: Value = serde_json::from_str(&certificate.to_json()).unwrap();
        let sides = &mut forged["witness"]["one_sided"]["level"];
        sides[lost] = sides[kept].clone();
        let forged = Certificate::from_json(&forged.to_string()).unwrap();
        assert_eq!(forged.check().unwrap_err().condition, condition);
    }
}

#[test]
fn sweeps_give_way_where_they_cannot_settle_a_mean() {
    let qbd = modulated("1");
    let square = [power(&qbd, 2)];
    assert!(super::many_phases::certify(&qbd, &square, 20).is_none());
    assert!(without_dense_matrices(qbd).means(&square, 20).unwrap()[0].has_digits(20));
}
