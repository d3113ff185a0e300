//! Rational vectors as integers over one denominator, so that sums need no gcd.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Rational, integer_text, lcm, lcm_of, parse_integer, ratio};
use crate::stop;

/// Integers over one positive denominator, not necessarily in lowest terms.
#[derive(Clone, Debug)]
pub struct Vector {
    numerators: Vec<BigInt>,
    denominator: BigInt,
}

impl Vector {
    /// The denominator must not be zero; its sign moves to the numerators.
    pub fn new(mut numerators: Vec<BigInt>, denominator: BigInt) -> Self {
        stop::checkpoint();
        assert!(!denominator.is_zero(), "division by zero");
        if denominator.is_negative() {
            for numerator in &mut numerators {
                *numerator = -std::mem::take(numerator);
            }
        }
        let denominator = denominator.abs();
        Self {
            numerators,
            denominator,
        }
    }

    pub fn zeros(length: usize) -> Self {
        Self::new(vec![BigInt::zero(); length], BigInt::one())
    }

    pub fn constant(length: usize, value: &Rational) -> Self {
        Self::new(vec![value.numer().clone(); length], value.denom().clone())
    }

    /// One at `index` and zero elsewhere.
    pub fn unit(length: usize, index: usize) -> Self {
        let mut unit = Self::zeros(length);
        unit.numerators[index] = BigInt::one();
        unit
    }

    pub fn numerators(&self) -> &[BigInt] {
        &self.numerators
    }

    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    pub fn into_parts(self) -> (Vec<BigInt>, BigInt) {
        (self.numerators, self.denominator)
    }

    pub fn len(&self) -> usize {
        self.numerators.len()
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.iter().all(Zero::is_zero)
    }

    /// One entry, in lowest terms. Costs a gcd.
    pub fn get(&self, index: usize) -> Rational {
        self.fraction(self.numerators[index].clone())
    }

    /// All entries, in lowest terms. Costs a gcd each.
    pub fn iter(&self) -> impl Iterator<Item = Rational> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn sum(&self) -> Rational {
        self.fraction(self.numerators.iter().sum())
    }

    pub fn dot(&self, other: &Self) -> Rational {
        ratio(
            self.dot_numerator(other),
            &self.denominator * &other.denominator,
        )
    }

    /// The dot product times both denominators. Costs no gcd.
    pub fn dot_numerator(&self, other: &Self) -> BigInt {
        // Neighbours often have the same reward, and then need one product between them.
        let (mut sum, mut own) = (BigInt::zero(), &self.numerators[..]);
        for run in other.numerators.chunk_by(BigInt::eq) {
            let entries;
            (entries, own) = own.split_at(run.len().min(own.len()));
            if !run[0].is_zero() {
                sum += entries.iter().sum::<BigInt>() * &run[0];
            }
        }
        sum
    }

    /// The least and the greatest entry, unless there is none.
    pub fn range(&self) -> Option<(Rational, Rational)> {
        let (least, greatest) = (self.numerators.iter().min()?, self.numerators.iter().max()?);
        let lower = self.fraction(least.clone());
        if least == greatest {
            return Some((lower.clone(), lower));
        }
        Some((lower, self.fraction(greatest.clone())))
    }

    /// The value of all entries, if they have one.
    pub fn as_constant(&self) -> Option<Rational> {
        let first = self.numerators.first()?;
        let is_constant = self.numerators.iter().all(|entry| entry == first);
        is_constant.then(|| self.get(0))
    }

    /// The vector that has each part on its own sorted indices, and zero elsewhere.
    pub fn scattered<'a>(
        length: usize,
        parts: impl IntoIterator<Item = (&'a Vec<usize>, Self)>,
    ) -> Self {
        let mut parts = Vec::from_iter(parts);
        if let Some((_, whole)) = parts.pop_if(|(own, _)| own.len() == length) {
            return whole;
        }
        let denominator = lcm_of(parts.iter().map(|(_, part)| &part.denominator));
        let mut numerators = vec![BigInt::zero(); length];
        for (own, part) in parts {
            let factor = &denominator / part.denominator;
            for (&index, numerator) in own.iter().zip(part.numerators) {
                numerators[index] = numerator * &factor;
            }
        }
        Self::new(numerators, denominator)
    }

    /// The entries before `index`, and the rest.
    pub fn split_at(mut self, index: usize) -> (Self, Self) {
        let rest = Self::new(self.numerators.split_off(index), self.denominator.clone());
        (self, rest)
    }

    /// These entries, then those of `rest`.
    pub fn concatenated(self, rest: &Self) -> Self {
        let mut shifted = vec![BigInt::zero(); self.len()];
        shifted.extend_from_slice(&rest.numerators);
        self.plus(&Self::new(shifted, rest.denominator.clone()))
    }

    /// The entries at these indices, in this order; zero past the end.
    pub fn select(&self, indices: impl IntoIterator<Item = usize>) -> Self {
        let entry = |index: usize| self.numerators.get(index).cloned().unwrap_or_default();
        Self::new(
            indices.into_iter().map(entry).collect(),
            self.denominator.clone(),
        )
    }

    pub fn times(&self, factor: &Rational) -> Self {
        let scaled = self.numerators.iter().map(|entry| entry * factor.numer());
        Self::new(scaled.collect(), &self.denominator * factor.denom())
    }

    /// The sum; the shorter vector counts as zero past its end.
    pub fn plus(mut self, other: &Self) -> Self {
        let length = self.len().max(other.len());
        self.numerators.resize(length, BigInt::zero());
        if other.is_zero() {
            return self;
        }
        let denominator = lcm(&self.denominator, &other.denominator);
        if denominator != self.denominator {
            let factor = &denominator / &self.denominator;
            for entry in &mut self.numerators {
                *entry *= &factor;
            }
        }
        let factor = &denominator / &other.denominator;
        for (entry, addend) in self.numerators.iter_mut().zip(&other.numerators) {
            if factor.is_one() {
                *entry += addend;
            } else {
                *entry += addend * &factor;
            }
        }
        Self::new(self.numerators, denominator)
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&other.times(&-Rational::one()))
    }

    fn fraction(&self, numerator: BigInt) -> Rational {
        ratio(numerator, self.denominator.clone())
    }
}

/// The vector of no entries, which adds nothing to a sum.
impl Default for Vector {
    fn default() -> Self {
        Self::zeros(0)
    }
}

/// Equality of values, whatever the denominators.
impl PartialEq for Vector {
    fn eq(&self, other: &Self) -> bool {
        if self.denominator == other.denominator {
            return self.numerators == other.numerators;
        }
        let mut pairs = self.numerators.iter().zip(&other.numerators);
        self.len() == other.len()
            && pairs.all(|(left, right)| left * &other.denominator == right * &self.denominator)
    }
}

impl FromIterator<Rational> for Vector {
    fn from_iter<I: IntoIterator<Item = Rational>>(values: I) -> Self {
        let values: Vec<Rational> = values.into_iter().collect();
        let denominator = lcm_of(values.iter().map(Rational::denom));
        let scaled = |value: &Rational| value.numer() * (&denominator / value.denom());
        Self::new(values.iter().map(scaled).collect(), denominator)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    denominator: String,
    numerators: Vec<String>,
}

impl Serialize for Vector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored {
            denominator: integer_text(&self.denominator),
            numerators: self.numerators.iter().map(integer_text).collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Vector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        let read = |text: &String| parse_integer(text).map_err(de::Error::custom);
        let denominator = read(&stored.denominator)?;
        if !denominator.is_positive() {
            return Err(de::Error::custom("a vector's denominator must be positive"));
        }
        let numerators = stored.numerators.iter().map(read);
        Ok(Self::new(
            numerators.collect::<Result<_, _>>()?,
            denominator,
        ))
    }
}
