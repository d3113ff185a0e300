//! `exactq simulate`.

use crate::support::run;

const MDS: &str = "simulate mds --n 2 --k 2 --lambda 1/2 --requests 1e5";

#[test]
fn json_marks_its_estimates_and_covers_the_fork_join_delay() {
    let json = run(&format!("{MDS} --tail 3 --json")).json();
    assert_eq!(json["kind"], "estimate");
    let delay = |field: &str| json["metrics"]["request_delay"][field].as_f64().unwrap();
    assert!((delay("estimate") - 23.0 / 8.0).abs() < 2.0 * delay("half_width"));
    let percentile = &json["metrics"]["request_delay_p99"]["estimate"];
    assert!(percentile.as_f64().unwrap() > 3.0 * delay("estimate"));
    assert!(json["tail"]["3"]["half_width"].as_f64().unwrap() > 0.0);
}

#[test]
fn text_says_that_it_is_an_estimate_and_repeats_with_its_seed() {
    let text = run(MDS).passed();
    assert!(text.starts_with("mds(2, 2), λ = 1/2, μ = 1\nEstimates by simulation"));
    assert_eq!(text, run(&format!("{MDS} --seed 1")).passed());
    assert_ne!(text, run(&format!("{MDS} --seed 2")).passed());
}

#[test]
fn an_unstable_queue_is_refused_with_its_exact_capacity() {
    run("simulate bos --r 2 --lambda 1.92").refused("capacity 48/25");
    run("simulate mds --n 10 --k 3 --lambda 5 --mu 1.5").refused("capacity 5 ");
    run("simulate replication --r 3 --lambda 3").refused("capacity 3 ");
    run("simulate reservation --n 60 --k 30 --t 9 --lambda 2").refused("mds(60, 30) is unstable");
}

#[test]
fn a_bounded_queue_takes_any_load_and_drops_as_erlangs_formula_says() {
    // Erlang's B formula at two servers and a load of 3 gives 9/17.
    let queue = "mmc --c 2 --lambda 3 --max-jobs 2 --requests 2e4";
    let dropped = &run(&format!("simulate {queue} --json")).json()["metrics"]["p_drop"];
    let [estimate, half_width] = ["estimate", "half_width"].map(|it| dropped[it].as_f64().unwrap());
    assert!((estimate - 9.0 / 17.0).abs() < 2.0 * half_width);
    let swept = run(&format!("sweep {queue} --simulate --metric p_drop --json")).json();
    assert_eq!(swept["rows"][0]["metrics"]["p_drop"], *dropped);
    run("simulate bos --r 2 --lambda 1 --metric p_drop").refused("`p_drop` is not a metric");
    run(&format!("{MDS} --max-jobs 8")).refused("use reservation or mkmn");
}

#[test]
fn doubts_about_a_run_are_warned_of() {
    let short = run("simulate mds --n 4 --k 2 --lambda 1.999 --requests 5000 --json");
    assert!(short.stderr.contains("too short"));
    assert_eq!(short.json()["settled"], false);
    let large = run("simulate reservation --n 60 --k 30 --t 9 --lambda 1 --requests 1000");
    assert!(large.stderr.contains("may be unstable"));
    large.passed();
}

#[test]
fn runs_outside_the_limits_are_refused() {
    run("simulate bos --r 2 --lambda 1 --requests 0").refused("number of requests is 0");
    run("simulate bos --r 2 --lambda 1e-400").refused("the rate lambda is outside");
    run("simulate mds --n 4e9 --k 2 --lambda 1").refused("number of servers");
    run("simulate bos --r 2 --lambda 1 --tail 1e15").refused("P(jobs > x)");
}

#[test]
fn a_tail_that_was_hardly_seen_is_not_settled() {
    let line = "simulate mds --n 1 --k 1 --lambda 0.5 --requests 1e5 --tail 2,16";
    let rare = run(&format!("{line} --json"));
    assert!(rare.stderr.contains("to settle P(jobs > 16),"));
    let json = rare.json();
    let settled = [&json, &json["tail"]["2"], &json["tail"]["16"]].map(|one| &one["settled"]);
    assert_eq!(settled, [false, true, false]);
    assert_eq!(run(line).passed().matches("(not settled)").count(), 1);
}
