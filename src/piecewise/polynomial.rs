//! Polynomials in any number of variables. A coefficient is a fraction, or a formula in symbolic constants.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use super::refusal::{Derived, Refusal};
use crate::number::{self, Formula, MAX_PARAMETERS};

/// The highest degree on the way to a value.
const MAX_DEGREE: usize = 200;
/// The most pairs of terms in one product.
const MAX_PAIRS: usize = 50_000;

/// The exponent of each variable, through the last that occurs.
type Monomial = Vec<u8>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(BTreeMap<Monomial, Formula>);

fn exponent(monomial: &[u8], variable: usize) -> u8 {
    monomial.get(variable).copied().unwrap_or(0)
}

fn monomial(exponents: impl Iterator<Item = u8>) -> Monomial {
    let mut monomial = Vec::from_iter(exponents);
    while monomial.pop_if(|last| *last == 0).is_some() {}
    monomial
}

fn degree(monomial: &[u8]) -> usize {
    monomial.iter().copied().map(usize::from).sum()
}

/// A sum or a product of coefficients, unless it is too long.
fn joined(
    one: &Formula,
    other: &Formula,
    join: fn(&Formula, &Formula) -> Formula,
) -> Derived<Formula> {
    let result = one
        .check_pair(other)
        .and_then(|()| join(one, other).bounded());
    result.map_err(|_| Refusal::Limit("has a coefficient that is too large to work with".into()))
}

pub(super) fn lcm(one: IBig, other: &IBig) -> IBig {
    other / (&one).gcd(other) * one
}

impl Polynomial {
    fn term(monomial: Monomial, coefficient: Formula) -> Self {
        let mut terms = BTreeMap::new();
        terms.extend((!coefficient.is_zero()).then_some((monomial, coefficient)));
        Self(terms)
    }

    pub fn constant(value: Formula) -> Self {
        Self::term(Monomial::new(), value)
    }

    /// `slope`·x + `constant`, where x is the variable of this number.
    pub fn line(variable: usize, slope: Formula, constant: Formula) -> Self {
        let exponents = (0..=variable).map(|own| u8::from(own == variable));
        let mut line = Self::term(exponents.collect(), slope);
        line.0.extend(Self::constant(constant).0);
        line
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(|own| degree(own)).max().unwrap_or(0)
    }

    /// The terms, where one with a long coefficient counts as several.
    pub(super) fn size(&self) -> u64 {
        let bits = |own: &Formula| own.numerator().bits() + own.denominator().bits();
        self.0.values().map(|own| 1 + bits(own) / 512).sum()
    }

    /// The variables that occur.
    pub(super) fn variables(&self) -> BTreeSet<usize> {
        let exponents = self.0.keys().flat_map(|own| own.iter().enumerate());
        let occurring = exponents.filter(|(_, exponent)| **exponent > 0);
        occurring.map(|(variable, _)| variable).collect()
    }

    /// The coefficient of this power of one variable, alone.
    pub(super) fn coefficient(&self, variable: usize, power: usize) -> Formula {
        let exponents = (0..=variable).map(|own| if own == variable { power as u8 } else { 0 });
        let found = self.0.get(&monomial(exponents));
        found.cloned().unwrap_or_else(Formula::zero)
    }

    pub fn as_constant(&self) -> Option<Formula> {
        (self.degree() == 0).then(|| self.coefficient(0, 0))
    }

    /// Whether the coefficient of the greatest monomial is written with a minus.
    pub(super) fn leads_negatively(&self) -> bool {
        let leading = self.0.values().next_back();
        leading.is_some_and(|leading| leading.numerator().leading() < IBig::ZERO)
    }

    /// Each term as its exponents, its numerator and its positive denominator, if none is symbolic.
    pub(super) fn fractions(&self) -> Derived<Vec<(&[u8], IBig, IBig)>> {
        let terms = self.0.iter().map(|(monomial, coefficient)| {
            let [above, below] = [coefficient.numerator(), coefficient.denominator()];
            match above.is_constant() && below.is_constant() {
                true => Ok((&monomial[..], above.leading(), below.leading())),
                false => Err(Refusal::Symbolic),
            }
        });
        terms.collect()
    }

    /// The terms of a positive multiple whose coefficients are integers.
    pub(super) fn cleared(&self) -> Derived<Vec<(&[u8], IBig)>> {
        let terms = self.fractions()?;
        let common = (terms.iter()).fold(IBig::ONE, |common, term| lcm(common, &term.2));
        let cleared = |(monomial, above, below)| (monomial, &common / below * above);
        Ok(terms.into_iter().map(cleared).collect())
    }

    /// The same function with parameter k for variable k, if it has few enough and no symbolic coefficient.
    pub fn formula(&self) -> Option<Formula> {
        let term = |(exponents, above, below): (&[u8], IBig, IBig)| {
            let powers = exponents.iter().enumerate();
            let powers =
                powers.map(|(variable, &own)| number::Monomial::power(variable, own.into()));
            let monomial = (exponents.len() <= MAX_PARAMETERS)
                .then(|| powers.fold(number::Monomial::ONE, number::Monomial::times))?;
            Formula::from(number::Polynomial::term(monomial, above))
                .checked_div(&Formula::integer(below))
        };
        self.fractions().ok()?.into_iter().map(term).sum()
    }

    /// The factors that [`number::Polynomial::factors`] finds, other than constants.
    pub fn factors(&self) -> Vec<Self> {
        let formula = (self.degree() > 0).then(|| self.formula()).flatten();
        let factors = formula.map_or(Vec::new(), |own| own.numerator().factors().1);
        factors.iter().map(|own| Self::of_factor(&own.0)).collect()
    }

    /// The inverse of [`Self::formula`], for a factor of what that gives.
    pub(super) fn of_factor(factor: &number::Polynomial) -> Self {
        let terms = factor.terms().iter().map(|(own, coefficient)| {
            let exponents = (0..MAX_PARAMETERS).map(|variable| own.exponent(variable) as u8);
            (monomial(exponents), Formula::integer(coefficient.clone()))
        });
        Self(terms.collect())
    }

    pub fn negated(mut self) -> Self {
        self.0.values_mut().for_each(|own| *own = -&*own);
        self
    }

    fn add(&mut self, monomial: Monomial, coefficient: Formula) -> Derived<()> {
        let sum = match self.0.remove(&monomial) {
            Some(own) => joined(&own, &coefficient, |one, other| one + other)?,
            None => coefficient,
        };
        self.0.extend((!sum.is_zero()).then_some((monomial, sum)));
        Ok(())
    }

    pub fn plus(mut self, other: Self) -> Derived<Self> {
        for (monomial, coefficient) in other.0 {
            self.add(monomial, coefficient)?;
        }
        Ok(self)
    }

    pub fn times(&self, other: &Self) -> Derived<Self> {
        if self.degree() + other.degree() > MAX_DEGREE || self.0.len() * other.0.len() > MAX_PAIRS {
            return Err(Refusal::Limit(format!(
                "is past the limits of degree {MAX_DEGREE}, and of {MAX_PAIRS} terms in a product"
            )));
        }
        let mut product = Self::default();
        for (own, left) in &self.0 {
            for (others, right) in &other.0 {
                let variables = 0..own.len().max(others.len());
                let exponents = variables.map(|at| exponent(own, at) + exponent(others, at));
                product.add(
                    exponents.collect(),
                    joined(left, right, |one, other| one * other)?,
                )?;
            }
        }
        Ok(product)
    }

    /// The quotient, unless a remainder is left.
    pub(super) fn over(&self, divisor: &Self) -> Derived<Option<Self>> {
        let (lead, leading) = divisor.0.last_key_value().ok_or(Refusal::DivisionByZero)?;
        let scale = Formula::one()
            .checked_div(leading)
            .expect("no coefficient is zero");
        let (mut quotient, mut rest) = (Self::default(), self.clone());
        while let Some((own, coefficient)) = rest.0.last_key_value() {
            let divides = (0..lead.len()).all(|at| lead[at] <= exponent(own, at));
            if !divides || degree(own) - degree(lead) + divisor.degree() > self.degree() {
                return Ok(None);
            }
            let exponents = (0..own.len()).map(|at| own[at] - exponent(lead, at));
            let coefficient = joined(coefficient, &scale, |one, other| one * other)?;
            let term = Self::term(monomial(exponents), coefficient);
            rest = rest.plus(term.times(divisor)?.negated())?;
            quotient = quotient.plus(term)?;
        }
        Ok(Some(quotient))
    }

    /// This polynomial with `value` in place of a variable.
    pub(super) fn substituted(&self, variable: usize, value: &Self) -> Derived<Self> {
        let mut by_power = Vec::new();
        for (own, coefficient) in &self.0 {
            let power = usize::from(exponent(own, variable));
            by_power.resize(by_power.len().max(power + 1), Self::default());
            let others = (0..own.len()).map(|at| if at == variable { 0 } else { own[at] });
            by_power[power]
                .0
                .insert(monomial(others), coefficient.clone());
        }
        let horner = |sum: Self, part| sum.times(value)?.plus(part);
        by_power.into_iter().rev().try_fold(Self::default(), horner)
    }
}
