//! Certificates, from `solve` to `verify`.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Run, run, run_in};

pub const FINITE: &str = "bos --r 2 --lambda 1 --max-jobs 9";
pub const INFINITE: &str = "reservation --n 4 --k 2 --t 2 --lambda 1";

pub fn certificate(queue: &str) -> Value {
    certificate_in(tempfile::tempdir().unwrap().path(), queue, "job_delay")
}

/// Solves `problem` in `folder`. Its certificate must state `metric` as it is shown.
pub fn certificate_in(folder: &Path, problem: &str, metric: &str) -> Value {
    let line = format!("solve {problem} --certificate c.json --json");
    let shown = run_in(folder, &line).json();
    let stored: Value =
        serde_json::from_slice(&std::fs::read(folder.join("c.json")).unwrap()).unwrap();
    assert_eq!(stored["metrics"][metric], shown["metrics"][metric]);
    stored
}

pub fn vector(denominator: &str, numerators: [&str; 3]) -> Value {
    json!({"denominator": denominator, "numerators": numerators})
}

/// A fair race from state 0 to two absorbing states, with no reward and no metric.
pub fn bare_race() -> Value {
    json!({
        "version": 1,
        "model": null,
        "metrics": {},
        "problem": {
            "kind": "finite",
            "states": 3,
            "rates": [[0, 1, "1"], [0, 2, "1"]],
            "initial": vector("1", ["1", "0", "0"]),
            "rewards": {},
        },
        "witness": {
            "kind": "finite",
            "distribution": vector("2", ["0", "1", "1"]),
            "sojourn": vector("2", ["1", "0", "0"]),
        },
    })
}

pub fn verify(contents: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("c.json"), contents).unwrap();
    run_in(folder.path(), "verify c.json")
}

#[track_caller]
fn assert_rejected(queue: &str, changes: &[(&str, Value, &str)]) {
    let original = certificate(queue);
    for (place, replacement, condition) in changes {
        let mut altered = original.clone();
        *altered.pointer_mut(place).unwrap() = replacement.clone();
        let verdict = verify(&altered.to_string());
        assert_eq!(verdict.status, 1, "{place}: {}", verdict.stderr);
        assert!(
            verdict.stdout.contains(&format!("`{condition}`")),
            "{place}: {}",
            verdict.stdout
        );
    }
}

#[test]
fn fresh_certificates_of_every_kind_of_queue_are_accepted() {
    for queue in [
        FINITE,
        INFINITE,
        "bos --r 3 --lambda 1e-9 --mu 7/3",
        "mkmn --n 5 --k 3 --t 2 --lambda 2 --mu 2",
        "replication --r 2 --lambda 1/2",
        "replication --r 2 --lambda 3 --max-jobs 7",
    ] {
        assert!(
            verify(&certificate(queue).to_string())
                .passed()
                .starts_with("accepted")
        );
    }
}

#[test]
fn a_certificate_of_replication_covers_both_sides_and_ties_them_to_the_rule() {
    const QUEUE: &str = "replication --r 2 --lambda 1/2 --mu 3/2 --digits 6";
    let stated = &certificate(QUEUE)["metrics"];
    for metric in [
        "p_empty",
        "p_wait",
        "request_delay",
        "mean_jobs",
        "max_throughput",
    ] {
        assert!(stated[metric].is_object(), "{metric}");
    }
    assert_rejected(
        QUEUE,
        &[
            ("/metrics/request_delay/lo", json!("2"), "bounds"),
            ("/joint/witness/dip/numerators/0", json!("1"), "drift"),
            (
                "/joint/problem/rewards/request_delay/table/error",
                json!("0"),
                "model",
            ),
            ("/joint/problem/chain/start/1", json!(1), "model"),
            ("/model", json!(null), "shape"),
        ],
    );
}

#[test]
fn stored_certificates_of_version_1_are_still_accepted() {
    for name in ["finite", "infinite", "continued"] {
        run(&format!("verify tests/cli/certificate-1-{name}.json")).passed();
    }
}

#[test]
fn an_altered_finite_certificate_fails_the_right_condition() {
    assert_rejected(
        FINITE,
        &[
            ("/metrics", json!({}), "shape"),
            ("/problem/rates/0/1", json!(99), "shape"),
            ("/problem/rates/0/2", json!("-1"), "shape"),
            ("/problem/states", json!(100_000_000_000u64), "shape"),
            (
                "/witness/distribution/numerators/3",
                json!("-1"),
                "nonnegative",
            ),
            (
                "/witness/distribution/numerators/3",
                json!("1"),
                "normalised",
            ),
            ("/problem/rates/0/2", json!("2"), "balance"),
            ("/problem/rates", json!([]), "unique"),
            ("/metrics/p_empty/hi", json!("1/5"), "bounds"),
            ("/metrics/request_delay/lo", json!("2"), "bounds"),
            ("/metrics/p_empty/decimal", json!("0.2087"), "decimal"),
            ("/model/lambda", json!("2"), "model"),
            ("/model/max_jobs", json!(10), "model"),
        ],
    );
}

#[test]
fn an_altered_infinite_certificate_fails_the_right_condition() {
    assert_rejected(
        INFINITE,
        &[
            ("/metrics", json!({}), "shape"),
            ("/problem/phases", json!(0), "shape"),
            ("/witness/potentials", json!({}), "shape"),
            (
                "/witness/potentials/p_wait/table/numerators",
                json!([]),
                "shape",
            ),
            ("/witness/drift/numerators/1", json!("99999999"), "drift"),
            (
                "/witness/potentials/mean_jobs/polynomial/2/numerators/0",
                json!("1"),
                "tail",
            ),
            (
                "/witness/potentials/mean_jobs/polynomial/1/numerators/0",
                json!("1"),
                "tail",
            ),
            (
                "/witness/potentials/mean_jobs/polynomial/0/numerators/0",
                json!("1"),
                "tail",
            ),
            (
                "/witness/potentials/mean_jobs/table/numerators/0",
                json!("1"),
                "bounds",
            ),
            (
                "/witness/potentials/mean_jobs/table/numerators/30",
                json!("1"),
                "bounds",
            ),
            (
                "/metrics/request_delay/hi",
                json!("1756095793546529419287/1000000000000000000000"),
                "bounds",
            ),
            ("/metrics/max_throughput/lo", json!("2"), "bounds"),
            ("/model/t", json!(3), "model"),
            ("/model/policy", json!("mkmn"), "model"),
        ],
    );
}

#[test]
fn a_true_certificate_for_another_reward_is_not_the_models() {
    let mut swapped = certificate(INFINITE);
    for place in ["/metrics", "/problem/rewards", "/witness/potentials"] {
        let named = swapped.pointer_mut(place).unwrap();
        named["request_delay"] = named["job_delay"].clone();
    }
    assert!(verify(&swapped.to_string()).stdout.contains("`model`"));
}

#[test]
fn a_finite_chain_without_rewards_claims_its_distribution_and_no_more() {
    let shown = verify(&bare_race().to_string()).passed();
    assert!(shown.contains("no metric"), "{shown}");
    assert!(
        shown.contains("is the long-run distribution from"),
        "{shown}"
    );

    let mut bare = certificate(FINITE);
    bare["model"] = Value::Null;
    bare["metrics"] = json!({});
    bare["problem"]["rewards"] = json!({});
    let shown = verify(&bare.to_string()).passed();
    assert!(shown.contains("is the only stationary"), "{shown}");
    bare["problem"]["rates"][0][2] = json!("2");
    assert!(verify(&bare.to_string()).stdout.contains("`balance`"));
}

#[test]
fn what_is_no_certificate_is_refused() {
    let text = certificate(FINITE).to_string();
    verify(&text[..text.len() / 2]).refused("not a certificate");
    verify(&text.replace("\"version\":1", "\"version\":4")).refused("version 4");
    run("verify no-such-file.json").refused("no-such-file.json");
}
