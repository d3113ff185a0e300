//! The chance that a passage succeeds within a time, or within a number of steps.
//!
//! No short witness proves it, so the checker computes it: by stepping a vector, or by squaring a matrix.
//! Both round down, and count their roundings.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Measure, Passage, Region};
use crate::certificate::uniformisation::{
    Dtmc, MAX_BITS, MAX_WORK, Steps, can_store, product_work,
};
use crate::certificate::{Condition, Failure};
use crate::chain::Generator;
use crate::number::{Enclosure, Rational, Vector, lcm, whole};

/// How a chance is computed. Any choice gives true bounds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Iteration {
    /// The unit is 2^−`bits`. With none, steps are taken exactly.
    pub bits: Option<u64>,
    /// Whether to square a dense matrix again and again, in place of stepping a vector.
    pub squaring: bool,
}

/// A passage as a discrete-time chain on its open states and, last, one state for the whole target.
pub struct Bounded {
    /// What a step loses is failure.
    dtmc: Dtmc,
    start: Vector,
    steps: Steps,
}

impl Bounded {
    /// Fails on a passage with no bound, a negative one, or steps of a chain that has none.
    pub fn new(generator: &Generator, passage: &Passage, region: &Region) -> Result<Self, Failure> {
        let rates = generator.rates();
        let exits = region.open.iter().map(|&state| rates.row_sum(state));
        let exits: Vec<_> = exits.collect();
        let fastest = exits.iter().max().cloned().unwrap_or_default();
        let (pace, steps) = match &passage.measure {
            Measure::WithinTime(time) => {
                Condition::Shape.require(!time.is_negative(), "the time is negative")?;
                let steps = Steps::on_average(&fastest * time);
                (fastest, steps)
            }
            Measure::WithinSteps(steps) => {
                let detail =
                    "steps are counted, but a state's chances of moving sum to more than 1";
                Condition::Shape.require(fastest <= whole(1), detail)?;
                let can_change = region.distance <= Some(*steps) && !region.open.is_empty();
                (whole(1), Steps::Fixed(if can_change { *steps } else { 0 }))
            }
            _ => return Err(Condition::Shape.fails("the passage has no bound to iterate to")),
        };
        let target = region.open.len();
        let place = |state: usize| {
            region
                .place(state)
                .or(region.is_target[state].then_some(target))
        };
        let row = |(from, (&state, exit)): (usize, (&usize, &Rational))| {
            let moves = rates.row(state);
            let moves = moves.filter_map(|(to, rate)| Some((place(to)?, rate / &pace)));
            let (columns, chances): (Vec<_>, Vec<_>) =
                moves.chain([(from, whole(1) - exit / &pace)]).unzip();
            (columns, Vector::from_iter(chances))
        };
        let open = region.open.iter().zip(&exits).enumerate();
        let mut dtmc = Dtmc::default();
        for (columns, chances) in open.map(row) {
            let (numerators, denominator) = chances.into_parts();
            dtmc.push(columns.into_iter().zip(numerators), denominator);
        }
        dtmc.push([(target, BigInt::one())], BigInt::one());
        let mut start = vec![BigInt::zero(); dtmc.states()];
        for (state, weight) in passage.start.numerators().iter().enumerate() {
            if let Some(place) = place(state) {
                start[place] += weight;
            }
        }
        let start = Vector::new(start, passage.start.denominator().clone());
        Ok(Self { dtmc, start, steps })
    }

    /// The number of steps, or the whole part of their mean.
    pub fn length(&self) -> BigInt {
        self.steps.length()
    }

    /// About how many products of short numbers `iteration` takes. None if it does not apply, or its
    /// numbers are past the limits.
    pub fn work(&self, iteration: Iteration) -> Option<BigInt> {
        let bits = self.one(iteration)?.bits();
        let size = self.dtmc.states() as u64;
        let stored = if iteration.squaring {
            size * size
        } else {
            size
        };
        if !can_store(stored, bits) {
            return None;
        }
        let (piece, pieces) = self.pieces(iteration);
        let run = self.dtmc.work(&piece, bits);
        Some(match iteration.squaring {
            true => {
                run * size + BigInt::from(size).pow(3) * pieces.bits() * product_work(bits, bits)
            }
            false => run,
        })
    }

    /// The enclosure that `iteration` proves.
    pub fn chance(&self, iteration: Iteration) -> Result<Enclosure, Failure> {
        let is_allowed = (self.work(iteration)).is_some_and(|work| work <= MAX_WORK.into());
        let one = self.one(iteration).filter(|_| is_allowed).ok_or_else(|| {
            Condition::Shape.fails("the iteration does not suit the passage, or is past the limits")
        })?;
        let (size, (piece, pieces)) = (self.dtmc.states(), self.pieces(iteration));
        let (values, error) = match iteration.bits {
            Some(bits) if iteration.squaring => {
                let column = |state| self.dtmc.run(state, &piece, &one);
                let (matrix, errors): (_, Vec<_>) = (0..size).into_par_iter().map(column).unzip();
                let row_error = errors.iter().sum::<BigInt>() + size;
                let mut target = vec![BigInt::zero(); size];
                target[size - 1] = one.clone();
                let values = power_times(matrix, &pieces, target, bits);
                (values, pieces * row_error)
            }
            Some(_) => self.dtmc.run(size - 1, &piece, &one),
            None => (self.dtmc.run(size - 1, &piece, &one).0, 0.into()),
        };
        let lo = self.start.dot(&Vector::new(values, one.clone()));
        let hi = (&lo + Rational::new(error, one)).min(whole(1));
        Ok(Enclosure::between(lo, hi))
    }

    /// The number of units in 1. For exact steps it makes every division come out whole.
    fn one(&self, iteration: Iteration) -> Option<BigInt> {
        match (iteration.bits, &self.steps) {
            (Some(bits), _) => (bits <= MAX_BITS).then(|| BigInt::one() << bits),
            (None, _) if iteration.squaring => None,
            (None, Steps::Poisson(_)) => None,
            (None, Steps::Fixed(0)) => Some(BigInt::one()),
            (None, Steps::Fixed(steps)) => {
                let mut common = BigInt::one();
                for denominator in self.dtmc.denominators() {
                    common = lcm(&common, denominator);
                    if common.bits() > MAX_BITS / steps {
                        return None;
                    }
                }
                Some(common.pow(steps.to_u32()?))
            }
        }
    }

    /// The steps as so many equal pieces: short ones for squaring, and else one.
    fn pieces(&self, iteration: Iteration) -> (Steps, BigInt) {
        match (&self.steps, iteration.squaring) {
            (Steps::Fixed(steps), true) => (Steps::Fixed(1), BigInt::from(*steps)),
            (Steps::Poisson(mean), true) => {
                let pieces = BigInt::one() << self.length().bits();
                (Steps::Poisson(mean / whole(pieces.clone())), pieces)
            }
            (steps, false) => (steps.clone(), BigInt::one()),
        }
    }
}

/// A power of the matrix with these columns, times `values`. All count units of 2^−`bits`.
fn power_times(
    mut columns: Vec<Vec<BigInt>>,
    exponent: &BigInt,
    mut values: Vec<BigInt>,
    bits: u64,
) -> Vec<BigInt> {
    let times = |columns: &[Vec<BigInt>], values: &[BigInt]| -> Vec<BigInt> {
        crate::stop::checkpoint();
        let mut sums = vec![BigInt::zero(); values.len()];
        for (column, value) in columns.iter().zip(values) {
            for (sum, entry) in sums.iter_mut().zip(column) {
                *sum += entry * value;
            }
        }
        sums.into_iter().map(|sum| sum >> bits).collect()
    };
    let meter = crate::progress::Meter::start("squarings");
    for place in 0..exponent.bits() {
        meter.reach(place, exponent.bits());
        if place > 0 {
            let squared = columns.par_iter().map(|column| times(&columns, column));
            columns = squared.collect();
        }
        if exponent.bit(place) {
            values = times(&columns, &values);
        }
    }
    values
}
