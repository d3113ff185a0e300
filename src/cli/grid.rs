//! Lists and ranges of values on the command line.

use num_traits::{Signed, ToPrimitive};

use super::args::count;
use crate::error::{Error, Result};
use crate::number::{Rational, fraction_text, parse_rational, whole};

/// The most points in a grid on the command line.
pub const MAX_POINTS: usize = 100_000;
/// The most bits in the ends and the step of a range.
const MAX_RANGE_BITS: u64 = 1_000;

/// The values of one flag.
#[derive(Clone, Debug)]
pub struct List<T>(pub Vec<T>);

/// Reads `1/2,0.9`, `2..5` or `0.1..0.9:0.2`. Ranges include their end, and are exact.
pub fn numbers(text: &str) -> Result<List<Rational>> {
    let mut values = Vec::new();
    for item in text.split(',') {
        let Some((first, rest)) = item.split_once("..") else {
            values.push(parse_rational(item)?);
            continue;
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let [first, last, step] = [first, last.trim_start_matches('='), step].map(range_part);
        let (first, last, step) = (first?, last?, step?);
        if !step.is_positive() || (&last - &first).is_negative() {
            return Err(Error::input(
                "a range must rise, as in 2..5 or 0.1..0.9:0.2",
            ));
        }
        let steps = ((last - &first) / &step).to_integer().to_usize();
        let steps = steps.unwrap_or(usize::MAX);
        check_size([values.len().saturating_add(steps).saturating_add(1)])?;
        values.extend((0..=steps).map(|index| &first + &step * whole(index)));
    }
    Ok(List(values))
}

/// As [`numbers`], for whole numbers from 0 up.
pub fn counts<T: TryFrom<num_bigint::BigInt>>(text: &str) -> Result<List<T>> {
    let values = numbers(text)?.0.into_iter();
    let counts = values.map(|value| count(&fraction_text(&value)));
    counts.collect::<Result<_>>().map(List)
}

/// Refuses a grid with these sides if it has too many points.
pub fn check_size(sides: impl IntoIterator<Item = usize>) -> Result<()> {
    match sides.into_iter().fold(1, usize::saturating_mul) {
        0..=MAX_POINTS => Ok(()),
        _ => Err(Error::limit(format!(
            "the grid is past the limit of {MAX_POINTS} points"
        ))),
    }
}

fn range_part(text: &str) -> Result<Rational> {
    let value = parse_rational(text)?;
    if value.numer().bits().max(value.denom().bits()) > MAX_RANGE_BITS {
        return Err(Error::limit(format!(
            "a range's numbers are past the limit of {MAX_RANGE_BITS} bits"
        )));
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;
    use crate::number::exact;

    #[test]
    fn a_range_is_exact_and_includes_its_end() {
        let values = numbers("0.1..0.3:0.1,7/2").unwrap().0;
        assert_eq!(values, ["1/10", "1/5", "3/10", "7/2"].map(exact));
        assert_eq!(counts::<u32>("2..4,8.0").unwrap().0, [2, 3, 4, 8]);
    }

    #[test]
    fn a_range_that_falls_or_stands_still_is_refused() {
        for text in ["5..2", "1..2:0", "1..2:-1", "1..", "1,,2"] {
            assert_eq!(
                numbers(text).unwrap_err().kind(),
                ErrorKind::Input,
                "{text}"
            );
        }
    }

    #[test]
    fn a_huge_range_is_refused_before_it_is_built() {
        for text in ["1..1e30", "0..1:1e-9", "1e9999..2e9999:1e9996"] {
            assert_eq!(
                numbers(text).unwrap_err().kind(),
                ErrorKind::Limit,
                "{text}"
            );
        }
    }
}
