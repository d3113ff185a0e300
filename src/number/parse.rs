//! Reads numbers exactly.

use num_bigint::BigInt;
use num_traits::Zero;

use super::integer::from_digits;
use super::{Rational, ratio, whole};
use crate::error::{Error, Result};

/// The most characters in a number that a user writes.
const MAX_LENGTH: usize = 100_000;
/// The largest power of ten, up or down, in a number that a user writes.
const MAX_EXPONENT: u64 = 10_000;
/// The most digits in an integer of a certificate.
const MAX_STORED_LENGTH: usize = 5_000_000;

/// Reads `3`, `3/2`, `1.5` or `15e-1` exactly, with no rounding on the way.
///
/// # Errors
/// Fails on anything else, on a zero denominator, and past the limits on length and exponent.
pub fn parse_rational(text: &str) -> Result<Rational> {
    let text = text.trim();
    if text.len() > MAX_LENGTH {
        return Err(Error::limit(format!(
            "the number `{}` is longer than the limit of {MAX_LENGTH} characters",
            excerpt(text)
        )));
    }
    let Some((above, below)) = text.split_once('/') else {
        return parse_decimal(text, text);
    };
    let (above, below) = (parse_decimal(above, text)?, parse_decimal(below, text)?);
    divide(
        above.numer() * below.denom(),
        above.denom() * below.numer(),
        text,
    )
}

/// Reads a decimal integer as certificates store it, which may be far longer than a user's number.
pub fn parse_integer(text: &str) -> Result<BigInt> {
    if text.len() > MAX_STORED_LENGTH {
        return Err(Error::limit(format!(
            "an integer is longer than the limit of {MAX_STORED_LENGTH} digits"
        )));
    }
    let (negative, digits) = split_sign(text);
    let value = from_digits(digits)
        .ok_or_else(|| Error::input(format!("`{}` is not an integer", excerpt(text))))?;
    Ok(if negative { -value } else { value })
}

/// Reads `p/q` of any stored length, or any number that a user may write.
pub fn parse_stored(text: &str) -> Result<Rational> {
    match text.split_once('/') {
        Some((above, below)) => divide(parse_integer(above)?, parse_integer(below)?, text),
        None => parse_integer(text)
            .map(whole)
            .or_else(|_| parse_rational(text)),
    }
}

fn divide(above: BigInt, below: BigInt, text: &str) -> Result<Rational> {
    if below.is_zero() {
        return Err(Error::input(format!("`{}` divides by zero", excerpt(text))));
    }
    Ok(ratio(above, below))
}

fn parse_decimal(part: &str, text: &str) -> Result<Rational> {
    if let Some(integer) = from_digits(part) {
        return Ok(whole(integer));
    }
    let malformed = || {
        Error::input(format!(
            "`{}` is not a number; write it like 3, 3/2, 1.5 or 15e-1",
            excerpt(text)
        ))
    };
    let (negative, rest) = split_sign(part.trim());
    let (mantissa, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "0"));
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = from_digits(&format!("{before}{after}")).ok_or_else(malformed)?;
    let (downward, exponent) = split_sign(exponent);
    let exponent = u64::try_from(from_digits(exponent).ok_or_else(malformed)?)
        .ok()
        .filter(|&exponent| exponent <= MAX_EXPONENT)
        .ok_or_else(|| {
            Error::limit(format!(
                "the exponent of `{}` is past the limit of ±{MAX_EXPONENT}",
                excerpt(text)
            ))
        })? as i64;
    let shift = if downward { -exponent } else { exponent } - after.len() as i64;
    let power = BigInt::from(10).pow(shift.unsigned_abs() as u32);
    let digits = if negative { -digits } else { digits };
    Ok(if shift < 0 {
        ratio(digits, power)
    } else {
        whole(digits * power)
    })
}

/// A word processor turns a minus into an en dash.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", text[..end].escape_debug()),
        None => text.escape_debug().to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn every_spelling_of_three_halves_reads_alike() {
        let spellings = [
            "3/2", "1.5", "15e-1", " +1.50 ", ".15E+1", "-3/-2", "6 / 4", "0.3/.2",
        ];
        for text in spellings {
            assert_eq!(parse_rational(text).unwrap(), whole(3) / whole(2), "{text}");
        }
    }

    #[test]
    fn malformed_numbers_are_refused() {
        let malformed = [
            "", ".", "e5", "1e", "1/0", "1/2/3", "--1", "1.2.3", "nan", "inf", "0x10", "1_0", "1,5",
        ];
        for text in malformed {
            let error = parse_rational(text).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Input, "{text}");
        }
    }

    #[test]
    fn huge_exponents_and_lengths_are_past_the_limit() {
        let long = "9".repeat(MAX_LENGTH + 1);
        for text in ["1e-999999999", "1e99999999999999999999999", &long] {
            assert_eq!(parse_rational(text).unwrap_err().kind(), ErrorKind::Limit);
        }
        assert!(parse_stored(&format!("1/{long}")).is_ok());
    }
}
