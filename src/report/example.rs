//! The point at which a claim fails, as a sentence, and the formulas behind it.

use std::cmp::Ordering;

use crate::claim::{Datum, Finding, Formulas, Side, Sides, Verdict};
use crate::number::{Enclosure, MAX_DIGITS};
use crate::syntax::Relation;

/// The significant digits of a number, unless it takes more to tell two apart.
const DIGITS: u32 = 7;
/// The significant digits of a difference that is not exact.
const DIFFERENCE_DIGITS: usize = 4;
/// The longest fraction that is shown beside its decimal.
const SHORT_FRACTION: usize = 24;

/// The point at which a claim fails or is undecided, with both sides and their difference.
pub fn example(finding: &Finding) -> Option<String> {
    let example = finding.example.as_ref()?;
    let at = (!example.at.0.is_empty()).then(|| format!("At {}", example.at));
    let sides = example.sides.as_ref();
    let parts = Vec::from_iter(at.into_iter().chain(sides.map(|it| compared(finding, it))));
    let mut sentence = parts.join(": ");
    sentence.get_mut(..1)?.make_ascii_uppercase();
    Some(sentence)
}

/// What the sides of a failed identity really are, and for which values; only the true side, if the
/// claim says which is printed.
pub fn formulas(finding: &Finding) -> Vec<String> {
    let Some(Formulas {
        sides,
        open,
        domain,
        fixed,
    }) = &finding.formulas
    else {
        return Vec::new();
    };
    let shown = match finding.claim.printed {
        None => vec![("Left side", &sides.left), ("Right side", &sides.right)],
        Some(Side::Left) => vec![("True formula", &sides.right)],
        Some(Side::Right) => vec![("True formula", &sides.left)],
    };
    let lines = shown
        .iter()
        .map(|(title, (text, formula))| format!("{title}: {text} = {formula}"));
    let mut scope = format!("That is for all {}", open.join(", "));
    scope.extend((!fixed.0.is_empty()).then(|| format!(", at {fixed}")));
    scope.extend((!domain.is_empty()).then(|| format!(", whenever {}", domain.join(" and "))));
    lines.chain([scope]).collect()
}

/// The comparison may stand under a `not`, so this never calls it false.
fn compared(finding: &Finding, sides: &Sides) -> String {
    let digits = distinguishing_digits(sides, DIGITS);
    let [left, right] = [&sides.left.1, &sides.right.1].map(|side| with_digits(side, digits));
    let order = numbers(sides).map(|(left, right)| left.compare(right));
    let printed = finding.claim.printed;
    let is_refuted = finding.verdict == Verdict::Refuted;

    if let (Some(printed), Relation::Equal, true) = (printed, sides.relation, is_refuted) {
        let (claimed, actual, order) = match printed {
            Side::Left => (left, right, order.flatten()),
            Side::Right => (right, left, order.flatten().map(Ordering::reverse)),
        };
        let error = order.zip(distance(sides)).map(|(order, distance)| {
            let size = if order.is_lt() { "small" } else { "large" };
            format!("; the printed value is too {size} by {distance}")
        });
        return format!(
            "printed {claimed}, true {actual}{}",
            error.unwrap_or_default()
        );
    }

    let [first, second] = match printed {
        None => ["the left side", "the right side"],
        Some(Side::Left) => ["the printed side", "the true side"],
        Some(Side::Right) => ["the true side", "the printed side"],
    };
    let both = format!("{first} is {left} and {second} is {right}");
    let values = match (order, distance(sides)) {
        (Some(Some(order)), Some(distance)) => {
            let size = if order.is_lt() { "smaller" } else { "larger" };
            format!("{both}; {first} is {size} by {distance}")
        }
        (Some(Some(_)), None) => format!("both sides are {left}"),
        (Some(None), _) => format!("{both}; their enclosures overlap"),
        (None, _) => both,
    };
    format!(
        "the claim {} on `{} {} {}`, where {values}",
        if is_refuted { "fails" } else { "depends" },
        sides.left.0,
        sides.relation.symbol(),
        sides.right.0
    )
}

fn numbers(sides: &Sides) -> Option<(&Enclosure, &Enclosure)> {
    match (&sides.left.1, &sides.right.1) {
        (Datum::Number(left), Datum::Number(right)) => Some((left, right)),
        _ => None,
    }
}

/// The left side less the right, if both are numbers.
pub fn difference(sides: &Sides) -> Option<Enclosure> {
    numbers(sides).map(|(left, right)| left - right)
}

/// Two numbers that certainly differ, the lesser first.
fn apart(sides: &Sides) -> Option<(&Enclosure, &Enclosure)> {
    let (left, right) = numbers(sides)?;
    match left.compare(right)? {
        Ordering::Less => Some((left, right)),
        Ordering::Greater => Some((right, left)),
        Ordering::Equal => None,
    }
}

/// How far apart the sides are, if they certainly differ.
fn distance(sides: &Sides) -> Option<String> {
    let (lesser, greater) = apart(sides)?;
    let distance = greater - lesser;
    Some(match distance.is_exact() {
        true => number(&Datum::Number(distance)),
        false => format!("{distance:.DIFFERENCE_DIGITS$}"),
    })
}

/// At least `least` digits, and a few more than the two sides share.
pub fn distinguishing_digits(sides: &Sides, least: u32) -> u32 {
    let Some((lesser, greater)) = apart(sides) else {
        return least;
    };
    let gap = Enclosure::between(lesser.hi().clone(), greater.lo().clone());
    let counts = Vec::from_iter(1..=MAX_DIGITS);
    let shared = counts.partition_point(|&digits| gap.has_digits(digits));
    least.max(shared as u32 + 4)
}

/// A short fraction with its decimal, both ends of a wide enclosure, or else certain digits alone.
pub fn number(value: &Datum) -> String {
    with_digits(value, DIGITS)
}

fn with_digits(value: &Datum, digits: u32) -> String {
    let (fraction, precision) = (value.to_string(), digits as usize);
    match value {
        Datum::Number(number) if !number.has_digits(digits - 2) => number.interval_text(digits),
        Datum::Number(number) if !number.is_exact() || fraction.len() > SHORT_FRACTION => {
            format!("{number:.precision$}")
        }
        Datum::Number(number) if fraction.contains('/') => {
            format!("{fraction} = {number:.precision$}")
        }
        _ => fraction,
    }
}
