//! The exact value of a rate or a reward: a fraction, or a formula in the symbolic constants.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::error::{Error, Result};
use crate::number::{Formula, Rational, short_fraction, whole};

/// The most bits in a fraction, above and below the line together.
const MAX_BITS: u64 = 1 << 17;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Scalar {
    Number(Rational),
    /// Never a constant one.
    Formula(Formula),
}

impl Scalar {
    pub fn whole(value: impl Into<BigInt>) -> Self {
        Self::Number(whole(value))
    }

    pub fn number(&self) -> Option<&Rational> {
        match self {
            Self::Number(number) => Some(number),
            Self::Formula(_) => None,
        }
    }

    pub fn formula(&self) -> Formula {
        match self {
            Self::Number(number) => number.into(),
            Self::Formula(formula) => formula.clone(),
        }
    }

    /// The memory that it takes, in machine words.
    pub fn size(&self) -> usize {
        match self {
            Self::Number(number) => 1 + (bits(number) / 64) as usize,
            Self::Formula(formula) => formula.size() as usize,
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Number(number) => Self::Number(-number),
            Self::Formula(formula) => Self::Formula(-formula),
        }
    }

    pub fn plus(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Number(left), Self::Number(right)) => Self::of_number(left + right),
            _ => self.joined(other, |left, right| left + right),
        }
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        match (self, other) {
            (Self::Number(left), Self::Number(right)) => Self::of_number(left * right),
            _ => self.joined(other, |left, right| left * right),
        }
    }

    pub fn reciprocal(&self) -> Result<Self> {
        let reciprocal = match self {
            Self::Number(number) => (!number.is_zero()).then(|| Self::Number(number.recip())),
            Self::Formula(formula) => Formula::one().checked_div(formula).map(Self::Formula),
        };
        reciprocal.ok_or_else(|| Error::input("this divides by zero"))
    }

    /// The power, if it is rational.
    pub fn power(&self, exponent: &Rational) -> Result<Self> {
        let mut base = match (exponent.is_integer(), self) {
            (true, _) => self.clone(),
            (false, Self::Number(base)) => Self::Number(root(base, exponent.denom())?),
            (false, Self::Formula(_)) => return Err(irrational("power")),
        };
        if exponent.is_negative() {
            base = base.reciprocal()?;
        }
        let (mut power, exponent) = (Self::whole(1), exponent.numer().magnitude());
        for bit in (0..exponent.bits()).rev() {
            power = power.times(&power)?;
            if exponent.bit(bit) {
                power = power.times(&base)?;
            }
        }
        Ok(power)
    }

    fn of_number(number: Rational) -> Result<Self> {
        if bits(&number) > MAX_BITS {
            return Err(Error::limit(format!(
                "a number grows past the limit of {MAX_BITS} bits"
            )));
        }
        Ok(Self::Number(number))
    }

    fn joined(&self, other: &Self, join: fn(&Formula, &Formula) -> Formula) -> Result<Self> {
        let (left, right) = (self.formula(), other.formula());
        left.check_pair(&right)?;
        let formula = join(&left, &right);
        match formula.as_constant() {
            Some(number) => Self::of_number(number),
            None => formula.bounded().map(Self::Formula),
        }
    }
}

impl From<Formula> for Scalar {
    fn from(formula: Formula) -> Self {
        let number = formula.as_constant();
        number.map_or(Self::Formula(formula), Self::Number)
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => formatter.write_str(&short_fraction(number)),
            Self::Formula(_) => formatter.write_str("a formula in the symbolic constants"),
        }
    }
}

fn bits(number: &Rational) -> u64 {
    number.numer().bits() + number.denom().bits()
}

fn irrational(what: &str) -> Error {
    Error::input(format!(
        "this {what} is irrational, and only fractions are supported; write a fraction near it"
    ))
}

fn root(base: &Rational, degree: &BigInt) -> Result<Rational> {
    if base.is_negative() {
        return Err(Error::input("a negative number has no fractional power"));
    }
    let exact_root = |integer: &BigInt| {
        if integer.bits() <= 1 {
            return Some(whole(integer.clone()));
        }
        let degree = degree.to_u32()?;
        let root = integer.nth_root(degree);
        (root.pow(degree) == *integer).then(|| whole(root))
    };
    match (exact_root(base.numer()), exact_root(base.denom())) {
        (Some(above), Some(below)) => Ok(above / below),
        _ => Err(irrational("power")),
    }
}

/// The floor of a logarithm, and `value` divided by that power of `base`.
pub fn whole_logarithm(value: &Rational, base: &Rational) -> Result<(i64, Rational)> {
    if !value.is_positive() || !base.is_positive() || base.is_one() {
        return Err(Error::input(
            "a logarithm needs a positive argument, and a positive base other than 1",
        ));
    }
    // Between 1 and `base`, `rest` is at or past 1 and short of `base`, on whichever side that lies.
    let side = base.cmp(&whole(1));
    let reaches = |rest: &Rational, power: &Rational| rest.cmp(power) != side.reverse();
    let (mut floor, mut rest) = (0, value.clone());
    let (mut step, mut power) = (1, base.clone());
    let mut powers = Vec::new();
    while !reaches(&rest, &whole(1)) || reaches(&rest, &power) {
        if !reaches(&rest, &whole(1)) {
            (floor, rest) = (floor - step, rest * &power);
        }
        let square = &power * &power;
        Scalar::of_number(square.clone())?;
        powers.push((step, std::mem::replace(&mut power, square)));
        step *= 2;
    }
    for (step, power) in powers.iter().rev() {
        if reaches(&rest, power) {
            (floor, rest) = (floor + step, rest / power);
        }
    }
    Ok((floor, rest))
}

/// The logarithm, if it is rational: by Euclid's algorithm on the exponents of a common root.
pub fn logarithm(value: &Rational, base: &Rational) -> Result<Rational> {
    let (mut value, mut base, mut quotients) = (value.clone(), base.clone(), Vec::new());
    loop {
        let (floor, rest) = whole_logarithm(&value, &base)?;
        if rest.is_one() {
            let nest = |inner: Rational, floor: i64| whole(floor) + inner.recip();
            return Ok(quotients.into_iter().rfold(whole(floor), nest));
        }
        // A lower power of the common root is a shorter fraction.
        if rest.numer() * rest.denom() >= base.numer() * base.denom() {
            return Err(irrational("logarithm"));
        }
        quotients.push(floor);
        (value, base) = (base, rest);
    }
}
