//! The values of a parameter at which a model loses a transition, or divides by zero.

use super::{assert_refused, assert_verdicts, judged};
use crate::claim::Verdict::{Holds, Undecided};

/// A model that moves from 0 to 1 and back at these rates.
fn switch(lines: &str, on: &str, off: &str) -> String {
    format!(
        "{lines}\n[define]\non = \"chain('m').p(1)\"\n[models]\nm = '''ctmc const double a;
        module m n : [0..1]; [] n = 0 -> {on} : (n' = 1); [] n = 1 -> {off} : (n' = 0); endmodule
        rewards n = 1 : pow(a - 5, -1)*(a - 5); endrewards'''"
    )
}

#[test]
fn a_formula_stands_for_the_chain_at_a_zero_rate_only_if_they_agree() {
    let at_zero = "for = { a = 0 }";
    assert_verdicts(
        &switch(at_zero, "a", "0"),
        Undecided,
        &[
            "peak(a in 0..1, 1 - on) == 0",
            "peak_at(a in 0..1, a*(on - 2) - on) == 0",
            "derivative(a, on) == 0",
        ],
    );
    assert_verdicts(
        &switch(at_zero, "a", "0"),
        Holds,
        &[
            "on == 0 and limit(a to 0, on) == 1",
            "peak(a in 1/9..1, 1 - on) == 0",
        ],
    );
    assert_verdicts(
        &switch(at_zero, "a", "1 - a"),
        Holds,
        &["peak(a in 0..1, on) == 1 == peak(a in 0..1, 1 - on) == derivative(a, on)"],
    );
    let statement = "peak(a in 1/4..1, 1 - on) == 0";
    assert_verdicts(&switch("", "1 - a", "0"), Undecided, &[statement]);
    let inside = judged(&switch("", "(2*a - 1)*(2*a - 1)", "0"), statement);
    assert!(!inside.is_ok_and(|finding| finding.verdict != Undecided));
}

#[test]
fn a_proof_leaves_out_the_poles_that_cancel_inside_the_model() {
    let lines = switch(
        "for = { a = 1 }\nidentity = 'a'",
        "a",
        "(a - 3*n)/(a - 3*n)",
    );
    let cases = judged(&lines, "on == a/(a + 1)").unwrap().proved_for;
    assert_eq!(cases[0].poles, ["a - 3", "a - 5"]);
}

#[test]
fn no_root_or_peak_lies_where_the_function_has_no_value() {
    assert_verdicts(
        "",
        Undecided,
        &[
            "root(x in 0..2, (x - 1)^2/(x - 1)) == 1",
            "root(x in 0..inf, (x^2 - 2)^2*(x^2 - 2)^(-1)) > 1",
            "peak(x in 0..2, -(x - 1)^3/(x - 1)) == 0",
            "root(x in -1/2..1/2, mmc(1, lambda = 1 - x^2).p_empty) == 0",
            "peak_at(x in -1/2..1/2, -mmc(1, lambda = 1 - x^2).p_empty) == 0",
        ],
    );
    assert_verdicts(
        "",
        Holds,
        &[
            "root(x in 0..3, (x - 1)*(x - 2)/(x - 1)) == 2",
            "peak(x in 0..2, (x^2 - 1)/(x - 1)) == 3 and peak(x in 0..2, (x - 1)/(x - 1)) == 1",
            "peak(lambda in 0..1, (1 - lambda)*mmc(1).mean_jobs) == 1",
            "peak(lambda in 0..1, -mmc(1).mean_jobs/lambda) == -1",
        ],
    );
}

#[test]
fn a_function_has_no_slope_where_it_has_no_value() {
    for (grid, formula, cause) in [
        ("a = 1", "(a^2 - 1)/(a - 1)", "division by zero"),
        (
            "a = 1",
            "mmc(1, lambda = a).p_empty",
            "a < 1, which fails at a = 1",
        ),
        // `on` is 1 at every positive rate, and 0 here.
        ("a = 0", "1/on", "division by zero"),
    ] {
        let lines = switch(&format!("for = {{ {grid} }}"), "a", "0");
        assert_refused(&lines, &format!("derivative(a, {formula}) < 9"), cause);
    }
}
