//! A formula is used only where it is valid: at stable loads, positive rates and whole sizes.

use super::{assert_refused, assert_verdicts, audited, judged};
use crate::claim::Verdict::{Holds, Proved, Refuted, Undecided};
use crate::error::ErrorKind;

const MODELS: &str = r#"
[models]
two = '''ctmc const double lambda; const double l2;
module m n : int; [] true -> lambda + l2 : (n'=n+1); [] n>0 -> 6 : (n'=n-1); endmodule'''
pool = '''ctmc const int k;
module m s : [0..1]; [] s=0 -> k : (s'=1); [] s=1 -> 1 : (s'=0); endmodule'''
loss = '''ctmc const double lambda;
module m n : [0..1]; [] n=0 -> lambda : (n'=1); [] n=1 -> 1 : (n'=0); endmodule'''
split = '''ctmc const double p; const double q;
module m s : [0..3]; [] s=0 -> p : (s'=1) + q : (s'=2) + 1-p-q : (s'=3); [] s>0 -> 1 : (s'=0); endmodule'''
coin = '''dtmc const double p; const double q;
module m s : [0..1]; [] true -> p : (s'=1) + q : (s'=0); endmodule'''
"#;

#[test]
fn a_queue_that_is_unstable_near_a_point_has_no_limit_or_slope_there() {
    for (grid, formula) in [
        (
            "load = 2, lambda = 'load*mu'",
            "limit(mu to 0, mmc(1).mean_jobs)",
        ),
        (
            "a = 1",
            "limit(s to inf, mmc(1, lambda = 2/s, mu = 1/s).p_empty)",
        ),
        ("a = 1", "limit(lambda to 3, mmc(1).mean_jobs)"),
        ("a = 1", "limit(x to 0, mmc(1, lambda = 1 + x^2).p_empty)"),
        (
            "x = 0",
            "derivative(x, mmc(1, lambda = 2*x, mu = x).p_empty)",
        ),
        ("l2 = 6", "limit(lambda to 0, chain('two').p(0))"),
    ] {
        let lines = format!("for = {{ {grid} }}{MODELS}");
        let error = judged(&lines, &format!("{formula} < 9")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unstable, "{formula}: {error}");
    }
    let negative = "limit(x to 0, mmc(1, lambda = -x^2).p_empty) == 1";
    assert_refused("", negative, "which fails near x = 0");
}

#[test]
fn a_limit_or_a_slope_is_taken_from_the_sides_inside_the_domain() {
    assert_verdicts(
        "for = { lambda = 0 }",
        Holds,
        &[
            "limit(lambda to 1, mmc(1).mean_jobs) == inf",
            "limit(mu to 1, -mmc(1, lambda = 1).mean_jobs) == -inf",
            "limit(lambda to 0, 1/mmc(1).mean_jobs) == inf == limit(x to 0, 1/x^2)",
            "limit(mu to 0, mmc(1, lambda = mu/2).mean_jobs) == 1",
            "limit(x to 0, mmc(1, lambda = 1, mu = 1/x).p_empty) == 1",
            "derivative(lambda, mmc(1).mean_jobs) == 1",
        ],
    );
}

#[test]
fn an_interval_may_be_unbounded() {
    assert_verdicts(
        MODELS,
        Holds,
        &[
            // M/M/1/1 carries λ/(1 + λ), and at a cost of 1/9 for each arrival is best at λ = 2.
            "peak(lambda in 0..inf, lambda*(1 - mmc(1, max_jobs = 1).p_drop)) == 1",
            "peak_at(lambda in 0..inf, chain('loss').p(1)) == inf",
            "peak_at(lambda in 0..inf, chain('loss').p(1) - lambda/9) == 2",
            "peak(lambda in 0..inf, chain('loss').p(1) - lambda/2) ~= 3/2 - sqrt(2)",
            "root(lambda in 1..inf, chain('loss').p(0) - 1e-12) == 10^12 - 1",
            "peak_at(x in -inf..-1, -(x + 5)^2) == -5 and peak_at(x in -inf..inf, x/(x^2 + 2)) ~= sqrt(2)",
        ],
    );
    assert_verdicts("", Undecided, &["peak(x in 0..inf, x) > 0"]);
    assert_refused(
        "",
        "peak(lambda in 0..inf, mmc(1).p_empty) == 1",
        "lambda < 1",
    );
    assert_refused("", "peak(x in inf..inf, 1/x) == 0", "start below its end");
}

#[test]
fn an_end_at_which_a_rate_is_zero_earns_no_warning() {
    let audit = audited(MODELS, "peak(lambda in 0..1, chain('loss').p(0)) == 1").unwrap();
    assert!(
        audit.passed() && audit.warnings.is_empty(),
        "{:?}",
        audit.warnings
    );
}

#[test]
fn a_size_or_an_int_constant_is_never_a_real_variable() {
    let lines = format!("for = {{ c = 2, k = 2 }}{MODELS}");
    for formula in [
        "peak_at(c in 1..10, mmc(c).max_throughput - c^2/7)",
        "peak(c in 1..5/2, mmc(c).max_throughput)",
        "peak(x in 1..3, mmc(x/2).max_throughput)",
        "root(c in 1..10, mmc(c).max_throughput - 7/2)",
        "limit(c to 7/2, mmc(c).max_throughput)",
        "derivative(c, bos(c).max_throughput)",
        "peak(k in 1..9, chain('pool').p(1) - k/7)",
        "limit(k to 1/2, chain('pool').p(1))",
        "derivative(k, chain('pool').p(1))",
    ] {
        assert_refused(&lines, &format!("{formula} > 0"), "is an integer >= 1");
    }
    assert_verdicts(
        &lines,
        Holds,
        &[
            "peak_at(c in 1..10, mmc(c).max_throughput - c^2/6) == 3",
            "peak(k in 1..9, chain('pool').p(1)) == 9/10",
            "peak(k in 1..inf, chain('pool').p(1)) == 1 == limit(k to inf, chain('pool').p(1))",
        ],
    );
    let finding = judged(
        &format!("identity = 'k'\n{lines}"),
        "chain('pool').p(0) == 1/(k + 1)",
    );
    assert_eq!(
        finding.unwrap().proved_for[0].domain,
        ["k is an integer >= 1"]
    );
}

#[test]
fn a_capacity_never_freezes_an_input_that_was_computed_from_lambda() {
    let lines = |grid: &str| format!("for = {{ {grid} }}{MODELS}");
    for (grid, statement) in [
        (
            "lambda = 1",
            "chain('two', l2 = 2*lambda).max_throughput == 4",
        ),
        (
            "lambda = 1, l2 = '2*lambda'",
            "chain('two').max_throughput == 4",
        ),
        (
            "lambda = 1, a = '2*lambda'",
            "chain('two', l2 = a).max_throughput == 4",
        ),
        (
            "lambda = 1",
            "all(l2 in [2*lambda], chain('two').max_throughput == 4)",
        ),
        (
            "a = 1",
            "all(lambda in [1], chain('two', l2 = 2*lambda).max_throughput == 4)",
        ),
        (
            "lambda = 1",
            "all(q in [chain('two', l2 = 2*lambda)], q.max_throughput == 4)",
        ),
    ] {
        assert_refused(&lines(grid), statement, "`l2` was computed from it");
    }
    let defined = format!("[define]\nl2 = '2*lambda'{MODELS}");
    assert_verdicts(&defined, Holds, &["chain('two').max_throughput == 2"]);
    assert_verdicts(
        &lines("a = 1, lambda = 'a', l2 = '2*a'"),
        Holds,
        &["chain('two').max_throughput == 4 and chain('two', l2 = 2*lambda).mean_n == 1"],
    );
}

#[test]
fn the_capacity_of_a_built_in_queue_never_freezes_such_a_mu() {
    let (grid, plain) = ("for = { lambda = 1 }", "mmc(1).max_throughput == 2");
    for (lines, statement) in [
        ("for = { lambda = 1, mu = '2*lambda' }", plain),
        (
            "for = { lambda = 1, a = '2*lambda' }\n[define]\nmu = 'a'",
            plain,
        ),
        (grid, "mmc(1, mu = 2*lambda).max_throughput == 2"),
        (grid, "all(mu in [2*lambda], mmc(1).max_throughput == 2)"),
    ] {
        assert_refused(lines, statement, "`mu` was computed from it");
    }
    assert_verdicts(
        "for = { lambda = 1, mu = '2*lambda' }",
        Holds,
        &["mmc(1).mean_jobs == 1 and mmc(1, mu = 3).max_throughput == 3"],
    );
}

#[test]
fn inputs_that_depend_on_one_parameter_keep_their_relation_in_the_model() {
    let lines = format!("for = {{ p = 0.25, q = '1 - p' }}\nidentity = 'p'{MODELS}");
    assert_verdicts(
        &lines,
        Proved,
        &[
            "chain('split').query('S=? [ s=1 ]') == p/2 == chain('split').p(1)",
            "chain('split').query('P=? [ F s=3 ]') == 0",
            "chain('coin').p(1) == p",
        ],
    );
}

#[test]
fn a_rate_that_is_zero_in_a_state_leaves_a_deadlock_there_for_all_values() {
    let lines = r#"[define]
p = """chain('m').query('P=? [ F "deadlock" ]')"""
[models]
m = '''ctmc const double mu; module m s : [0..3] init 3; [] true -> s*mu : (s'=s-1); endmodule'''"#;
    assert_verdicts(lines, Refuted, &["peak(mu in 1..2, p) == 0"]);
    assert_verdicts(lines, Holds, &["limit(mu to inf, p) == 1"]);
}
