//! The equations of a finite chain, refined from its sparse solver in floats.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::certificate::Approximation;
use crate::chain::{Generator, Step};
use crate::number::{Enclosure, Rational, Vector, whole};
use crate::solve::GUARD_DIGITS;
use crate::solve::float::{bits_for, magnitude, rate_magnitude, to_dyadic, to_float, to_floats};
use crate::solve::refinement::{Guess, OnSetback};
use crate::solve::sparse::{Side, Solver};

/// The most bits in the values, all together.
const MAX_VALUE_BITS: u64 = 1 << 31;
const MAX_ROUNDS: usize = 2_000;
/// The most bits that one round asks of the floats; and the most if no other round need then follow.
const ROUND_BITS: i64 = 36;
const LAST_ROUND_BITS: i64 = 42;
/// How far below its terms a sum of both signs is followed, in bits, before it is left around zero.
const CANCELLED_BITS: i64 = 512;

/// Solves equations of one chain to any precision that floats can reach step by step.
#[derive(Clone)]
pub struct Refiner<'a> {
    generator: &'a Generator,
    /// The states that have an equation, unless it is Poisson's, which all have.
    open: Option<&'a [usize]>,
    solver: Solver,
    /// The floats hold the rates times 2^−`rate_exponent`.
    rate_exponent: i64,
}

impl<'a> Refiner<'a> {
    /// For equations on `open`: states in order, which the chain leaves in the end.
    pub fn transient(generator: &'a Generator, open: &'a [usize]) -> Self {
        let (rates, rate_exponent) = float_rates(generator);
        let mut places = vec![None; generator.states()];
        for (place, &state) in open.iter().enumerate() {
            places[state] = Some(place);
        }
        let entry = |step: &Step| (places[step.to as usize], rates[step.rate as usize]);
        let row = |place: usize| generator.rates().steps(open[place]).iter().map(entry);
        Self {
            generator,
            open: Some(open),
            solver: Solver::transient(open.len(), row),
            rate_exponent,
        }
    }

    /// For Poisson's equation on an irreducible chain.
    pub fn poisson(generator: &'a Generator) -> Self {
        let (rates, rate_exponent) = float_rates(generator);
        let entry = |step: &Step| (step.to as usize, rates[step.rate as usize]);
        let row = |state| generator.rates().steps(state).iter().map(entry);
        Self {
            generator,
            open: None,
            solver: Solver::poisson(generator.states(), row),
            rate_exponent,
        }
    }

    /// For Poisson's equation, a likely state.
    pub fn root(&self) -> Option<usize> {
        self.solver.root()
    }

    /// An h that makes `reward` + Qh constant to `digits` digits and some guard digits, or as nearly as was
    /// reached; and its range. With `is_shown` one guard digit will do, if the ends agree on all before it.
    pub fn potential(
        &mut self,
        reward: &Vector,
        digits: u32,
        is_shown: bool,
    ) -> (Vector, Enclosure) {
        let (zeros, floor) = (Vector::zeros(reward.len()), floor_of(reward));
        let range = |guess: &Guess| &residual_range(guess) + &guess.scalar().into();
        let lacking = |guess: &Guess| {
            let range = range(guess);
            let is_certain = || is_shown && !range.value(digits).is_rounded;
            let guarded = lacking_bits(&range, digits + GUARD_DIGITS, floor)?;
            match lacking_bits(&range, digits + 1, floor) {
                Some(bits) if is_shown => Some(bits),
                _ => (!is_certain()).then_some(guarded),
            }
        };
        let guess = self.refine(Side::Function, zeros, reward.clone(), lacking);
        let range = range(&guess);
        (guess.values, range)
    }

    /// The x that is `known` outside the open states and solves f + Qx = 0 in them, with `start`·x to
    /// `digits` digits or as many as are reached. `source` is f + Q·`known` on the open states.
    ///
    /// None if the chain is too stiff for floats.
    pub fn function(
        &mut self,
        (known, source): (Vector, Vector),
        start: &Vector,
        digits: u32,
    ) -> Option<Approximation> {
        let unit = self.unit_margin(Side::Function)?;
        let (radius, floor) = (start.dot(&unit), floor_of(&source).or(floor_of(&known)));
        let guess = self.refine(Side::Function, known, source, |guess| {
            let value = around(start.dot(&guess.values), &radius * residual_size(guess));
            lacking_bits(&value, digits, floor)
        });
        Some(with_margin(guess, &unit))
    }

    /// The mean time in each open state when `source` feeds the chain, and reaches them all. Each has
    /// `digits` digits, or as many as are reached. None if the chain is too stiff for floats.
    pub fn times(&mut self, source: &Vector, digits: u32) -> Option<Approximation> {
        let (unit, open) = (self.unit_margin(Side::Measure)?, self.open?.iter().copied());
        let radius = unit.range()?.1;
        let zeros = Vector::zeros(self.generator.states());
        let guess = self.refine(Side::Measure, zeros, source.select(open.clone()), |guess| {
            let least = open
                .clone()
                .min_by_key(|&state| &guess.values.numerators()[state])?;
            let time = around(guess.values.get(least), &radius * residual_size(guess));
            lacking_bits(&time, digits, None)
        });
        Some(with_margin(guess, &unit))
    }

    /// A margin that outweighs a residual of 1 in each open state: twice a rough mean time among them.
    fn unit_margin(&mut self, side: Side) -> Option<Vector> {
        let ones = Vector::constant(self.open?.len(), &whole(2));
        let zeros = Vector::zeros(self.generator.states());
        let lacking = |guess: &Guess| {
            let size = Some(residual_size(guess)).filter(|size| *size > whole(1))?;
            Some(size.exponent()? + 4)
        };
        let guess = self.refine(side, zeros, ones, lacking);
        lacking(&guess).is_none().then_some(guess.values)
    }

    /// Corrects `values`, whose residual is given, until no bits are `lacking` or a limit is met.
    fn refine(
        &mut self,
        side: Side,
        values: Vector,
        residual: Vector,
        lacking: impl Fn(&Guess) -> Option<i64>,
    ) -> Guess {
        let lacking = |guess: &Guess, _| lacking(guess).map_or(0, |bits| bits.max(4));
        let (mut guess, mut rounds) = (self.guess(values, residual), 0);
        let mut on_setback = OnSetback::Stop;
        loop {
            let mut is_spent = false;
            let is_done = guess.refine(on_setback, lacking, |guess, size, bits| {
                let length = guess.values.denominator().bits() * guess.values.len() as u64;
                rounds += 1;
                is_spent = rounds > MAX_ROUNDS || length > MAX_VALUE_BITS || self.solver.is_spent();
                (!is_spent).then(|| self.correction(side, &guess.residual[0], size, bits))?
            });
            if is_done || is_spent || on_setback == OnSetback::Endure {
                return guess;
            }
            if !self.solver.try_harder() {
                on_setback = OnSetback::Endure;
            }
        }
    }

    /// In Poisson's equation a constant is no error, so the residual at the root is taken for the mean.
    fn guess(&self, values: Vector, residual: Vector) -> Guess {
        let (mut entries, denominator) = residual.into_parts();
        let mut mean = BigInt::zero();
        if let Some(root) = self.root() {
            mean.clone_from(&entries[root]);
            entries.iter_mut().for_each(|entry| *entry -= &mean);
        }
        Guess {
            values,
            scalars: Vector::new(vec![mean], denominator.clone()),
            residual: [Vector::new(entries, denominator)],
        }
    }

    /// What should cancel `bits` bits of a residual of about 2^`size`. None if the floats overflow.
    fn correction(&mut self, side: Side, residual: &Vector, size: i64, bits: i64) -> Option<Guess> {
        let bits = if bits > LAST_ROUND_BITS {
            ROUND_BITS
        } else {
            bits
        };
        let reduction = 0.5f64.powi(bits as i32);
        let mut solution = (self.solver).solve(side, &to_floats(residual, size), reduction);
        if let Some(open) = self.open {
            let on_open = std::mem::replace(&mut solution, vec![0.0; self.generator.states()]);
            (open.iter().zip(on_open)).for_each(|(&state, value)| solution[state] = value);
        }
        let values = to_dyadic(&solution, size - self.rate_exponent)?;
        let mut change = match side {
            Side::Function => self.generator.apply(&values),
            Side::Measure => self.generator.net_flow(&values),
        };
        if let Some(open) = self.open {
            change = change.select(open.iter().copied());
        }
        Some(self.guess(values, change))
    }
}

fn residual_range(guess: &Guess) -> Enclosure {
    let (least, greatest) = guess.residual[0].range().unwrap_or_default();
    Enclosure::between(least, greatest)
}

/// The greatest magnitude in the residual.
fn residual_size(guess: &Guess) -> Rational {
    let range = residual_range(guess);
    range.lo().abs().max(range.hi().abs())
}

/// The distinct rates over a power of two, and its exponent.
fn float_rates(generator: &Generator) -> (Vec<f64>, i64) {
    let exponent = rate_magnitude(generator.rates()).unwrap_or(0);
    let rates = generator.rates().distinct().iter();
    (
        rates.map(|rate| to_float(rate, exponent)).collect(),
        exponent,
    )
}

fn with_margin(guess: Guess, unit: &Vector) -> Approximation {
    Approximation {
        margin: unit.times(&residual_size(&guess)),
        values: guess.values,
    }
}

fn around(centre: Rational, radius: Rational) -> Enclosure {
    Enclosure::between(&centre - &radius, centre + radius)
}

/// The exponent of the width at which a mean of these terms is left around zero, if it can be zero.
fn floor_of(terms: &Vector) -> Option<i64> {
    let has = |sign: fn(&BigInt) -> bool| terms.numerators().iter().any(sign);
    let can_cancel = has(BigInt::is_negative) && has(BigInt::is_positive);
    Some(magnitude(terms).filter(|_| can_cancel)? - CANCELLED_BITS)
}

/// About how many more bits give `value` its digits. None if it has them, or lies around zero within `floor`.
fn lacking_bits(value: &Enclosure, digits: u32, floor: Option<i64>) -> Option<i64> {
    if value.has_digits(digits) {
        return None;
    }
    let width = value.hi() - value.lo();
    if value.contains(&Rational::zero()) {
        return floor
            .is_none_or(|floor| width.exponent() > Some(floor))
            .then_some(ROUND_BITS.max(bits_for(digits) + 4));
    }
    let size = value.lo().abs().min(value.hi().abs());
    Some((width / size).exponent()? + bits_for(digits) + 2)
}
