//! Numbers as a file spells them: with a decimal point or a decimal comma.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::text::quoted;
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, lcm, parse_rational, whole};

/// The most digits in all the numbers of a file, with their exponents written out.
const MAX_TOTAL_DIGITS: u64 = 100_000_000;

/// The most digits in the numbers of a chain, once they are all over their common denominator.
const MAX_COMMON_DIGITS: u64 = 1_000_000_000;

/// The decimals that stand for fractions, each with its exact value.
pub type Fractions = Arc<HashMap<String, Rational>>;

/// Reads the numbers of one file, whose other numbers settle what `1,234` means.
#[derive(Debug, Default)]
pub struct Numbers {
    has_decimal_comma: bool,
    has_decimal_point: bool,
    has_semicolons: bool,
    digits_read: Cell<u64>,
    fractions: Fractions,
}

impl Numbers {
    /// Learns the decimal mark from all the cells, numbers or not.
    pub fn survey<'a>(cells: impl Iterator<Item = &'a str>, has_semicolons: bool) -> Self {
        let mut numbers = Self {
            has_semicolons,
            ..Self::default()
        };
        for cell in cells.filter(|cell| is_numeric(cell)) {
            let cell = percentage(cell).unwrap_or(cell);
            match decimal_mark(cell) {
                Some(mark) if is_grouped(cell, mark) => {}
                Some(',') => numbers.has_decimal_comma = true,
                Some(_) => numbers.has_decimal_point = true,
                None => {}
            }
        }
        numbers
    }

    /// Reads each of these decimals as its fraction.
    pub fn with_fractions(self, fractions: &Fractions) -> Self {
        let fractions = fractions.clone();
        Self { fractions, ..self }
    }

    /// The exact value of a cell.
    pub fn read(&self, cell: &str) -> Result<Rational> {
        let value = match (self.fractions.get(cell), percentage(cell)) {
            (Some(fraction), _) => fraction.clone(),
            (None, Some(hundredths)) => self.plain(hundredths)? / whole(100),
            (None, None) => self.plain(cell)?,
        };
        let digits = (value.numer().bits() + value.denom().bits()) * 3 / 10;
        self.digits_read.set(self.digits_read.get() + digits);
        if self.digits_read.get() > MAX_TOTAL_DIGITS {
            return Err(Error::limit(format!(
                "the numbers so far, written out, are past the limit of {MAX_TOTAL_DIGITS} digits"
            )));
        }
        Ok(value)
    }

    /// A whole number from 0 up, such as `4` or `4.0`.
    pub fn count(&self, cell: &str) -> Result<usize> {
        if let Ok(count) = cell.parse() {
            return Ok(count);
        }
        let value = self.read(cell)?;
        if !value.is_integer() || value.is_negative() {
            let cell = quoted(cell);
            return Err(Error::input(format!(
                "{cell} must be a whole number, and not negative"
            )));
        }
        let too_large = || Error::limit(format!("{} is past the limit of any count", quoted(cell)));
        value.numer().to_usize().ok_or_else(too_large)
    }

    fn plain(&self, cell: &str) -> Result<Rational> {
        match decimal_mark(cell).filter(|_| is_numeric(cell)) {
            Some(mark) => parse_rational(&self.with_point(cell, mark)?),
            None => parse_rational(cell),
        }
    }

    fn with_point(&self, cell: &str, mark: char) -> Result<String> {
        let (commas_only, points) = (
            self.has_decimal_comma && !self.has_decimal_point,
            self.has_decimal_point,
        );
        let (is_decimal, other) = match mark {
            ',' => (commas_only || (self.has_semicolons && !points), '.'),
            _ => (!commas_only, ','),
        };
        if is_grouped(cell, mark) && !is_decimal {
            return Err(Error::input(format!(
                "{} is ambiguous: its `{mark}` may mark decimals or thousands; \
                 use one decimal mark in the file, and no thousands separator",
                quoted(cell)
            )));
        }
        let (before, after) = cell.rsplit_once(mark).unwrap_or((cell, ""));
        Ok(match is_grouped(before, other) {
            true => format!("{}.{after}", before.replace(other, "")),
            false if before.contains([',', '.']) => cell.to_owned(),
            false => format!("{before}.{after}"),
        })
    }
}

/// Follows the common denominator of many numbers, which can be far longer than any of them.
pub struct CommonDenominator {
    value: BigInt,
    count: u64,
}

impl Default for CommonDenominator {
    fn default() -> Self {
        Self {
            value: BigInt::one(),
            count: 0,
        }
    }
}

impl CommonDenominator {
    /// Counts one more number, unless they would then be too long together.
    pub fn admit(&mut self, number: &Rational) -> Result<()> {
        if !number.is_integer() && !(&self.value % number.denom()).is_zero() {
            self.value = lcm(&self.value, number.denom());
        }
        self.count += 1;
        if self.count * (self.value.bits() * 3 / 10) > MAX_COMMON_DIGITS {
            return Err(Error::limit(format!(
                "over their common denominator the numbers are past the limit of {MAX_COMMON_DIGITS} digits"
            )));
        }
        Ok(())
    }

    /// The numbers as one vector, if they are all admitted.
    pub fn vector(&mut self, numbers: Vec<Rational>) -> Result<Vector> {
        numbers.iter().try_for_each(|number| self.admit(number))?;
        Ok(numbers.into_iter().collect())
    }
}

/// Whether a cell has the look of a number, in any spelling.
pub fn is_numeric(cell: &str) -> bool {
    // An en dash is a sign only where one can stand: `10–20` is a name.
    let cell = percentage(cell).unwrap_or(cell).trim_start_matches('–');
    let starts_well = cell.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c));
    let fits = |(place, c): (usize, char)| {
        c.is_ascii_digit()
            || "+-−.,/eE".contains(c)
            || (c == '–' && cell[..place].ends_with(['e', 'E']))
    };
    starts_well
        && cell.char_indices().all(fits)
        && cell.ends_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// How languages and spreadsheets write a result that is no finite number.
pub fn is_not_finite(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-']).to_lowercase();
    matches!(
        &*word,
        "" | "inf" | "infinity" | "∞" | "na" | "n/a" | "null" | "none" | "missing"
    ) || ["nan", "#", "1.#"]
        .iter()
        .any(|start| word.starts_with(start))
}

/// What stands before a percent sign.
fn percentage(cell: &str) -> Option<&str> {
    cell.strip_suffix('%').map(str::trim_end)
}

fn decimal_mark(cell: &str) -> Option<char> {
    cell.chars().rfind(|letter| matches!(letter, ',' | '.'))
}

/// Whether `mark` stands where thousands separators would.
fn is_grouped(cell: &str, mark: char) -> bool {
    let Some((first, rest)) = cell
        .trim_start_matches(['+', '-', '−', '–'])
        .split_once(mark)
    else {
        return false;
    };
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && all_digits(first)
        && (rest.split(mark)).all(|group| group.len() == 3 && all_digits(group))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;
    use crate::number::exact;

    fn read(cell: &str, beside: &str, has_semicolons: bool) -> Result<Rational> {
        Numbers::survey([cell, beside].into_iter(), has_semicolons).read(cell)
    }

    #[test]
    fn a_mark_that_cannot_separate_thousands_is_decimal() {
        for (cell, value) in [
            ("0,125", "1/8"),
            ("1,5E-3", "0.0015"),
            ("-1234,567", "-1234.567"),
            ("1,234.5", "1234.5"),
            ("1.234.567,5", "1234567.5"),
        ] {
            assert_eq!(read(cell, "", false), Ok(exact(value)), "{cell}");
        }
    }

    #[test]
    fn the_rest_of_the_file_settles_a_mark_before_three_digits() {
        assert_eq!(read("1,125", "0,5", false), Ok(exact("9/8")));
        assert_eq!(read("1,125", "", true), Ok(exact("9/8")));
        assert_eq!(read("1.125", "0.5", true), Ok(exact("9/8")));
        for (cell, beside) in [("1,125", ""), ("1,125", "0.5"), ("1.125", "0,5")] {
            let error = read(cell, beside, false).unwrap_err();
            assert!(error.to_string().contains("ambiguous"), "{cell} {beside}");
        }
    }

    #[test]
    fn misplaced_marks_are_no_number() {
        for cell in ["1,2,3", "12,34.5", "1.2,5", "1,234,567"] {
            assert!(read(cell, "0,5", true).is_err(), "{cell}");
        }
    }

    #[test]
    fn a_count_may_have_a_point_but_no_fraction() {
        let numbers = Numbers::default();
        assert_eq!(numbers.count("4.0"), Ok(4));
        assert_eq!(numbers.count("4.5").unwrap_err().kind(), ErrorKind::Input);
        assert_eq!(numbers.count("1e30").unwrap_err().kind(), ErrorKind::Limit);
    }

    #[test]
    fn a_long_denominator_cannot_spread_over_many_numbers() {
        let with_zeros = |count| [vec![exact("1e-10000")], vec![exact("0"); count]].concat();
        assert!(CommonDenominator::default().vector(with_zeros(100)).is_ok());
        let error = CommonDenominator::default()
            .vector(with_zeros(150_000))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
    }

    #[test]
    fn short_numbers_cannot_add_up_to_a_huge_memory() {
        let numbers = Numbers::default();
        numbers.digits_read.set(MAX_TOTAL_DIGITS - 15_000);
        assert!(numbers.read("1e10000").is_ok());
        assert_eq!(
            numbers.read("1e10000").unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}
