//! `verify --coq` on a certificate that names a queue: Coq holds it against its own rule.

use serde_json::{Value, json};

use crate::coq::{assert_both_reject, verify};
use crate::support::run_in;
use crate::verify::certificate;

const RELAXED: &str = "mkmn --n 4 --k 3 --t 2 --lambda 2/3 --mu 5/7";

#[track_caller]
fn assert_coq_prints_the_bounds(certificate: &Value) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("c.json"), certificate.to_string()).unwrap();
    let shown = run_in(folder.path(), "verify --coq --json c.json").passed();
    let shown: Value = serde_json::from_str(&shown).unwrap();
    assert_eq!(shown["coq"]["metrics"], shown["metrics"], "{shown}");
}

/// Exchanges two metrics wherever they are named, which leaves a true certificate of another model.
#[track_caller]
fn assert_swap_is_rejected(certificate: &Value) {
    let text = certificate.to_string().replace("\"job_delay\"", "\0");
    let text = text.replace("\"request_delay\"", "\"job_delay\"");
    let swapped = serde_json::from_str(&text.replace('\0', "\"request_delay\"")).unwrap();
    let run = verify(&swapped);
    assert_eq!(run.status, 1);
    let verdict = "\nCoq: rejected: condition `model` fails\n";
    assert!(run.stdout.ends_with(verdict), "{}", run.stdout);
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_each_rule_and_prints_its_bounds() {
    for queue in [RELAXED, "mkmn --n 3 --k 2 --t 0 --lambda 1 --max-jobs 7"] {
        assert_coq_prints_the_bounds(&certificate(queue));
    }
}

#[test]
#[ignore = "needs Coq"]
fn coq_rejects_swapped_rewards() {
    assert_swap_is_rejected(&certificate("bos --r 2 --lambda 1"));
    let truncated = "reservation --n 3 --k 2 --t 0 --lambda 1 --max-jobs 6";
    assert_swap_is_rejected(&certificate(truncated));
}

#[test]
#[ignore = "needs Coq"]
fn coq_rejects_a_chain_of_other_rates() {
    let exact = certificate("mkmn --n 3 --k 2 --t 1 --lambda 2/3 --mu 5/7");
    assert_both_reject(&exact, "/model/lambda", json!("1/3"), "model");
}

#[test]
#[ignore = "needs Coq"]
fn coq_says_when_it_has_no_rule() {
    let shown = verify(&certificate("replication --r 1 --lambda 1 --max-jobs 4")).passed();
    assert!(shown.ends_with("Coq does not: it has no rule for replication(1))\n"));
    assert!(!shown.contains("Coq's bounds"), "{shown}");
}

#[test]
#[ignore = "needs Coq"]
fn coq_bounds_the_mds_queue_by_its_own_two_chains() {
    let fresh = certificate("mds --n 3 --k 2 --lambda 1/2 --digits 3");
    let shown = verify(&fresh).passed();
    let covered = "by a theorem the MDS queue itself is stable, and the bounds are true of it";
    let verdict = format!("\nCoq: accepted ({covered})\n");
    assert!(shown.ends_with(&verdict), "{shown}");
    let delay = &fresh["metrics"]["request_delay"];
    let narrowed = delay["hi"].clone();
    assert_both_reject(&fresh, "/metrics/request_delay/lo", narrowed, "bounds");
    assert_both_reject(&fresh, "/problem/tails", json!([[], [1, 1]]), "closed");
    assert_both_reject(&fresh, "/model/lambda", json!("1/3"), "model");
}
