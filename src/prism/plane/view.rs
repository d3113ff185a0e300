//! The value of a term throughout a region, as a formula in i and j.
//!
//! Where a comparison comes out both ways in the region, evaluation stops and asks for the region to be cut
//! there. What is no polynomial, such as `mod(n,3)`, asks for one value of a bounded variable at a time.

use std::cmp::Ordering;

use num_traits::{Signed, ToPrimitive};

use super::region::{MAX_SLOPE, Region};
use crate::chain::MAX_DEGREE;
use crate::chain::plane::Inequality;
use crate::error::Error;
use crate::number::{Formula, Monomial, Polynomial, Rational, from_dashu, whole};
use crate::prism::place::Fault;
use crate::prism::scalar::Scalar;
use crate::prism::syntax::{Operator, Relation, Type};
use crate::prism::term::{Node, Term};

const NO_POLYNOMIAL: &str = "is no polynomial in the unbounded variables";
const NOT_AFFINE: &str = "compares more than a sum of small multiples of the unbounded variables";

pub enum Stop {
    Cut(Inequality),
    Fault(Fault),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub type Seen<T> = Result<T, Stop>;

/// An unbounded variable. Its value is the phase's origin, plus `modulus` times the coordinate.
#[derive(Clone, Copy)]
pub struct Axis {
    pub variable: usize,
    /// The variable is never less, and an origin is less than a modulus more.
    pub least: i64,
    pub modulus: i32,
}

impl Axis {
    /// The origin and the coordinate of a value.
    pub fn divided(&self, value: i64) -> (i64, i32) {
        let (height, modulus) = (value - self.least, self.modulus.into());
        (
            self.least + height.rem_euclid(modulus),
            height.div_euclid(modulus) as i32,
        )
    }
}

/// The states of one phase within a region.
pub struct View<'a> {
    pub region: &'a Region,
    /// The bounded variables' values; and the unbounded ones' where i and j are 0.
    pub origin: &'a [i64],
    /// What i and j count.
    pub axes: &'a [Axis],
}

/// `[a, b, c]` of a·i + b·j + c, with a and b coprime and c rounded down.
fn inequality(polynomial: &Polynomial) -> Option<Inequality> {
    let coefficient = |power| {
        let term = polynomial.terms().iter().find(|term| term.0 == power);
        term.map(|term| from_dashu(term.1.clone()))
            .unwrap_or_default()
    };
    let [a, b, c] = [Monomial::power(0, 1), Monomial::power(1, 1), Monomial::ONE].map(coefficient);
    let common = (polynomial.degree() == 1).then(|| crate::number::gcd(&a, &b))?;
    let [a, b, c] =
        [a, b, c].map(|entry| num_integer::Integer::div_floor(&entry, &common).to_i32());
    Some([a?, b?, c?]).filter(|found| {
        found[..2]
            .iter()
            .all(|slope| (-MAX_SLOPE..=MAX_SLOPE).contains(slope))
    })
}

impl View<'_> {
    pub fn holds(&self, term: &Term) -> Seen<bool> {
        term.holds_given(self.origin, &mut |term, relation, sides| {
            let excess = &self.value(&sides[0])? - &self.value(&sides[1])?;
            let holds = match relation {
                Relation::AtLeast | Relation::Less => self.is_natural(&excess, term)?,
                Relation::AtMost | Relation::Greater => self.is_natural(&-&excess, term)?,
                Relation::Equal | Relation::Unequal => self.is_zero(&excess, term)?,
            };
            Ok(holds == relation.holds(Ordering::Equal))
        })
    }

    fn branch<'term>(&self, operands: &'term [Term]) -> Seen<&'term Term> {
        Ok(&operands[if self.holds(&operands[0])? { 1 } else { 2 }])
    }

    /// Its denominator is nowhere zero in the region.
    pub fn value(&self, term: &Term) -> Seen<Formula> {
        let (operator, operands) = match &term.node {
            _ if !term.unbounded => return Ok(term.exact(self.origin)?.formula()),
            _ if term.kind == Type::Boolean => {
                return Ok(Formula::integer(u8::from(self.holds(term)?)));
            }
            Node::Apply(operator, operands) => (*operator, operands),
            _ => return Ok(self.variable(term.variables()[0])),
        };
        let first = || self.value(&operands[0]);
        let blame = |error| Stop::from(term.place.blame(error));
        match operator {
            Operator::If => self.value(self.branch(operands)?),
            Operator::Negate => Ok(-&first()?),
            Operator::Reciprocal => {
                let divisor = first()?;
                let quotient = Formula::one().checked_div(&divisor);
                let is_zero = self.is_zero(&divisor, term)?;
                quotient
                    .filter(|_| !is_zero)
                    .ok_or_else(|| blame(Error::input("this divides by zero")))
            }
            Operator::Sum | Operator::Product | Operator::Min | Operator::Max => {
                operands[1..].iter().try_fold(first()?, |sofar, next| {
                    let next = self.value(next)?;
                    sofar.check_pair(&next).map_err(blame)?;
                    match operator {
                        Operator::Sum => (&sofar + &next).bounded().map_err(blame),
                        Operator::Product => (&sofar * &next).bounded().map_err(blame),
                        _ => {
                            let keeps = self.is_natural(&(&sofar - &next), term)?
                                == (operator == Operator::Max);
                            Ok(if keeps { sofar } else { next })
                        }
                    }
                })
            }
            _ => self.function(term, operator, operands),
        }
    }

    /// The coordinate that counts an unbounded variable.
    pub fn axis(&self, variable: usize) -> usize {
        usize::from(self.axes[0].variable != variable)
    }

    /// An unbounded variable.
    pub fn variable(&self, variable: usize) -> Formula {
        let axis = self.axis(variable);
        let height = &Formula::parameter(axis) * &Formula::integer(self.axes[axis].modulus);
        &height + &Formula::integer(self.origin[variable])
    }

    /// Powers, logarithms, remainders and rounding.
    fn function(&self, term: &Term, operator: Operator, operands: &[Term]) -> Seen<Formula> {
        let number =
            |operand: &Term| self.constant(&self.value(operand)?, || refusal(term, NO_POLYNOMIAL));
        if operator == Operator::Power {
            let exponent = Some(number(&operands[1])?).filter(Rational::is_integer);
            let exponent = exponent.and_then(|exponent| exponent.to_i32());
            if let Some(exponent) =
                exponent.filter(|exponent| (0..=MAX_DEGREE as i32).contains(exponent))
                && let Some(power) = self.value(&operands[0])?.checked_pow(exponent)
            {
                return Ok(power);
            }
        }
        let settled = |operand: &Term| {
            Ok(Term::constant(
                Scalar::Number(number(operand)?),
                operand.kind,
                &operand.place,
            ))
        };
        let arguments = operands.iter().map(settled).collect::<Seen<_>>()?;
        Ok(Term::unlimited(operator, arguments, &term.place)
            .exact(&[])?
            .formula())
    }

    /// The value of a rate or a reward. Its denominator is a number.
    pub fn polynomial(&self, term: &Term) -> Seen<Formula> {
        let mut value = self.value(term)?;
        while !value.denominator().is_constant() {
            value = self.narrowed(&value, || refusal(term, NO_POLYNOMIAL))?;
        }
        if value.degree() > MAX_DEGREE {
            let message = format!("{} is past the limit of degree {MAX_DEGREE}", term.place);
            return Err(term.place.blame(Error::limit(message)).into());
        }
        Ok(value)
    }

    /// As [`Self::polynomial`], but the states in which it is zero or negative are cut off if that is easy.
    pub fn rate(&self, term: &Term) -> Seen<Formula> {
        let rate = self.polynomial(term)?;
        let factors = rate
            .numerator()
            .factors()
            .1
            .into_iter()
            .map(|factor| factor.0);
        for factor in factors.filter(|factor| inequality(factor).is_some()) {
            if self.is_zero(&factor.into(), term)? {
                return Ok(Formula::zero());
            }
        }
        let is_simple = rate.degree() == 0 || inequality(rate.numerator()).is_some();
        if is_simple && !self.is_natural(&rate, term)? {
            return Err(term
                .place
                .fault(format!("the rate {} is negative", term.place))
                .into());
        }
        Ok(rate)
    }

    /// The one value of a formula in the region. `fault` says what is wrong if it takes infinitely many.
    pub fn constant(&self, formula: &Formula, fault: impl Fn() -> Fault) -> Seen<Rational> {
        if let Some(number) = formula.as_constant() {
            return Ok(number);
        }
        // Where i − j is bounded, neither i nor j need be.
        if let Some([a, b, _]) =
            inequality(formula.numerator()).filter(|_| formula.denominator().is_constant())
            && let Some(level) = self.only_value([a, b])?
        {
            let (axis, slope) = if a == 0 { (1, b) } else { (0, a) };
            let mut point = [whole(0), whole(0)];
            point[axis] = whole(level) / whole(slope);
            return Ok(formula.at(&point).expect("a polynomial has no pole"));
        }
        self.constant(&self.narrowed(formula, &fault)?, fault)
    }

    /// The value of a·i + b·j, unless it is unbounded. If it has several, the least is cut off.
    fn only_value(&self, [a, b]: [i32; 2]) -> Seen<Option<i64>> {
        match self.region.range([a, b]) {
            Some((least, greatest)) if least >= greatest => Ok(Some(least)),
            Some((least, _)) => least
                .try_into()
                .map_or(Ok(None), |least| Err(Stop::Cut([-a, -b, least]))),
            None => Ok(None),
        }
    }

    /// The formula with a bounded one of its variables replaced by its value.
    fn narrowed(&self, formula: &Formula, fault: impl Fn() -> Fault) -> Seen<Formula> {
        for axis in (0..2).filter(|&axis| formula.uses(axis)) {
            if let Some(value) = self.only_value([[1, 0], [0, 1]][axis])? {
                let mut values = [0, 1].map(Formula::parameter);
                values[axis] = Formula::integer(value);
                return formula.substitute(&values).ok_or_else(|| fault().into());
            }
        }
        Err(fault().into())
    }

    fn is_zero(&self, formula: &Formula, term: &Term) -> Seen<bool> {
        let above = Formula::from(formula.numerator().clone());
        Ok(self.is_natural(&above, term)? && self.is_natural(&-&above, term)?)
    }

    /// Whether a formula is at least 0.
    fn is_natural(&self, formula: &Formula, term: &Term) -> Seen<bool> {
        if let Some(number) = formula.as_constant() {
            return Ok(!number.is_negative());
        }
        if !formula.denominator().is_constant() {
            let above = Formula::from(formula.numerator().clone());
            let keeps_sign = self.is_natural(&formula.denominator().clone().into(), term)?;
            return self.is_natural(&if keeps_sign { above } else { -&above }, term);
        }
        match inequality(formula.numerator()) {
            Some(found) => self.region.decides(found).ok_or(Stop::Cut(found)),
            None => self.is_natural(&self.narrowed(formula, || refusal(term, NOT_AFFINE))?, term),
        }
    }
}

fn refusal(term: &Term, reason: &str) -> Fault {
    let place = &term.place;
    place.fault(format!(
        "{place} {reason}, which is not supported in an infinite model that is no QBD"
    ))
}
