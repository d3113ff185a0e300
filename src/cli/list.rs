//! Lists and ranges of values on the command line.

use num_traits::{Signed, ToPrimitive};

use super::output;
use crate::analysis::check_points;
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::{Rational, fraction_text, parse_rational, whole};

/// The most bits in the ends and the step of a range.
const MAX_RANGE_BITS: u64 = 1_000;

/// The values of one flag; at least one.
#[derive(Clone, Debug)]
pub struct List(pub Vec<Rational>);

/// What one use of a flag lists. Under the name `Vec`, clap would take each for a use of its own.
pub type Several<T> = Vec<T>;

/// Names, each with its values.
#[derive(Clone, Debug)]
pub struct Constants(pub Vec<(String, List)>);

/// The items between the commas that are outside quotes and parentheses.
///
/// A leading zero after a comma shows that it marks decimals or thousands, as in `1,05` and `1,000`.
fn items(text: &str) -> Result<Vec<&str>> {
    let (mut depth, mut is_quoted) = (0, false);
    let items = Vec::from_iter(text.split(|letter| {
        is_quoted ^= letter == '"';
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth <= 0 && !is_quoted
    }));
    let is_padded = |pair: &&[&str]| matches!(pair[1].as_bytes(), [b'0', b'0'..=b'9', ..]);
    match items.windows(2).find(is_padded) {
        Some(pair) => Err(Error::input(format!(
            "{} would be two values, and the second has a leading zero; write decimals with a point, and no thousands separator",
            quoted(&pair.join(","))
        ))),
        None => Ok(items),
    }
}

/// The reader of a flag's list, from that of one item.
pub fn each<T: 'static>(
    read: fn(&str) -> Result<T>,
) -> impl Fn(&str) -> Result<Vec<T>> + Clone + Send + Sync {
    move |text| items(text)?.into_iter().map(read).collect()
}

/// Reads `1/2,0.9`, `2..5` or `0.1..0.9:0.2`. Ranges include their end, and are exact.
pub fn numbers(text: &str) -> Result<List> {
    let mut values = Vec::new();
    for item in items(text)? {
        let Some((first, rest)) = item.split_once("..") else {
            values.push(parse_rational(item)?);
            continue;
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let [first, last, step] = [first, last.trim_start_matches('='), step].map(range_part);
        let (first, last, step) = (first?, last?, step?);
        if !step.is_positive() || last < first {
            return Err(Error::input(
                "a range must rise, as in 2..5 or 0.1..0.9:0.2",
            ));
        }
        let steps = (last - &first) / &step;
        if !steps.is_integer() && !rest.contains(':') {
            output::warn(&format!(
                "the range {item} goes in steps of 1 and misses its end; give a step, as in {item}:0.1"
            ));
        }
        let steps = steps.to_usize().unwrap_or(usize::MAX);
        check_points(values.len().saturating_add(steps).saturating_add(1))?;
        values.extend((0..=steps).map(|index| &first + &step * whole(index)));
    }
    Ok(List(values))
}

/// Reads a whole number from 0 up, in any spelling: `4`, `4.0`, `1e3`.
pub fn count<T: TryFrom<num_bigint::BigInt>>(text: &str) -> Result<T> {
    let value = parse_rational(text)?;
    if !value.is_integer() || value.is_negative() {
        return Err(Error::input("it must be a whole number, and not negative"));
    }
    T::try_from(value.to_integer()).map_err(|_| Error::limit("it is past the limit of this option"))
}

/// As [`numbers`], for whole numbers from 0 up.
pub fn counts(text: &str) -> Result<List> {
    let list = numbers(text)?;
    for value in &list.0 {
        count::<u64>(&fraction_text(value))?;
    }
    Ok(list)
}

/// Reads `k=2,lambda=1/2`, where a name may have a list: `k=1,2,4,lambda=0.1..0.9:0.2`. A value may also
/// be `true` or `false`, or a range as PRISM writes it: `first:last` or `first:step:last`.
pub fn constants(text: &str) -> Result<Constants> {
    let mut constants: Vec<(String, List)> = Vec::new();
    for mut item in items(text)? {
        if let Some((name, value)) = item
            .split_once('=')
            .filter(|(name, _)| !name.ends_with('.'))
        {
            constants.push((name.trim().to_owned(), List(Vec::new())));
            item = value;
        }
        let Some((name, List(values))) = constants.last_mut() else {
            return Err(Error::input(format!(
                "{} has no value; write NAME=VALUE, as in k=2,lambda=1/2",
                quoted(item)
            )));
        };
        let item = match item.trim().split(':').collect::<Vec<_>>()[..] {
            ["true"] => "1".to_owned(),
            ["false"] => "0".to_owned(),
            [first, last] if !first.contains("..") => format!("{first}..{last}"),
            [first, step, last] => format!("{first}..{last}:{step}"),
            _ => item.to_owned(),
        };
        values.extend(numbers(&item).map_err(|error| error.at(&name))?.0);
        check_points(values.len())?;
    }
    Ok(Constants(constants))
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
        assert_eq!(counts("2..4,8.0").unwrap().0, [2, 3, 4, 8].map(whole));
    }

    #[test]
    fn each_constant_takes_the_values_up_to_the_next_name() {
        let Constants(found) = constants("k=1,2..=3, up=true,x=0:1/2:1").unwrap();
        let shown = found
            .iter()
            .map(|(name, List(values))| format!("{name} {values:?}"));
        assert_eq!(
            Vec::from_iter(shown),
            ["k [1, 2, 3]", "up [1]", "x [0, 1/2, 1]"]
        );
        assert!(constants("k").is_err() && constants("k=").is_err());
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
