use super::{assert_refused, assert_verdicts, judged};
use crate::claim::Verdict::{Holds, Refuted, Undecided};

const RATES: &str = "for = { lambda = 1 }";

#[test]
fn arithmetic_is_exact() {
    let statements = [
        "0.1 + 0.2 == 0.3",
        "-2^2 == -4 and 2^-2 == 1/4 and 0^0 == 1 and (-1)^(10^30 + 1) == -1",
        "-7 mod 3 == 2 and 7/2 mod 1 == 1/2 and floor(-1/2) == -1 and ceil(1/2) == 1",
        "factorial(5) == 120 and binomial(5, 2) == 10 and binomial(2, 5) == 0 and harmonic(3) == 11/6",
        "abs(-3) == max(1, 3, 2) and min([4, 3]) == 3 and max(i in 1..5 where i < 4, i) == 3",
        "sum(i in 1..0, i) == 0 and product(i in 1..4, i) == 24 and count(i in 1..9, i mod 2 == 0) == 4",
        "list(i in 1..3, i^2)[3] == 9 and [1, [2]] != [1, [3]] and length(2..4) == 3",
        "sqrt(9/4) == 3/2 and 1.41421356237309504880 < 2^(1/2) < 1.41421356237309504881",
        "2.718281828459045235 < exp(1) < 2.718281828459045236",
        "(1 > 2 implies 1/0 == 1) and (if 1 < 2 then 3 else 1/0) == 3",
    ];
    assert_verdicts("", Holds, &statements);
    assert_verdicts(
        "",
        Refuted,
        &["1 + 1e-400 == 1", "1 < 2 < 2", "any(i in 1..0, 1 == 1)"],
    );
}

#[test]
fn a_toml_float_is_read_from_its_digits() {
    let grid = "for = { x = 0.1, y = -1_0.000000000000000000001e-1, z = 1e-400 }";
    assert_verdicts(
        grid,
        Holds,
        &["x == 1/10 and y == -1 - 1e-22 and z*10^400 == 1"],
    );
}

#[test]
fn a_grid_may_depend_on_itself_and_be_thinned() {
    let grid = "for = { n = '1..3', k = [1, 2, 2], lambda = 'mkmn(n, k, 0).max_throughput/2' }\nwhere = 'k <= n'";
    assert_eq!(judged(grid, "lambda == n/k/2").unwrap().count(Holds), 5);
    for grid in [
        "for = { n = [] }",
        "for = {}",
        "for = { n = '2..1' }",
        "for = { n = 1 }\nwhere = 'n > 1'",
    ] {
        assert_refused(grid, "1 == 1", "is empty");
    }
    assert_refused(
        "for = { c = 'bos(2).max_throughput', mu = 2 }",
        "c > 0",
        "must come after",
    );
}

#[test]
fn the_counterexample_is_the_smallest_and_has_both_sides() {
    let finding = judged("for = { n = [9, 5, 2] }", "all(i in 1..n, i^2 < 10)").unwrap();
    let example = finding.example.unwrap();
    assert_eq!(example.at.to_string(), "n = 5, i = 4");
    let sides = example.sides.unwrap();
    assert_eq!((&*sides.left.0, &*sides.left.1.to_string()), ("i^2", "16"));
    assert_eq!(sides.right.1.to_string(), "10");
}

#[test]
fn enclosures_are_refined_until_they_part_and_are_never_equal() {
    let delay = "reservation(4, 2, 2).request_delay";
    assert_verdicts(RATES, Holds, &[&format!("{delay} < {delay} + 1e-80")]);
    assert_verdicts(RATES, Refuted, &[&format!("{delay} == {delay} + 1e-80")]);
    for statement in [
        format!("{delay} == {delay}"),
        format!("not {delay} > {delay} + 1e-200"),
    ] {
        let finding = judged(RATES, &statement).unwrap();
        assert_eq!(finding.verdict, Undecided);
        assert!(finding.reason.unwrap().contains("limit of 100 digits"));
    }
}

#[test]
fn an_unknown_part_decides_nothing_and_hides_nothing() {
    let unknown = "ln(exp(2)) == 2";
    assert_verdicts("", Refuted, &[&format!("{unknown} and 1 == 2")]);
    assert_verdicts("", Holds, &[&format!("{unknown} or 1 == 1")]);
    assert_verdicts(
        "",
        Undecided,
        &[
            &format!("{unknown} and 1 == 1"),
            &format!("(if {unknown} then 1 else 2) == 1"),
            &format!("all(i in 1..2 where {unknown}, i == 1)"),
            "floor(ln(exp(2))) == 2",
            "1/(ln(exp(2)) - 2) > 0",
        ],
    );
}

#[test]
fn the_mds_queue_itself_assumes_nothing() {
    let statement = "mds(3, 2).request_delay < reservation(3, 2, 2).request_delay";
    let inside = judged("for = { lambda = 1 }", statement).unwrap();
    assert!(inside.verdict == Holds && inside.assumption.is_none());
    let facts = [
        "mds(2, 2).request_delay ~= (12 - lambda)/(8*(1 - lambda))",
        "mds(7, 3).max_throughput == 7/3",
    ];
    assert_verdicts("for = { lambda = 0.1 }\ndigits = 12", Holds, &facts);
}

#[test]
fn with_a_t_the_mds_queue_is_a_bracket_and_says_what_it_assumes() {
    let inside = judged(
        RATES,
        "mds(4, 2, 2).request_delay < reservation(4, 2, 0).request_delay",
    )
    .unwrap();
    assert!(inside.verdict == Holds && inside.assumption.is_some());
    let edge = judged(
        RATES,
        "mds(4, 2, 1).request_delay < reservation(4, 2, 2).request_delay",
    )
    .unwrap();
    assert!(edge.reason.unwrap().contains("no exact method narrows"));
    assert_verdicts(
        "for = { lambda = 1.99 }",
        Undecided,
        &["mds(4, 2, 1).p_wait > 0"],
    );
    assert_refused(
        "for = { lambda = 2 }",
        "mds(4, 2, 1).p_wait > 0",
        "unstable",
    );
}

#[test]
fn a_statement_about_all_states_reaches_the_far_levels() {
    assert_verdicts(
        RATES,
        Holds,
        &[
            "all(x in bos(2), x.jobs >= 2*x.batches)",
            "any(x in bos(2), x.batches == 300 and x.w(300) == 2)",
            "all(x in bos(2), sum(y in x.next, x.rate(y)) == -x.rate(x))",
        ],
    );
    assert_verdicts(
        RATES,
        Refuted,
        &[
            "all(x in bos(2), x.jobs != 1001)",
            "all(x in bos(2), x.w(40) == 0)",
            "all(x in bos(2), all(y in x.next, y.name != '9'))",
            "all(x in bos(2), all(y in x.next, y != bos(2).state('41')))",
            "all(x in bos(2), x.jobs^2 < 100)",
            "all(x in bos(2), (x.jobs - 301)^2 > 0)",
            "all(x in bos(2), x.jobs mod 101 < 100)",
        ],
    );
    assert_verdicts(
        RATES,
        Undecided,
        &[
            "all(x in bos(2), x.jobs^2 < 10^30)",
            "all(x in bos(2), x.jobs mod 10001 < 10000)",
            "all(x in bos(2), any(y in bos(2), y.jobs > x.jobs))",
        ],
    );
}

#[test]
fn sums_over_all_levels_meet_the_geometric_series() {
    let lines = "for = { lambda = '2/3' }\n[define]\nq = 'mkmn(1, 1, 0)'";
    assert_verdicts(
        lines,
        Holds,
        &[
            "mean(x in q, x.jobs) == 2",
            "mean(x in q, (x.jobs - 2)^2) == lambda/(1 - lambda)^2",
            "mean(x in q, binomial(x.jobs, 8)) == 2^8",
            "probability(x in q, (x.jobs - 5)*(x.jobs - 30) < 0) == lambda^6 - lambda^30",
            "probability(x in q, x.jobs > 20) == lambda^21 == q.tail(20)",
            "mean(x in q, max(x.jobs - 7, 0)) == lambda^8/(1 - lambda)",
            "mean(x in q where x.jobs < 3, x.jobs^2) == q.p(1) + 4*q.p(2)",
            "q.p(0..2) == 1 - lambda^3 and q.state(2).probability == q.p('2')",
            "mean(x in mkmn(1, 1, 0, max_jobs = 2), x.jobs^2) == (6 + 4*4)/19",
        ],
    );
    assert_verdicts(
        lines,
        Undecided,
        &[
            "mean(x in q, 1/(x.jobs + 1)) > 0",
            "mean(x in q, x.jobs^9) > 0",
        ],
    );
}

#[test]
fn a_formula_in_the_level_may_have_a_period() {
    let lines = "for = { lambda = '2/3' }\n[define]\nq = 'mmc(1)'";
    assert_verdicts(
        lines,
        Holds,
        &[
            "probability(x in q, x.jobs mod 2 == 0) == 1/(1 + lambda)",
            "mean(x in q, floor(x.jobs/2)) == lambda^2/(1 - lambda^2)",
            "probability(x in q where x.jobs > 3, x.jobs mod -3 == -2) == lambda^4/(1 + lambda + lambda^2)",
            "probability(x in q, 1/(x.jobs + 1) < 1/10) == lambda^10",
            "all(x in q, x.jobs^2 mod 4 < 2)",
            "all(x in q, all(y in x.next, y.jobs mod 2 != x.jobs mod 2))",
        ],
    );
    assert_verdicts(
        lines,
        Refuted,
        &[
            "all(x in q, x.jobs < 100 or x.jobs mod 50 != 49)",
            "all(x in q, x.jobs mod 10^9 < 5)",
        ],
    );
}

#[test]
fn sums_of_exponentials_are_integrated_exactly() {
    assert_verdicts(
        "",
        Holds,
        &[
            "integral(x in 0..inf, x^5*exp(-2*x)) == 120/64",
            "integral(x in -inf..0, exp(3*x)) == 1/3 and integral(x in 1..3, x^2) == 26/3",
            "everywhere(z, integral(x in 0..z, exp(-x)*exp(-(z - x))) == z*exp(-z))",
            "everywhere(z, derivative(z, z^2*exp(-z)) == (2*z - z^2)*exp(-z))",
            "abs(integral(x in 0..1, exp(x)) - exp(1) + 1) < 1e-50",
        ],
    );
    assert_verdicts(
        "",
        Refuted,
        &["everywhere(z, exp(z) == 1 + z)", "everywhere(z, z != 1)"],
    );
    assert_verdicts(
        "",
        Undecided,
        &[
            "integral(x in 0..inf, exp(x)) > 0",
            "integral(x in 0..1, exp(x^2)) > 0",
            "everywhere(z, z != 1000)",
        ],
    );
}

#[test]
fn rational_functions_have_rigorous_peaks_roots_and_limits() {
    assert_verdicts(
        "",
        Holds,
        &[
            "0.3849001794597505 < peak(x in 0..1, x - x^3) < 0.3849001794597506",
            "abs(peak_at(x in 0..1, x - x^3) - sqrt(1/3)) < 1e-30",
            "abs(root(x in 0..2, x^2 - 2) - sqrt(2)) < 1e-30",
            "peak(x in 0..2, x^2) == 4 and peak(x in 0..1, 1/(x - 1)) == -1",
            "limit(x to 1, (x^2 - 1)/(x - 1)) == 2 and limit(x to inf, (1 - x^2)/x) == -inf",
            "limit(lambda to 0, bos(2).request_delay) == 3/2",
        ],
    );
    assert_verdicts(
        "",
        Undecided,
        &["root(x in -2..2, x^2 - 2) > 0", "limit(x to 0, 1/x) > 0"],
    );
    assert_refused("", "peak(lambda in 0..2, -bos(2).job_delay) < 0", "48/25");
}

#[test]
fn a_mistake_is_located_and_the_nearest_name_suggested() {
    assert_refused(
        RATES,
        "1 < lamda",
        "test.toml:3:20: unknown name `lamda`; did you mean `lambda`?",
    );
    assert_refused(
        RATES,
        "bos(2).request_dealy > 1",
        "3:23: no model or state has `request_dealy`; did you mean `request_delay`?",
    );
    assert_refused(
        "",
        "reservaton(4, 2, 1).p_wait > 0",
        "did you mean `reservation`?",
    );
    assert_refused(
        "expct = 'holds'",
        "1 == 1",
        "4:1: unknown key `expct`; did you mean `expect`?",
    );
    assert_refused("correction = 'd'", "1 == 1", "no claim has the id `d`");
    assert_refused("", "mkmn(4, 2).p_wait > 0", "`mkmn(n, k, t)`");
    assert_refused(RATES, "bos(2).p('6q') > 0", "did you mean `6g`?");
    assert_refused("", "1 + 1", "expected a comparison");
    assert_refused("", "bos(2).p_wait > 0", "`lambda` has no value");
    assert_refused("for = { x = [1, 0] }", "1/x > 0", "at x = 0");
}

#[test]
fn a_queue_that_cannot_exist_is_an_error_and_not_a_verdict() {
    assert_refused("for = { lambda = 2 }", "bos(2).p_wait > 0", "48/25");
    assert_refused(
        "for = { lambda = -1 }",
        "bos(2).p_wait > 0",
        "must be positive",
    );
    assert_refused(RATES, "bos(0).p_wait > 0", "at least 1");
    assert_refused(RATES, "bos(3/2).p_wait > 0", "bos's r");
}

#[test]
fn a_sum_of_probabilities_is_the_same_in_one_solve_as_term_by_term() {
    let lines =
        "for = { lambda = 1 }\n[define]\n'term(q, j)' = 'q.p(j)'\nq = 'reservation(4, 2, 2)'";
    assert_verdicts(
        lines,
        Holds,
        &[
            "sum(j in 0..1000, j*mkmn(1, 1, 0, mu = 2).p(j)) == 1 - 1002/2^1001",
            "sum(j in 0..12 where j != 3, -j*bos(2).p(j..j + 1)/(j + 1)) == sum(j in 0..12 where j != 3, -j*term(bos(2), j..j + 1)/(j + 1))",
            "sum(j in 0..20, q.p(j)) ~= 1 - q.tail(20)",
            "sum(r in [2, 3, 2], bos(r).p(9)) == 2*bos(2).p(9) + bos(3).p(9)",
            "sum(j in 0..4, sqrt(j)*bos(2).p(j)) == sum(j in 0..4, sqrt(j)*term(bos(2), j))",
            "all(j in 0..25, length(q.states(j)) == count(x in q.states(0..30), x.jobs == j))",
        ],
    );
    assert_refused(lines, "sum(j in 0..3, bos(2).p(j)/j) > 0", "zero");
}
