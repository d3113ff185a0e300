//! Python's numbers in, and enclosures out. Integers cross as integers, so they may have any length.

use num_bigint::BigInt;
use num_traits::Signed;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};

use crate::error::Error;
use crate::number::{Enclosure, Rational, check_digits, nearest_f64, parse_rational};
use crate::oracle::{Allowance, Comparison, Verdict};

/// The numerator and the denominator of each end.
pub type Ends = (BigInt, BigInt, BigInt, BigInt);

pub fn ends(value: &Enclosure) -> Ends {
    let [lo, hi] = [value.lo(), value.hi()];
    (
        lo.numer().clone(),
        lo.denom().clone(),
        hi.numer().clone(),
        hi.denom().clone(),
    )
}

fn fraction(numerator: BigInt, denominator: BigInt) -> PyResult<Rational> {
    match denominator.is_positive() {
        true => Ok(Rational::new(numerator, denominator)),
        false => Err(Error::input("a denominator must be positive").into()),
    }
}

fn enclosure((lo, below, hi, under): Ends) -> PyResult<Enclosure> {
    Ok(Enclosure::between(
        fraction(lo, below)?,
        fraction(hi, under)?,
    ))
}

/// The exact value of any kind of number; none for NaN and the infinities.
fn finite(number: &Bound<PyAny>) -> PyResult<Option<Rational>> {
    if let Ok(float) = number.cast::<PyFloat>() {
        return Ok(Rational::from_float(float.value()));
    }
    if let Ok(text) = number.cast::<PyString>() {
        return Ok(Some(parse_rational(text.to_cow()?.trim())?));
    }
    if let Ok(integer) = number.extract::<BigInt>() {
        return Ok(Some(integer.into()));
    }
    if number.hasattr("denominator")? {
        let part = |name| number.getattr(name)?.extract::<BigInt>();
        return fraction(part("numerator")?, part("denominator")?).map(Some);
    }
    if number.hasattr("as_integer_ratio")? {
        let Ok(ratio) = number.call_method0("as_integer_ratio") else {
            return Ok(None);
        };
        let (numerator, denominator) = ratio.extract()?;
        return fraction(numerator, denominator).map(Some);
    }
    let kind = number.get_type().name()?;
    Err(Error::input(format!(
        "a {kind} is no number; give an int, a float, a Fraction or a str"
    ))
    .into())
}

/// As [`finite`], where an error says which number it is.
pub fn exact(number: &Bound<PyAny>, place: impl Fn() -> String) -> PyResult<Rational> {
    let found = finite(number).map_err(|error| {
        let python = number.py();
        PyErr::from_type(
            error.get_type(python),
            format!("{}: {}", place(), error.value(python)),
        )
    })?;
    found.ok_or_else(|| Error::input(format!("{} is {number}, and must be finite", place())).into())
}

/// The certain digits of a value, up to `count`.
#[pyfunction]
pub fn digits(value: Ends, count: u32) -> PyResult<String> {
    Ok(format!(
        "{:.*}",
        check_digits(count)? as usize,
        enclosure(value)?
    ))
}

/// Whether a value passes, or none if the truth is too wide to say; then its relative error and its ULPs.
#[pyfunction]
pub fn compare(
    value: &Bound<PyAny>,
    truth: Ends,
    relative: &Bound<PyAny>,
    absolute: &Bound<PyAny>,
    ulps: Option<u64>,
) -> PyResult<(Option<bool>, Option<f64>, Option<u64>)> {
    let allowance = Allowance {
        relative: exact(relative, || "rel".into())?,
        absolute: exact(absolute, || "abs".into())?,
        ulps,
    };
    if allowance.relative.is_negative() || allowance.absolute.is_negative() {
        return Err(Error::input("a tolerance cannot be negative").into());
    }
    let found = Comparison::new(finite(value)?.as_ref(), &enclosure(truth)?, &allowance);
    let passes = (found.verdict != Verdict::Undecided).then_some(found.verdict == Verdict::Pass);
    Ok((
        passes,
        found.relative_error.as_ref().map(nearest_f64),
        found.ulps,
    ))
}
