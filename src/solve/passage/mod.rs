//! Passages on a finite chain. These guess a witness, and the checker gives its value.

mod bounded;
#[cfg(test)]
mod tests;
mod unbounded;

use super::fractions::{fits, is_affordable};
use super::{Fractions, GUARD_DIGITS};
use crate::certificate::{
    Bounded, Failure, Measure, Passage, PassageValue, PassageWitness, Region,
};
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::number::check_digits;
use unbounded::Equations;

/// The most bits, at worst, in an exact solution that counts as cheap.
const CHEAP_BITS: u128 = 1 << 29;

/// A checked value, and what a certificate needs to prove it again.
pub struct SolvedPassage {
    pub value: PassageValue,
    pub witness: PassageWitness,
}

/// The value of `passage`: a fraction, or an enclosure to `digits` digits unless a limit comes first.
/// The chance within a time is irrational as a rule, and is enclosed whatever `fractions` says.
pub fn solve_passage(
    generator: &Generator,
    passage: &Passage,
    fractions: Fractions,
    digits: u32,
) -> Result<SolvedPassage> {
    let digits = check_digits(digits)? + GUARD_DIGITS;
    let region = Region::new(generator, passage).map_err(meaningless)?;
    let checked = |witness| {
        let value = passage.check(generator, &witness)?;
        Ok::<_, Error>(SolvedPassage { value, witness })
    };
    let mut solved = match passage.measure {
        Measure::Reward(_) if region.may_fail => checked(PassageWitness::Graph)?,
        Measure::Chance | Measure::Reward(_) => {
            generator.check_denominator()?;
            let (equations, open) = (
                Equations::new(generator, passage, &region),
                region.open.iter().copied(),
            );
            let is_enclosed = || match fractions {
                Fractions::Always => false,
                Fractions::WithinLimits | Fractions::WhileCheap => {
                    !fits(generator, open.clone(), CHEAP_BITS)
                }
                Fractions::AsLastResort => true,
            };
            let enclosed = || is_enclosed().then(|| equations.enclosed(digits)).flatten();
            let is_final = |solved: &SolvedPassage| {
                matches!(&solved.value, PassageValue::Finite(value) if value.has_digits(digits - GUARD_DIGITS))
                    || !is_affordable(generator, open.clone())
            };
            match equations
                .evident()
                .or_else(enclosed)
                .map(checked)
                .transpose()?
            {
                Some(solved) if is_final(&solved) => solved,
                _ => checked(equations.solved()?)?,
            }
        }
        Measure::WithinTime(_) | Measure::WithinSteps(_) => {
            let bounded = Bounded::new(generator, passage, &region).map_err(meaningless)?;
            let (iteration, chance) =
                bounded::solve(&bounded, passage, &region, fractions, digits)?;
            SolvedPassage {
                value: PassageValue::Finite(chance),
                witness: PassageWitness::Iteration(iteration),
            }
        }
    };
    if let PassageValue::Finite(value) = &mut solved.value {
        *value = value.rounded_outward(digits + 2);
    }
    Ok(solved)
}

/// A fault that the checker finds in the question, before any answer.
fn meaningless(failure: Failure) -> Error {
    Error::input(failure.detail())
}
