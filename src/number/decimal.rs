//! Writes enclosures as decimals, with no digit that is not certain.

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::{Enclosure, Rational, as_fraction, fraction_text, integer_text, ratio};
use crate::error::{Error, Result};

/// The significant digits given unless others are asked for.
pub const DEFAULT_DIGITS: u32 = 20;
/// The most significant digits that can be asked for.
pub const MAX_DIGITS: u32 = 5_000;

/// Refuses a number of digits outside the limits.
pub fn check_digits(digits: u32) -> Result<u32> {
    match digits {
        0 => Err(Error::input("the number of digits must be at least 1")),
        1..=MAX_DIGITS => Ok(digits),
        _ => Err(Error::limit(format!(
            "{digits} digits are past the limit of {MAX_DIGITS}"
        ))),
    }
}

/// The leading digits of a positive number: it is `digits`·10^(exponent + 1 − count), plus a remainder.
#[derive(PartialEq)]
struct Leading {
    digits: String,
    exponent: i64,
    is_whole_value: bool,
}

fn power_of_ten(exponent: i64) -> BigInt {
    BigInt::from(10).pow(exponent.max(0) as u32)
}

/// ⌊value·10^shift⌋, and whether nothing was cut.
fn shifted_floor(value: &Rational, shift: i64) -> (BigInt, bool) {
    let above = value.numer() * power_of_ten(shift);
    let (floor, rest) = above.div_mod_floor(&(value.denom() * power_of_ten(-shift)));
    (floor, rest.is_zero())
}

/// At most log₁₀|value|, and within 2 of it.
fn exponent_below(value: &Rational) -> i64 {
    let bits = value.exponent().unwrap_or(-1) - 1;
    (bits * 301_029_996).div_euclid(1_000_000_000) - 1
}

impl Leading {
    fn of(value: &Rational, count: usize) -> Self {
        let shift = count as i64 - exponent_below(value);
        let (floor, nothing_cut) = shifted_floor(&value.abs(), shift);
        let digits = integer_text(&floor);
        let exponent = digits.len() as i64 - 1 - shift;
        let is_whole_value = nothing_cut;
        Self {
            digits,
            exponent,
            is_whole_value,
        }
        .truncated(count)
    }

    fn truncated(&self, count: usize) -> Self {
        let (kept, cut) = self.digits.split_at(count);
        Self {
            digits: kept.to_owned(),
            exponent: self.exponent,
            is_whole_value: self.is_whole_value && cut.bytes().all(|digit| digit == b'0'),
        }
    }

    /// Rounds half up; needs one digit more than `count`.
    fn rounded(&self, count: usize) -> Self {
        let mut rounded = self.truncated(count);
        if self.digits.as_bytes()[count] >= b'5' {
            let stem = rounded.digits.trim_end_matches('9');
            let raised = match stem.bytes().last() {
                Some(last) => format!("{}{}", &stem[..stem.len() - 1], char::from(last + 1)),
                None => {
                    rounded.exponent += 1;
                    "1".to_owned()
                }
            };
            rounded.digits = format!("{raised:0<count$}");
        }
        rounded
    }

    fn text(&self, negative: bool, trim_zeros: bool) -> String {
        let sign = if negative { "-" } else { "" };
        let is_plain = (-6..self.digits.len() as i64).contains(&self.exponent);
        let (padded, point, suffix) = match self.exponent {
            exponent if !is_plain => (self.digits.clone(), 1, format!("e{exponent}")),
            exponent @ 0.. => (self.digits.clone(), exponent as usize + 1, String::new()),
            exponent => {
                let zeros = "0".repeat(exponent.unsigned_abs() as usize);
                (zeros + &self.digits, 1, String::new())
            }
        };
        let (before, mut after) = padded.split_at(point);
        if trim_zeros {
            after = after.trim_end_matches('0');
        }
        let point = if after.is_empty() { "" } else { "." };
        format!("{sign}{before}{point}{after}{suffix}")
    }
}

/// How a decimal relates to the value that it stands for.
enum Decimal {
    Whole(String),
    Truncated(String),
    /// For an enclosure such as [0.4999…, 0.5000…], whose ends share no leading digits.
    Rounded(String),
}

impl Decimal {
    fn into_text(self) -> String {
        match self {
            Self::Whole(text) | Self::Truncated(text) | Self::Rounded(text) => text,
        }
    }
}

impl Enclosure {
    fn certain_digits(&self, digits: u32) -> Option<Decimal> {
        let count = digits.max(1) as usize;
        let negative = self.hi().is_negative();
        if !negative && !self.lo().is_positive() {
            return self.is_exact().then(|| Decimal::Whole("0".to_owned()));
        }
        let low = Leading::of(self.lo(), count + 1);
        if self.is_exact() {
            let leading = low.truncated(count);
            let text = leading.text(negative, leading.is_whole_value);
            return Some(match leading.is_whole_value {
                true => Decimal::Whole(text),
                false => Decimal::Truncated(text),
            });
        }
        let high = Leading::of(self.hi(), count + 1);
        let shared = |low: Leading, high: Leading| {
            (low.digits == high.digits && low.exponent == high.exponent)
                .then(|| low.text(negative, false))
        };
        (1..=count).rev().find_map(|count| {
            let truncated = shared(low.truncated(count), high.truncated(count));
            let rounded = || shared(low.rounded(count), high.rounded(count)).map(Decimal::Rounded);
            truncated.map(Decimal::Truncated).or_else(rounded)
        })
    }

    /// Up to `digits` significant digits on which both ends agree, as a plain number.
    pub(crate) fn decimal(&self, digits: u32) -> Option<String> {
        self.certain_digits(digits).map(Decimal::into_text)
    }

    /// Widens the ends to decimals of `digits` significant digits. An exact value stays.
    pub(crate) fn rounded_outward(&self, digits: u32) -> Self {
        if self.is_exact() {
            return self.clone();
        }
        self.widened(digits)
    }

    fn widened(&self, digits: u32) -> Self {
        let floor = |value: &Rational| {
            if value.is_zero() {
                return value.clone();
            }
            let shift = i64::from(digits) - 1 - Leading::of(value, 1).exponent;
            let floor = shifted_floor(value, shift).0;
            ratio(floor * power_of_ten(-shift), power_of_ten(shift))
        };
        Self::between(floor(self.lo()), -floor(&-self.hi()))
    }

    /// Two plain decimals of at most `digits` digits with the value between them, even if it is exact.
    pub(crate) fn decimal_ends(&self, digits: u32) -> [String; 2] {
        let wide = self.widened(digits);
        [wide.lo(), wide.hi()].map(|end| format!("{:.*}", digits as usize, Self::from(end.clone())))
    }

    /// `[lo, hi]` with each end rounded outward to `digits` digits.
    pub(crate) fn interval_text(&self, digits: u32) -> String {
        let wide = self.rounded_outward(digits);
        let end = |value: &Rational| format!("{:.*}", digits as usize, Self::from(value.clone()));
        format!("[{}, {}]", end(wide.lo()), end(wide.hi()))
    }

    /// The form that JSON output takes.
    pub(crate) fn value(&self, digits: u32) -> Value {
        let certain = self.certain_digits(digits);
        Value {
            lo: self.lo().clone(),
            hi: self.hi().clone(),
            is_rounded: matches!(certain, Some(Decimal::Rounded(_))),
            decimal: certain.map(Decimal::into_text),
        }
    }
}

impl fmt::Display for Enclosure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter
            .precision()
            .map_or(DEFAULT_DIGITS, |count| count as u32);
        match self.certain_digits(digits) {
            Some(Decimal::Whole(text)) => write!(formatter, "{text}"),
            Some(Decimal::Truncated(text)) => match text.split_once('e') {
                Some((mantissa, exponent)) => write!(formatter, "{mantissa}…e{exponent}"),
                None => write!(formatter, "{text}…"),
            },
            Some(Decimal::Rounded(text)) => write!(formatter, "≈{text}"),
            None => formatter.write_str(&self.interval_text(3)),
        }
    }
}

/// A fraction for a line of text: whole if short, else its ends and its size.
pub fn short_fraction(value: &Rational) -> String {
    let text = fraction_text(value);
    if text.len() <= 64 {
        return text;
    }
    let shorten = |part: &str| match part.len() {
        length @ 25.. => format!("{}…{} ({length} digits)", &part[..8], &part[length - 4..]),
        _ => part.to_owned(),
    };
    text.split('/').map(shorten).collect::<Vec<_>>().join(" / ")
}

/// An enclosure as JSON holds it. Read from a file, it is only a claim: its ends may be in any order.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Value {
    #[serde(deserialize_with = "as_fraction::deserialize")]
    pub lo: Rational,
    #[serde(deserialize_with = "as_fraction::deserialize")]
    pub hi: Rational,
    /// Absent when not even one digit is certain.
    pub decimal: Option<String>,
    /// The value rounds to `decimal`, and need not begin with it. JSON then has `"rounded": true`.
    #[serde(skip)]
    pub is_rounded: bool,
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let lo = fraction_text(&self.lo);
        let hi = match self.lo == self.hi {
            true => lo.clone(),
            false => fraction_text(&self.hi),
        };
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("lo", &lo)?;
        fields.serialize_entry("hi", &hi)?;
        fields.serialize_entry("decimal", &self.decimal)?;
        if self.is_rounded {
            fields.serialize_entry("rounded", &true)?;
        }
        fields.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    fn shown(lo: &str, hi: &str, digits: usize) -> String {
        format!("{:.digits$}", Enclosure::between(exact(lo), exact(hi)))
    }

    #[test]
    fn exact_values_show_their_leading_digits() {
        for (value, text) in [
            ("48/25", "1.92"),
            ("2/3", "0.66666…"),
            ("-2000/3", "-666.66…"),
            ("200", "200"),
            ("0", "0"),
            ("1e-3", "0.001"),
            ("1e400/3e-400", "3.3333…e799"),
            ("1234567", "1.2345…e6"),
        ] {
            assert_eq!(shown(value, value, 5), text);
        }
    }

    #[test]
    fn enclosures_show_only_digits_that_both_ends_share() {
        assert_eq!(shown("1.77412", "1.77418", 20), "1.7741…");
        assert_eq!(shown("0.4999999", "0.5000001", 4), "≈0.5000");
        assert_eq!(shown("9.9999", "10.0001", 3), "≈10.0");
        assert_eq!(shown("1", "3", 5), "[1, 3]");
        assert_eq!(shown("-1/3", "1/3", 5), "[-0.334, 0.334]");
    }

    #[test]
    fn rounding_outward_keeps_the_truth_inside() {
        let narrow = Enclosure::between(exact("1e-50/7"), exact("1.000001e-50/7"));
        let wide = narrow.rounded_outward(8);
        assert!(wide.encloses(&narrow) && wide.has_digits(5) && !wide.has_digits(7));
    }
}
