//! Chooses the precision and the method with which the checker computes a chance within a bound.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::certificate::{Bounded, Iteration, MAX_WORK, Measure, Passage, Region};
use crate::error::{Error, Result};
use crate::number::{Enclosure, Rational};
use crate::solve::Fractions;
use crate::solve::float::bits_for;

/// The most work for which steps are taken exactly, unless a fraction is demanded.
const CHEAP_WORK: u64 = 50_000_000;
/// Bits, at the first try, for the roundings that do not grow with the steps and for a small chance.
const SPARE_BITS: u64 = 48;

const EXACT: Iteration = Iteration {
    bits: None,
    squaring: false,
};

/// The chance to `digits` digits, or the narrowest enclosure within the limit on work; and how it is computed.
pub fn solve(
    bounded: &Bounded,
    passage: &Passage,
    region: &Region,
    fractions: Fractions,
    digits: u32,
) -> Result<(Iteration, Enclosure)> {
    let exact_work = match fractions {
        Fractions::WithinLimits | Fractions::WhileCheap => CHEAP_WORK,
        Fractions::Always => MAX_WORK,
        Fractions::AsLastResort => 0,
    };
    if (bounded.work(EXACT)).is_some_and(|work| work <= exact_work.into()) {
        return Ok((EXACT, bounded.chance(EXACT)?));
    }
    if fractions == Fractions::Always && matches!(passage.measure, Measure::WithinSteps(_)) {
        return Err(Error::limit(format!(
            "the exact chance within {} steps is past the limit on work; ask for an enclosure",
            bounded.length()
        )));
    }
    let mut bits = bits_for(digits) as u64 + 2 * bounded.length().bits() + SPARE_BITS;
    let mut best = None;
    while let Some(iteration) = cheapest(bounded, bits) {
        let chance = bounded.chance(iteration)?;
        if chance.has_digits(digits) {
            return Ok((iteration, chance));
        }
        bits += lacking_bits(&chance, digits).unwrap_or(bits);
        best = Some((iteration, chance));
    }
    best.ok_or_else(|| too_long(bounded, region))
}

/// The method that takes the least work at this precision, if that is within the limit.
fn cheapest(bounded: &Bounded, bits: u64) -> Option<Iteration> {
    let bits = Some(bits);
    let methods = [false, true].map(|squaring| Iteration { bits, squaring });
    let costs = methods.map(|iteration| Some((bounded.work(iteration)?, iteration)));
    let (work, iteration) = (costs.into_iter().flatten()).min_by_key(|cost| cost.0.clone())?;
    (work <= MAX_WORK.into()).then_some(iteration)
}

/// How many more bits give `digits` digits. None while the size of the chance is unknown.
fn lacking_bits(chance: &Enclosure, digits: u32) -> Option<u64> {
    let lo = Some(chance.lo()).filter(|lo| !lo.is_zero())?;
    let excess = ((chance.hi() - lo) / lo).exponent()? + bits_for(digits);
    Some(excess.max(0) as u64 + 8)
}

fn too_long(bounded: &Bounded, region: &Region) -> Error {
    let steps = Enclosure::from(Rational::from(bounded.length().max(BigInt::from(1))));
    Error::limit(format!(
        "this chance takes some {} steps on {} states, which is past the limit of {MAX_WORK} \
         multiplications; use a shorter time, fewer states or fewer digits",
        steps.decimal(2).unwrap_or_default(),
        region.open.len()
    ))
}
