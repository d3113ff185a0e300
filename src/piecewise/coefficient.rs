//! A fraction, or a formula in symbolic constants. Nearly all are short fractions, which need no memory.

use dashu_int::IBig;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::refusal::{Derived, Refusal};
use crate::number::{Formula, Rational, ratio};

#[derive(Clone, Debug, PartialEq)]
pub enum Coefficient {
    /// In lowest terms, over a positive denominator.
    Short(i64, i64),
    /// Never one that could be short.
    Long(Box<Formula>),
}
use Coefficient::{Long, Short};

impl From<i64> for Coefficient {
    fn from(integer: i64) -> Self {
        Short(integer, 1)
    }
}

impl From<&Rational> for Coefficient {
    fn from(number: &Rational) -> Self {
        let short = number.numer().to_i64().zip(number.denom().to_i64());
        short.map_or_else(
            || Long(Box::new(number.into())),
            |(above, below)| Short(above, below),
        )
    }
}

impl From<Formula> for Coefficient {
    fn from(formula: Formula) -> Self {
        match (
            formula.degree(),
            formula.numerator().leading().try_into(),
            formula.denominator().leading().try_into(),
        ) {
            (0, Ok(above), Ok(below)) => Short(above, below),
            _ => Long(formula.into()),
        }
    }
}

impl Coefficient {
    pub const ZERO: Self = Short(0, 1);

    /// The denominator must not be zero.
    pub fn fraction(above: i128, below: i128) -> Self {
        let common = if below == 1 {
            1
        } else {
            above.gcd(&below) * below.signum()
        };
        match ((above / common).try_into(), (below / common).try_into()) {
            (Ok(above), Ok(below)) => Short(above, below),
            _ => (&ratio(above.into(), below.into())).into(),
        }
    }

    pub fn number(&self) -> Option<Rational> {
        match self {
            &Short(above, below) => Some(Rational::new_raw(above.into(), below.into())),
            Long(formula) => formula.as_constant(),
        }
    }

    pub fn formula(&self) -> Formula {
        match self {
            &Short(above, below) => (&Rational::new_raw(above.into(), below.into())).into(),
            Long(formula) => (**formula).clone(),
        }
    }

    /// Its numerator and its positive denominator.
    pub fn parts(&self) -> Derived<(IBig, IBig)> {
        match self {
            &Short(above, below) => Ok((above.into(), below.into())),
            Long(formula) if formula.degree() > 0 => Err(Refusal::Symbolic),
            Long(formula) => Ok((
                formula.numerator().leading(),
                formula.denominator().leading(),
            )),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            &Short(above, below) => Self::fraction(-i128::from(above), below.into()),
            Long(formula) => (-&**formula).into(),
        }
    }

    pub fn reciprocal(&self) -> Derived<Self> {
        match self {
            &Short(above, below) if above != 0 => Some(Self::fraction(below.into(), above.into())),
            _ => Formula::one().checked_div(&self.formula()).map(Self::from),
        }
        .ok_or(Refusal::DivisionByZero)
    }

    pub fn plus(&self, other: &Self) -> Derived<Self> {
        self.joined(
            other,
            |[a, b, c, d]| a * d + c * b,
            |one, other| one + other,
        )
    }

    pub fn times(&self, other: &Self) -> Derived<Self> {
        self.joined(other, |[a, _, c, _]| a * c, |one, other| one * other)
    }

    /// `short` gives the numerator over b·d, for a/b and c/d.
    fn joined(
        &self,
        other: &Self,
        short: fn([i128; 4]) -> i128,
        long: fn(&Formula, &Formula) -> Formula,
    ) -> Derived<Self> {
        if let (&Short(a, b), &Short(c, d)) = (self, other) {
            let parts = [a, b, c, d].map(i128::from);
            return Ok(Self::fraction(short(parts), parts[1] * parts[3]));
        }
        let (one, other) = (self.formula(), other.formula());
        match one
            .check_pair(&other)
            .and_then(|()| long(&one, &other).bounded())
        {
            Ok(formula) => Ok(formula.into()),
            Err(_) => Err(Refusal::Limit(
                "has a coefficient that is too large to work with".into(),
            )),
        }
    }
}
