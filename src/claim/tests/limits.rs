use super::{assert_refused, assert_verdicts, audited, judged};
use crate::claim::Verdict;
use crate::error::ErrorKind;

#[test]
fn what_is_past_a_limit_is_refused() {
    let cases = [
        ("", "9^9^9^9 > 0"),
        ("", "1e-999999999 > 0"),
        ("for = { x = 1e-999999999 }", "x > 0"),
        ("", "sum(i in 1..10^12, i) > 0"),
        ("", "sum(i in 1..10^5, sum(j in 1..10^5, 1)) > 0"),
        ("", "factorial(10^9) > 0"),
        (
            "[define]\nlong = '3^300000'",
            "length(list(i in 1..10^5, long)) > 0",
        ),
        ("for = { a = '3^300000', b = '1..10^5' }", "a > 0"),
        ("", "exp(10^9) > 0"),
        ("", "integral(x in 0..1, x^100000) > 0"),
        ("", "limit(x to 0, (1 + x)^100000) > 0"),
        ("for = { a = '1..1000', b = '1..1000' }", "a > 0"),
        ("for = { a = '1..1000', b = 'a..1000' }", "a > 0"),
        ("for = { lambda = 1 }", "all(x in bos(2), x.jobs < 2*10^5)"),
        ("for = { lambda = 1 }", "bos(2).p(4*10^9) > 0"),
        ("[define]\n'f(n)' = 'f(n + 1)'", "f(0) > 0"),
        ("[define]\n'f(n)' = 'f([n][1] + sqrt(2))'", "f(0) > 0"),
        (
            "[define]\n'f(n)' = 'if n == 0 then 2 else f(n - 1)^2'",
            "f(99) > 0",
        ),
        (
            "[define]\n'f(n)' = 'if n == 0 then 0 else [f(n - 1)]'",
            "f(99) == f(99)",
        ),
    ];
    for (lines, statement) in cases {
        let error = judged(lines, statement).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
}

#[test]
fn a_circular_definition_is_named() {
    assert_refused(
        "[define]\na = 'b + 1'\nb = 'a'",
        "a > 0",
        "needs its own value",
    );
}

#[test]
fn a_long_recurrence_needs_no_deep_stack() {
    let lines = "[define]\n'f(n)' = 'if n < 2 then n else (f(n - 1) + f(n - 2)) mod 1000'";
    // Fibonacci numbers repeat modulo 1000 after 1500 terms.
    assert_verdicts(lines, Verdict::Holds, &["f(30010) == 55"]);
}

#[test]
fn an_exponential_too_small_to_keep_is_still_enclosed() {
    let statements = [
        "1 - exp(-87600/8) ~= 1 and exp(-10950)*exp(10950) ~= 1",
        "1 - exp(-10^9) ~= 1 and 0 <= exp(-10^9) < 1e-9999",
    ];
    assert_verdicts("", Verdict::Holds, &statements);
    assert_verdicts("", Verdict::Undecided, &["exp(-10^9) == 0"]);
}

#[test]
fn a_claim_that_cannot_be_judged_hides_no_other_verdict() {
    let others = "[[claim]]\nid = 'late'\nfor = { n = [1, 1e8, 1e9] }\nstatement = 'exp(n) > 0'\nexpect = 'undecided'
        [[claim]]\nid = 'grid'\nfor = { n = '1..10^9' }\nstatement = 'n > 0'
        [[claim]]\nid = 'cube'\nstatement = '8^(1/3) == 2'";
    let audit = audited(others, "1 == 1").unwrap();
    assert_eq!(audit.verdicts().next(), Some(("c", Verdict::Holds)));
    assert_eq!(audit.findings().filter(|it| it.is_expected()).count(), 1);
    let errors = Vec::from_iter(audit.errors().map(|(id, error)| (id, error.kind())));
    let (limit, input) = (ErrorKind::Limit, ErrorKind::Input);
    assert_eq!(errors, [("late", limit), ("grid", limit), ("cube", input)]);
    let first = audit.errors().next().unwrap().1.to_string();
    assert!(first.ends_with("at n = 100000000"), "{first}");
}

#[test]
fn a_lack_of_method_names_the_formula_that_meets_it() {
    let finding = judged("", "integral(x in 0..1, 2 + sqrt(x)) > 0").unwrap();
    assert_eq!(
        finding.reason.unwrap(),
        "no exact method: `sqrt(x)` needs a number, and is given a function of a real variable"
    );
}
