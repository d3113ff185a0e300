//! Whether a finite chain's values are worth their fractions.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::chain::Generator;
use crate::error::{ErrorKind, Result};
use crate::number::{Vector, gcd};

/// The bits in an exact solution that is cheap on any chain, and on a chain whose jumps are all short.
const CHEAP_BITS: (u128, u128) = (1 << 24, 1 << 30);
/// The bits in an exact solution that is worth its time when floats fall short.
pub const AFFORDABLE_BITS: u128 = 1 << 31;

/// Whether a value that is a fraction is given as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fractions {
    Always,
    /// In the long run, unless a limit refuses them; for a passage, while they are cheap.
    #[default]
    WithinLimits,
    WhileCheap,
    /// Only where no narrow enclosure is found.
    AsLastResort,
}

/// What an exact solution may cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Budget {
    /// A fraction of a second.
    Cheap,
    /// [`AFFORDABLE_BITS`].
    Affordable,
    /// All that the limits allow.
    Any,
}

pub enum Solved<Exact, Enclosed> {
    Exact(Exact),
    Enclosed(Enclosed),
}

impl Fractions {
    /// The exact answer, unless floats come first. `exact` gives none if it would pass its budget.
    pub fn first<Exact>(
        self,
        exact: impl Fn(Budget) -> Result<Option<Exact>>,
    ) -> Result<Option<Exact>> {
        let found = match self {
            Self::Always => return exact(Budget::Any),
            Self::WithinLimits => exact(Budget::Any),
            Self::WhileCheap => exact(Budget::Cheap),
            Self::AsLastResort => Ok(None),
        };
        match found {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
            found => found,
        }
    }

    /// That answer, or else an enclosure. Where the enclosure is wide, fractions stand in if they are affordable.
    pub fn solve<Exact, Enclosed>(
        self,
        exact: impl Fn(Budget) -> Result<Option<Exact>>,
        enclose: impl FnOnce() -> Result<Enclosed>,
        is_narrow: impl FnOnce(&Enclosed) -> bool,
    ) -> Result<Solved<Exact, Enclosed>> {
        if let Some(found) = self.first(&exact)? {
            return Ok(Solved::Exact(found));
        }
        let enclosed = enclose()?;
        Ok(
            match (!is_narrow(&enclosed)).then(|| exact(Budget::Affordable)) {
                Some(Ok(Some(found))) => Solved::Exact(found),
                _ => Solved::Enclosed(enclosed),
            },
        )
    }
}

/// The bits in a solution that takes a fraction of a second. Its cost grows with the longest jump.
pub fn cheap_bits(generator: &Generator) -> u128 {
    let jumps = generator.rates().entries();
    let band = jumps.fold(1, |band, (from, to, _)| band.max(from.abs_diff(to)));
    (CHEAP_BITS.1 / band as u128).max(CHEAP_BITS.0)
}

/// Whether exact values in these states can stand in for an enclosure that came out wide.
pub fn is_affordable(generator: &Generator, states: impl ExactSizeIterator<Item = usize>) -> bool {
    fits(generator, states, AFFORDABLE_BITS)
}

/// Whether exact values in these states take at most `most_bits` together.
pub fn fits(
    generator: &Generator,
    states: impl ExactSizeIterator<Item = usize>,
    most_bits: u128,
) -> bool {
    let most_each = most_bits / states.len().max(1) as u128;
    let mut lengths = states.map(|state| row_bits(generator, state));
    lengths.try_fold(most_each, u128::checked_sub).is_some()
}

/// What a state adds to the length of each value, at worst. By the matrix-tree theorem a probability has
/// about as many digits as the product of all exit rates, each row in whole numbers with no common factor.
fn row_bits(generator: &Generator, state: usize) -> u128 {
    let rates = generator.rates().row(state);
    let (row, _) = Vector::from_iter(rates.map(|(_, rate)| rate.clone())).into_parts();
    let common = (row.iter()).fold(BigInt::zero(), |common, rate| gcd(&common, rate));
    let reduced = row.iter().sum::<BigInt>().checked_div(&common);
    reduced.map_or(0, |reduced| u128::from((reduced - 1u8).bits()))
}
