//! The stationary distribution as fractions, for the small chains that have such a one.
//!
//! That takes in every chain whose G is rational, and those, like M/M/k with staggered setup, whose
//! distribution happens to have no share of R's irrational eigenvalues. The first levels are found to
//! many digits and read as fractions, and the first that depends on those before it gives the recurrence.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::classes::censored;
use super::reduction::first_passages;
use crate::certificate::{Recurrence, Stationary};
use crate::chain::Qbd;
use crate::number::{Rational, Vector};
use crate::solve::{finite, linear};

const MAX_PHASES: usize = 20;
const MAX_BOUNDARY_STATES: usize = 500;
/// The bits in a row of G. A third of those in one entry is the longest denominator that is read.
const ROW_BITS: usize = 1 << 13;

/// The checked distribution, if short fractions give it.
pub fn stationary(qbd: &Qbd) -> Option<Stationary> {
    let phases = qbd.phases();
    if phases > MAX_PHASES || qbd.boundary_states() > MAX_BOUNDARY_STATES {
        return None;
    }
    let bits = ROW_BITS / phases.max(4);
    let entries: Vec<_> = first_passages(qbd, bits)?.iter().collect();
    let row = |row: &[Rational]| row.iter().cloned().enumerate().collect();
    let passages: Vec<_> = entries.chunks(phases).map(row).collect();
    let read_through = |last_level| {
        let close = finite::stationary(&censored(qbd, &passages, last_level).ok()?).ok()?;
        let low = &close.numerators()[..qbd.states_through(1)];
        let scale = low.iter().max()?;
        let read = |weight| short_fraction(weight, scale, bits);
        close
            .numerators()
            .iter()
            .map(read)
            .collect::<Option<Vector>>()
    };
    // Nearly every irrational distribution shows on level 1, which costs far less.
    read_through(1)?;
    let weights = read_through(phases + 1)?;
    let level = |level| weights.select(qbd.level(level));
    let levels: Vec<_> = (1..=phases + 1).map(level).collect();
    let coefficients =
        (0..=phases).find_map(|order| combination(&levels[..order], &levels[order]))?;
    let unscaled = Recurrence {
        table: weights,
        coefficients,
    };
    let scale = unscaled.total(qbd).filter(Signed::is_positive)?.recip();
    // A way between two low states may have to climb, and the table must hold it.
    [phases + 1, 4 * phases].into_iter().find_map(|depth| {
        let recurrence = Recurrence {
            table: unscaled.through(qbd, depth).times(&scale),
            coefficients: unscaled.coefficients.clone(),
        };
        Stationary::new(qbd, recurrence).ok()
    })
}

/// The factors, the last vector's first, with which independent `vectors` sum to `sum`, if they can.
fn combination(vectors: &[Vector], sum: &Vector) -> Option<Vector> {
    if vectors.is_empty() {
        return sum.is_zero().then(|| Vector::zeros(0));
    }
    let products = |with: &Vector| Vec::from_iter(vectors.iter().map(|vector| vector.dot(with)));
    let row = |vector| products(vector).into_iter().enumerate().collect();
    let rows: Vec<_> = vectors.iter().map(row).collect();
    let factors = linear::solve(&rows, &[Vector::from_iter(products(sum))]).ok()?;
    let terms = vectors.iter().zip(factors[0].iter());
    let rest = terms.fold(sum.clone(), |rest, (vector, factor)| {
        rest.minus(&vector.times(&factor))
    });
    let reversed = (0..vectors.len()).rev().map(|index| factors[0].get(index));
    rest.is_zero().then(|| reversed.collect())
}

/// The first convergent that agrees with `above`/`below` to three quarters of `bits` places, unless
/// its denominator is longer than a third of them.
fn short_fraction(above: &BigInt, below: &BigInt, bits: usize) -> Option<Rational> {
    let (mut dividend, mut rest) = (above.clone(), below.clone());
    let mut earlier = (BigInt::zero(), BigInt::one());
    let mut last = (BigInt::one(), BigInt::zero());
    loop {
        let (term, remainder) = dividend.div_rem(&rest);
        (dividend, rest) = (rest, remainder);
        let next = (&term * &last.0 + earlier.0, term * &last.1 + earlier.1);
        (earlier, last) = (last, next);
        if last.1.bits() > bits as u64 / 3 {
            return None;
        }
        // The convergent is off by `rest`/(`below`·its denominator).
        if rest.is_zero() || rest.bits() + 3 * bits as u64 / 4 < below.bits() + last.1.bits() {
            return Some(Rational::new(last.0, last.1));
        }
    }
}
