//! The capacity in one parameter.

use super::{Line, TWO_PHASES, birth_death, breakdowns, when};
use crate::certificate::formula::Capacity;
use crate::chain::Parametric;
use crate::error::Result;
use crate::number::{exact, whole};
use crate::solve::parametric_capacity;

fn capacity(chain: &Parametric) -> Result<Capacity> {
    parametric_capacity(chain, "lambda", 30)
}

fn below(value: &str) -> Result<Capacity> {
    Ok(Capacity::Below(exact(value).into()))
}

#[test]
fn a_rational_capacity_is_exact() {
    assert_eq!(capacity(&breakdowns("1", "1/4", "1")), below("4/5"));
    assert_eq!(capacity(&birth_death("lambda", "1 - lambda")), below("1/2"));
    assert_eq!(
        capacity(&birth_death("lambda^3", "(1234567/89)^3")),
        below("1234567/89")
    );
    let pairs = Line {
        phases: 1,
        low: 2,
        width: 2,
    }
    .chain(|jobs, _| {
        vec![
            (jobs + 2, 0, "lambda".into()),
            (jobs.saturating_sub(1), 0, when(jobs > 0, "3")),
        ]
    });
    assert_eq!(capacity(&pairs), below("3/2"));
}

#[test]
fn an_irrational_capacity_is_enclosed() {
    // The server fails at each arrival's rate, so the capacity solves λ = 1/(1 + λ).
    let Ok(Capacity::Below(root)) = capacity(&breakdowns("1", "lambda", "1")) else {
        panic!("there is a capacity");
    };
    assert!(!root.is_exact() && root.has_digits(30));
    assert!((&(&root * &root) + &root).contains(&whole(1)));
}

#[test]
fn a_chain_that_is_stable_wherever_it_exists_has_no_limit() {
    for (up, down) in [
        ("lambda/(1 + lambda)", "1"),
        ("1", "2"),
        ("lambda*(1 - lambda)", "1/3"),
    ] {
        assert_eq!(
            capacity(&birth_death(up, down)),
            Ok(Capacity::Unlimited),
            "{up}"
        );
    }
}

#[test]
fn the_slowest_class_that_can_be_entered_sets_the_capacity() {
    let two_speeds = |switches: [&'static str; 2]| {
        TWO_PHASES.chain(|jobs, phase| {
            vec![
                (jobs + 1, phase, "lambda".into()),
                (
                    jobs.saturating_sub(1),
                    phase,
                    when(jobs > 0, ["3", "2"][phase]),
                ),
                (jobs, 1 - phase, when(jobs == 0, switches[phase])),
            ]
        })
    };
    assert_eq!(capacity(&two_speeds(["1", "1"])), below("2"));
    for (back, cause) in [("1", "may never reach"), ("0", "several closed classes")] {
        let error = capacity(&two_speeds(["0", back])).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn stability_that_is_no_threshold_is_refused_with_its_cause() {
    for (up, down, cause) in [
        ("1", "lambda", "stable at some values above"),
        ("3*lambda", "lambda^2 + 2", "stable at some values above"),
        ("2*lambda", "lambda^2 + 1", "stable at some values above"),
        ("lambda + 1", "1", "unstable at every value"),
        ("lambda", "lambda", "drift is zero"),
        ("(lambda - 1)^2", "4", "not one interval"),
        ("lambda", "mu", "all other parameters"),
    ] {
        let error = capacity(&birth_death(up, down)).unwrap_err().to_string();
        assert!(error.contains(cause), "{up}, {down}: {error}");
    }
}
