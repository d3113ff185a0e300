//! The comparison as one assertion, for a Rust test.

use super::judge::{Allowance, Comparison, Verdict, compare_with};
use crate::analysis::System;
use crate::error::{Error, Result};
use crate::number::{Rational, nearest_f64};
use crate::queue::{Metric, Model, Queue};

/// How far a float may be from the truth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// At most this share of the true value. Below the normal range the nearest `f64` passes too.
    Relative(f64),
    /// At most this much.
    Absolute(f64),
    /// At most this many floats from the correctly rounded value.
    Ulps(u64),
}

/// Asserts that `value` is a metric of a queue to within `tolerance`, and returns its relative error.
///
/// The rates `(lambda, mu)` are taken as the floats that they are, so the rounding of `0.1` is not held
/// against the code under test. The verdict is reached in exact arithmetic.
///
/// ```
/// use exactq::{Metric, Model, Tolerance, assert_close};
///
/// // With one server and one job a request, this is the M/M/1 queue.
/// let model = Model::Reservation { n: 1, k: 1, t: 0 };
/// let (lambda, mu) = (0.9, 1.1);
/// let delay = 1.0 / (mu - lambda);
/// assert_close(model, (lambda, mu), Metric::RequestDelay, delay, Tolerance::Ulps(1));
/// ```
///
/// # Panics
/// If the value is too far off, NaN or infinite; if a limit leaves that open; and if the queue has no
/// such value, as when it is unstable. The message gives the truth and the error.
#[track_caller]
pub fn assert_close(
    model: Model,
    rates: (f64, f64),
    metric: Metric,
    value: f64,
    tolerance: Tolerance,
) -> f64 {
    let subject = format!(
        "{metric} of {model} at λ = {:?}, μ = {:?}",
        rates.0, rates.1
    );
    let judged = judge(model, rates, metric, value, tolerance);
    let (truth, comparison) = match judged.and_then(|own| Ok((own.truth.clone()?, own))) {
        Ok(judged) => judged,
        Err(error) => panic!("{subject} cannot be checked: {error}"),
    };
    let error = comparison
        .relative_error
        .as_ref()
        .map_or(f64::INFINITY, nearest_f64);
    let relation = match comparison.verdict {
        Verdict::Pass => return error,
        Verdict::Undecided => "is not known to be",
        Verdict::Fail => "is not",
    };
    let ulps = comparison
        .ulps
        .map_or(String::new(), |ulps| format!(", {ulps} ULPs"));
    panic!(
        "{subject} {relation} within {tolerance:?}\n  value: {value:?}\n  truth: {truth}\n  error: {error:.1e} relative{ulps}"
    );
}

fn judge(
    model: Model,
    (lambda, mu): (f64, f64),
    metric: Metric,
    value: f64,
    tolerance: Tolerance,
) -> Result<Comparison> {
    let exact = |number: f64| {
        let refusal = || Error::input(format!("{number} is no rate and no tolerance"));
        Rational::from_float(number)
            .filter(|_| number >= 0.0)
            .ok_or_else(refusal)
    };
    let mut allowance = Allowance::default();
    match tolerance {
        Tolerance::Relative(share) => allowance.relative = exact(share)?,
        Tolerance::Absolute(distance) => allowance.absolute = exact(distance)?,
        Tolerance::Ulps(steps) => allowance.ulps = Some(steps),
    }
    let queue = Queue::new(model, exact(lambda)?, exact(mu)?)?;
    let value = Rational::from_float(value);
    Ok(compare_with(
        &System::new(queue),
        &[(&metric.into(), value.as_ref())],
        &allowance,
    )?
    .remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(lambda: f64, value: f64, tolerance: Tolerance) -> f64 {
        assert_close(
            Model::Bos { r: 2 },
            (lambda, 1.0),
            Metric::PEmpty,
            value,
            tolerance,
        )
    }

    #[test]
    fn a_close_value_passes_and_gives_its_error() {
        let error = check(1.0, 23.0 / 113.0 * 1.001, Tolerance::Relative(0.002));
        assert!((error - 0.001).abs() < 1e-12, "{error}");
    }

    #[test]
    #[should_panic(
        expected = "is not within Absolute(1e-5)\n  value: 0.2035\n  truth: 0.20353982300884955752…"
    )]
    fn a_distant_value_panics_with_the_truth() {
        check(1.0, 0.2035, Tolerance::Absolute(1e-5));
    }

    #[test]
    #[should_panic(expected = "value: NaN")]
    fn nan_is_within_no_tolerance() {
        check(1.0, f64::NAN, Tolerance::Ulps(u64::MAX));
    }

    #[test]
    #[should_panic(expected = "capacity 48/25")]
    fn an_unstable_queue_panics_with_its_capacity() {
        check(2.0, 0.0, Tolerance::Absolute(1.0));
    }
}
