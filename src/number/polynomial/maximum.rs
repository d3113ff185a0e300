//! The greatest value of a ratio of polynomials on an interval.

use std::cmp::Ordering;

use num_traits::Signed;

use super::{Polynomial, RationalFunction};
use crate::number::{Enclosure, Rational, order, whole};

/// How often the working precision is doubled before the enclosure is given as it is.
const MAX_DOUBLINGS: u32 = 3;

/// A maximum, and where it is reached. If several places cannot be told apart, `place` holds them all.
#[derive(Clone, Debug)]
pub struct Maximum {
    pub value: Enclosure,
    pub place: Enclosure,
}

impl RationalFunction {
    /// The maximum over `range`, ends included, aiming at `digits` digits. An end may be a pole toward
    /// which the function falls. None if it rises toward one, or has a pole inside.
    pub fn maximum(&self, range: &Enclosure, digits: u32) -> Option<Maximum> {
        if !self.denominator().roots(range, 1).is_empty() {
            return None;
        }
        let inside = (range.lo() + range.hi()) / whole(2);
        let mut ends = Vec::new();
        for end in [range.lo(), range.hi()] {
            match self.evaluate(end) {
                Some(value) => ends.push(Maximum {
                    value: value.into(),
                    place: end.clone().into(),
                }),
                // The denominator keeps its sign inside, and the numerator is not zero at a pole.
                None if (self.numerator().scaled_value(end)
                    * self.denominator().scaled_value(&inside))
                .is_negative() => {}
                None => return None,
            }
        }
        if self.degree() == 0 {
            return ends.pop().map(|end| Maximum {
                place: range.clone(),
                ..end
            });
        }
        let mut best = None;
        for precision in (0..=MAX_DOUBLINGS).map(|doublings| (digits + 10) << doublings) {
            let turns = self
                .slope()
                .roots(range, precision)
                .into_iter()
                .map(|place| {
                    let place = place.rounded_outward(precision + 2);
                    let [above, below] = [self.numerator(), self.denominator()]
                        .map(|part| part.over(&place, precision));
                    Some(Maximum {
                        value: above.checked_div(&below)?.rounded_outward(precision),
                        place,
                    })
                });
            let candidates: Option<Vec<_>> = turns.chain(ends.iter().cloned().map(Some)).collect();
            best = candidates.and_then(greatest);
            if best
                .as_ref()
                .is_some_and(|found| found.value.has_digits(digits))
            {
                break;
            }
        }
        best
    }
}

fn greatest(mut candidates: Vec<Maximum>) -> Option<Maximum> {
    let highest = |end: fn(&Enclosure) -> &Rational| {
        candidates
            .iter()
            .map(|one| end(&one.value))
            .max_by(|a, b| order(a, b))
            .cloned()
    };
    let value = Enclosure::between(highest(Enclosure::lo)?, highest(Enclosure::hi)?);
    candidates.retain(|one| one.value.compare(&value) != Some(Ordering::Less));
    let place = candidates
        .into_iter()
        .map(|one| one.place)
        .reduce(|all, place| all.hull(&place))?;
    Some(Maximum { value, place })
}

impl Polynomial {
    /// An enclosure of the values on `range`, by Horner's rule.
    fn over(&self, range: &Enclosure, digits: u32) -> Enclosure {
        self.coefficients()
            .iter()
            .rev()
            .fold(whole(0).into(), |value: Enclosure, coefficient| {
                (&(&value * range) + &whole(coefficient.clone()).into()).rounded_outward(digits + 2)
            })
    }
}
