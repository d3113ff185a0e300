//! What a term becomes as the unbounded variable grows, and from where on, derived from the term itself.
//!
//! A [`Ray`] is the states whose unbounded variable is a + d·m for m = 0, 1, 2, …, with the other variables
//! fixed. From some m on, each condition has one truth value along it and each number is one polynomial
//! in m. Every comparison moves that m past its last change of sign. `mod` and rounding are polynomials
//! only if d is a multiple of their period, and otherwise ask for a longer d.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::model::Variable;
use super::place::Fault;
use super::polynomial::{Polynomial, Ratio};
use super::scalar::Scalar;
use super::syntax::{Operator, Type};
use super::term::{Node, Term, rounded};
use crate::error::{Error, Result};
use crate::number::{Rational, lcm, whole};

/// The longest period of a model in its unbounded variable.
const MAX_PERIOD: i64 = 1_000_000;
/// The farthest place at which a term may change.
const MAX_ONSET: i64 = 1 << 40;

pub enum Obstacle {
    /// The step of the ray must be so many times as long.
    Period(i64),
    Refusal(Fault),
}

impl Obstacle {
    pub fn when(self, circumstance: String) -> Self {
        match self {
            Self::Refusal(fault) => Self::Refusal(fault.when(circumstance)),
            period => period,
        }
    }
}

impl From<Fault> for Obstacle {
    fn from(fault: Fault) -> Self {
        Self::Refusal(fault)
    }
}

pub type Eventually<T> = Result<T, Obstacle>;

pub struct Ray<'a> {
    /// The state at m = 0.
    origin: &'a [i64],
    variable: usize,
    step: i64,
    /// The m from which every answer given so far is right.
    pub onset: i64,
}

impl<'a> Ray<'a> {
    pub fn new(origin: &'a [i64], variable: usize, step: i64) -> Self {
        Self {
            origin,
            variable,
            step,
            onset: 0,
        }
    }

    /// The unbounded variable itself.
    pub fn height(&self) -> Polynomial {
        Polynomial::new(
            [self.origin[self.variable], self.step]
                .map(Scalar::whole)
                .into(),
        )
    }

    pub fn holds(&mut self, term: &Term) -> Eventually<bool> {
        term.holds_given(self.origin, &mut |term, relation, sides| {
            let (left, right) = (self.ratio(&sides[0])?, self.ratio(&sides[1])?);
            let as_if_equal = |order| relation.holds(order) == relation.holds(Ordering::Equal);
            Ok(relation.holds(self.order(&left, right, term, as_if_equal)?))
        })
    }

    pub fn value(&mut self, term: &Term) -> Eventually<Polynomial> {
        self.ratio(term)?
            .polynomial()
            .ok_or_else(|| no_polynomial(term))
    }

    /// A part of a term may be a ratio, as in `n*min(1, k/n)`. The onset is past every zero of a divisor.
    fn ratio(&mut self, term: &Term) -> Eventually<Ratio> {
        let (operator, operands) = match &term.node {
            _ if !term.unbounded => {
                return Ok(Polynomial::constant(term.exact(self.origin)?).into());
            }
            _ if term.kind == Type::Boolean => {
                let truth = Scalar::whole(u8::from(self.holds(term)?));
                return Ok(Polynomial::constant(truth).into());
            }
            Node::Apply(operator, operands) => (*operator, operands),
            _ => return Ok(self.height().into()),
        };
        match operator {
            Operator::If => {
                let branch = self.branch(operands)?;
                self.ratio(branch)
            }
            Operator::Negate => Ok(self.ratio(&operands[0])?.negated()),
            Operator::Reciprocal => {
                let divisor = self.ratio(&operands[0])?;
                self.pass_roots(&divisor.above, &operands[0])?;
                if let Some(constant) = divisor.above.as_constant() {
                    term.note_divisor(&constant);
                }
                located(term, divisor.reciprocal())
            }
            Operator::Sum | Operator::Product | Operator::Min | Operator::Max => {
                let first = self.ratio(&operands[0])?;
                let mut rest = operands[1..].iter();
                rest.try_fold(first, |sofar, next| {
                    self.joined(term, operator, sofar, next)
                })
            }
            _ => self.function(term, operator, operands).map(Ratio::from),
        }
    }

    fn branch<'term>(&mut self, operands: &'term [Term]) -> Eventually<&'term Term> {
        Ok(&operands[if self.holds(&operands[0])? { 1 } else { 2 }])
    }

    /// One step of a sum, a product, a minimum or a maximum.
    fn joined(
        &mut self,
        term: &Term,
        operator: Operator,
        sofar: Ratio,
        next: &Term,
    ) -> Eventually<Ratio> {
        let next = self.ratio(next)?;
        match operator {
            Operator::Sum => located(term, sofar.plus(&next)),
            Operator::Product => located(term, sofar.times(&next)),
            _ => {
                let greater = self.order(&next, sofar.clone(), term, |_| true)?.is_gt();
                Ok(if greater == (operator == Operator::Max) {
                    next
                } else {
                    sofar
                })
            }
        }
    }

    /// The order of two sides for large m. They may still be equal past the onset if `as_if_equal` says
    /// that their order leads to the same answer.
    fn order(
        &mut self,
        left: &Ratio,
        right: Ratio,
        term: &Term,
        as_if_equal: impl Fn(Ordering) -> bool,
    ) -> Eventually<Ordering> {
        let Ratio { above, below } = located(term, left.plus(&right.negated()))?;
        let above = match self.sign(&below, term, |_| false)? {
            Ordering::Less => above.negated(),
            _ => above,
        };
        self.sign(&above, term, as_if_equal)
    }

    /// Powers, logarithms, remainders and rounding. Only their first argument may keep changing.
    fn function(
        &mut self,
        term: &Term,
        operator: Operator,
        operands: &[Term],
    ) -> Eventually<Polynomial> {
        let first = self.value(&operands[0])?;
        let settled = |value: &Polynomial, operand: &Term| {
            let value = value.as_constant().ok_or_else(|| no_polynomial(term))?;
            let mut constant = Term::constant(value, operand.kind, &operand.place);
            constant.symbol = operand.symbol.clone();
            Eventually::Ok(constant)
        };
        let second = match operands.get(1) {
            Some(operand) => Some(settled(&self.value(operand)?, operand)?),
            None => None,
        };
        if let Ok(first) = settled(&first, &operands[0]) {
            let arguments = [Some(first), second].into_iter().flatten().collect();
            let value = Term::unlimited(operator, arguments, &term.place).exact(&[])?;
            return Ok(Polynomial::constant(value));
        }
        match (operator, second) {
            (Operator::Power, Some(exponent)) => {
                let exponent = Some(term.exponent(&exponent, &[])?).filter(Rational::is_integer);
                let exponent = exponent.and_then(|exponent| exponent.numer().to_u64());
                let one = Polynomial::constant(Scalar::whole(1));
                (0..exponent.ok_or_else(|| no_polynomial(term))?)
                    .try_fold(one, |power, _| located(term, power.times(&first)))
            }
            (Operator::Modulo, Some(modulus)) => {
                let modulus = whole(modulus.modulus(&[])?);
                let quotient = fractions(&first, term)?
                    .into_iter()
                    .map(|part| part / &modulus);
                let multiple = self.round(Operator::Floor, quotient.collect(), term)?;
                let multiple = multiple.times(&Polynomial::constant(Scalar::Number(modulus)));
                located(term, first.minus(&located(term, multiple)?))
            }
            (_, None) => self.round(operator, fractions(&first, term)?, term),
            _ => Err(no_polynomial(term)),
        }
    }

    /// Rounds a polynomial that is not constant. Once its other coefficients are whole, that is rounding
    /// its constant term; and they are whole on a ray as much longer as their common denominator.
    fn round(
        &self,
        operator: Operator,
        mut coefficients: Vec<Rational>,
        term: &Term,
    ) -> Eventually<Polynomial> {
        let denominators = coefficients[1..].iter().map(Rational::denom);
        let factor = denominators.fold(BigInt::one(), |common, next| lcm(&common, next));
        if factor.is_one() {
            coefficients[0] = rounded(operator, &coefficients[0]);
            return Ok(Polynomial::new(
                coefficients.into_iter().map(Scalar::Number).collect(),
            ));
        }
        match factor
            .to_i64()
            .filter(|factor| *factor <= MAX_PERIOD / self.step)
        {
            Some(factor) => Err(Obstacle::Period(factor)),
            None => located(
                term,
                Err(Error::limit(format!(
                    "{} takes the model's period past the limit of {MAX_PERIOD}",
                    term.place
                ))),
            ),
        }
    }

    /// Moves the onset past the last zero of the value of `term`, unless that is zero throughout.
    pub fn pass_roots(&mut self, value: &Polynomial, term: &Term) -> Eventually<()> {
        match value.as_constant() {
            Some(_) => Ok(()),
            None => self.sign(value, term, |_| false).map(drop),
        }
    }

    /// The sign for large m. The onset moves to where the polynomial has that sign for good, or may also
    /// be zero if `as_at_zero` says that this sign and zero lead to the same answer.
    fn sign(
        &mut self,
        polynomial: &Polynomial,
        term: &Term,
        as_at_zero: impl Fn(Ordering) -> bool,
    ) -> Eventually<Ordering> {
        let mut coefficients = fractions(polynomial, term)?;
        let sign = coefficients
            .last()
            .map_or(Ordering::Equal, |leading| leading.cmp(&whole(0)));
        if sign.is_lt() {
            coefficients
                .iter_mut()
                .for_each(|coefficient| *coefficient = -&*coefficient);
        }
        let settled = |at: i64| sign.is_eq() || stays_positive(&coefficients, at, as_at_zero(sign));
        let mut unsettled = self.onset;
        while !settled(self.onset) {
            if self.onset >= MAX_ONSET {
                return located(
                    term,
                    Err(Error::limit(format!(
                        "{} still changes past the limit of {MAX_ONSET} levels",
                        term.place
                    ))),
                );
            }
            (unsettled, self.onset) = (self.onset, 2 * self.onset + 1);
        }
        while self.onset - unsettled > 1 {
            match unsettled.midpoint(self.onset) {
                middle if settled(middle) => self.onset = middle,
                middle => unsettled = middle,
            }
        }
        Ok(sign)
    }
}

/// Whether no coefficient of p(`start` + x) is negative, which then holds for every later start as well.
/// So p is positive from `start` on, or may be zero if that is allowed.
fn stays_positive(coefficients: &[Rational], start: i64, zero_allowed: bool) -> bool {
    let (mut shifted, start) = (coefficients.to_vec(), whole(start));
    for finished in 0..shifted.len() {
        for power in (finished..shifted.len() - 1).rev() {
            shifted[power] = &shifted[power] + &shifted[power + 1] * &start;
        }
    }
    !shifted.iter().any(Signed::is_negative) && (zero_allowed || !shifted[0].is_zero())
}

fn fractions(polynomial: &Polynomial, term: &Term) -> Eventually<Vec<Rational>> {
    let numbers = polynomial
        .coefficients()
        .iter()
        .map(|coefficient| coefficient.number().cloned());
    let numbers: Option<Vec<Rational>> = numbers.collect();
    Ok(numbers.ok_or_else(|| term.symbolic("a comparison or a function"))?)
}

/// Places an error of arithmetic at `term`.
pub fn located<T>(term: &Term, result: Result<T>) -> Eventually<T> {
    Ok(result.map_err(|error| term.place.blame(error))?)
}

fn no_polynomial(term: &Term) -> Obstacle {
    Obstacle::Refusal(term.place.fault(format!(
        "{} does not become a constant or a polynomial, which is not supported in an infinite model",
        term.place
    )))
}

/// The states of a ray, for a message: `for large n with up=true`.
pub fn circumstance(variables: &[Variable], state: &[i64]) -> String {
    let (mut unbounded, mut others) = ("", Vec::new());
    for (variable, value) in variables.iter().zip(state) {
        match variable.range {
            None => unbounded = &variable.name,
            Some(_) => others.push(format!("{}={}", variable.name, variable.written(*value))),
        }
    }
    match others.is_empty() {
        true => format!("for large `{unbounded}`"),
        false => format!("for large `{unbounded}` with ({})", others.join(", ")),
    }
}
