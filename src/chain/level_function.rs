//! Functions on the infinitely many states of a QBD that a finite description fixes.

use num_bigint::BigInt;
use num_integer::binomial;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

use super::{Blocks, Qbd};
use crate::number::{Enclosure, Rational, Vector, whole};

/// The highest power of the level in a reward. Its potential has one more.
pub const MAX_DEGREE: usize = 8;

/// A polynomial in the level, plus a table on the lowest levels. Rewards and potentials take this form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LevelFunction {
    /// The values on the boundary, then what is added to the polynomial on each of some whole levels.
    pub table: Vector,
    /// For levels from 1 on: the coefficients in each phase, the constant term first.
    pub polynomial: Vec<Vector>,
}

impl LevelFunction {
    /// One at the state of this [`Qbd::index`] and zero elsewhere.
    pub fn indicator(qbd: &Qbd, index: usize) -> Self {
        let length = qbd.states_through(qbd.locate(index).0);
        Self {
            table: Vector::unit(length, index),
            polynomial: Vec::new(),
        }
    }

    /// `values` on a boundary of so many states and on `depth` whole levels, and then the polynomial.
    pub fn with_values(
        values: Vector,
        boundary: usize,
        depth: usize,
        polynomial: Vec<Vector>,
    ) -> Self {
        let table = values.minus(&polynomial_values(&polynomial, boundary, depth));
        Self { table, polynomial }
    }

    /// The level itself.
    #[cfg(test)]
    pub fn level(qbd: &Qbd) -> Self {
        let phases = qbd.phases();
        Self {
            table: Vector::zeros(qbd.boundary_states()),
            polynomial: vec![Vector::zeros(phases), Vector::constant(phases, &whole(1))],
        }
    }

    /// `values` on whole levels, and then the line through the last two, which lie above the boundary.
    pub fn continuing(qbd: &Qbd, values: &Vector) -> Self {
        Self::interpolating(qbd, values, 1)
    }

    /// `values` on whole levels, and then the polynomial of at most this degree through the last
    /// `degree` + 1, which lie above the boundary.
    pub fn interpolating(qbd: &Qbd, values: &Vector, degree: usize) -> Self {
        let first = qbd.locate(values.len() - 1).0 - degree;
        let level = |level| values.select(qbd.index(level, 0)..qbd.index(level + 1, 0));
        // Newton's divided differences, which Horner's rule then multiplies out.
        let mut terms: Vec<_> = (first..=first + degree).map(level).collect();
        for order in 1..=degree {
            for power in (order..=degree).rev() {
                let difference = terms[power].clone().minus(&terms[power - 1]);
                terms[power] = difference.times(&whole(order).recip());
            }
        }
        for node in (0..degree).rev() {
            for power in node..degree {
                let carried = terms[power + 1].times(&-whole(first + node));
                terms[power] = carried.plus(&terms[power]);
            }
        }
        let mut function = Self {
            table: values.select(0..qbd.states_through(first - 1)),
            polynomial: terms,
        };
        function.polynomial.truncate(function.degree().max(1) + 1);
        let polynomial = function.polynomial_through(qbd, first - 1);
        function.table = function.table.minus(&polynomial);
        function
    }

    /// The highest power of the level whose coefficient is not zero in every phase.
    pub fn degree(&self) -> usize {
        let highest = self.polynomial.iter().rposition(|term| !term.is_zero());
        highest.unwrap_or(0)
    }

    /// Whether this is a function on `qbd` of at most this degree.
    pub fn fits(&self, qbd: &Qbd, degree: usize) -> bool {
        let above_boundary = self.table.len().checked_sub(qbd.boundary_states());
        above_boundary.is_some_and(|entries| entries % qbd.phases() == 0)
            && self.polynomial.len() <= degree + 1
            && self
                .polynomial
                .iter()
                .all(|term| term.len() == qbd.phases())
    }

    /// The value in one state of a chain with so many states on level 0, and on each other.
    pub fn value(&self, boundary: usize, phases: usize, index: usize) -> Rational {
        let listed = (index < self.table.len()).then(|| self.table.get(index));
        let trend = index.checked_sub(boundary).map(|above| {
            let (level, terms) = (whole(1 + above / phases), self.polynomial.iter().rev());
            terms.fold(whole(0), |sum, term| {
                sum * &level + term.get(above % phases)
            })
        });
        listed.into_iter().chain(trend).sum()
    }

    /// The last level in the table.
    pub fn depth(&self, qbd: &Qbd) -> usize {
        qbd.locate(self.table.len() - 1).0
    }

    /// The coefficients of level^`power`.
    pub fn coefficient(&self, qbd: &Qbd, power: usize) -> Vector {
        let term = self.polynomial.get(power).cloned();
        term.unwrap_or_else(|| Vector::zeros(qbd.phases()))
    }

    /// The polynomial part alone, on all states through `last_level`; zero on the boundary.
    pub fn polynomial_through(&self, qbd: &Qbd, last_level: usize) -> Vector {
        let values = polynomial_values(&self.polynomial, qbd.boundary_states(), last_level);
        Vector::zeros(qbd.states_through(last_level)).plus(&values)
    }

    /// The values on all states through `last_level`.
    pub fn values_through(&self, qbd: &Qbd, last_level: usize) -> Vector {
        let table = self.table.select(0..qbd.states_through(last_level));
        self.polynomial_through(qbd, last_level).plus(&table)
    }

    /// The coefficients of the polynomial in powers of i, at the level `origin` + `stride`·i.
    pub(super) fn substituted(&self, origin: i64, stride: usize) -> Vec<Vector> {
        let coefficient = |power: usize| {
            let terms = self.polynomial.iter().enumerate().skip(power);
            let sum = terms.fold(Vector::zeros(0), |sum, (higher, term)| {
                let factor = BigInt::from(origin).pow((higher - power) as u32);
                sum.plus(&term.times(&whole(factor * binomial(higher, power))))
            });
            sum.times(&whole(BigInt::from(stride).pow(power as u32)))
        };
        (0..self.polynomial.len()).map(coefficient).collect()
    }

    /// The coefficient of level^`power` in Qh from level 2 on, where h is the polynomial part.
    pub fn change(&self, qbd: &Qbd, power: usize) -> Vector {
        let Blocks { up, down, .. } = qbd.blocks();
        let mut sum = qbd.phase_generator().apply(&self.coefficient(qbd, power));
        for (higher, term) in self.polynomial.iter().enumerate().skip(power + 1) {
            let moved = match (higher - power) % 2 {
                0 => up.times(term).plus(&down.times(term)),
                _ => qbd.up_less_down(term),
            };
            sum = sum.plus(&moved.times(&whole(binomial(higher, power))));
        }
        sum
    }

    /// An enclosure of this reward's mean, cut to the values that the reward takes. A wide one then
    /// shows no negative probability.
    pub fn within_range(&self, qbd: &Qbd, mean: Enclosure) -> Enclosure {
        let last_level = self.depth(qbd) + 1;
        let Some((least, greatest)) = self.values_through(qbd, last_level).range() else {
            return mean;
        };
        // In powers of the distance from the last level, terms of one sign move the reward one way.
        let onward = self.substituted(last_level as i64, 1);
        let terms = || onward.iter().skip(1).flat_map(Vector::numerators);
        let lo = if terms().any(Signed::is_negative) {
            mean.lo().clone()
        } else {
            least.max(mean.lo().clone())
        };
        let hi = if terms().any(Signed::is_positive) {
            mean.hi().clone()
        } else {
            greatest.min(mean.hi().clone())
        };
        Enclosure::between(lo, hi)
    }

    pub fn times(&self, factor: &Rational) -> Self {
        let terms = self.polynomial.iter();
        Self {
            table: self.table.times(factor),
            polynomial: terms.map(|term| term.times(factor)).collect(),
        }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.table = self.table.plus(&other.table);
        for (power, addend) in other.polynomial.iter().enumerate() {
            match self.polynomial.get_mut(power) {
                Some(term) => *term = addend.clone().plus(term),
                None => self.polynomial.push(addend.clone()),
            }
        }
        self
    }
}

/// Zero on the boundary, and then a polynomial's values through `last_level`. Empty if it has no term.
fn polynomial_values(polynomial: &[Vector], boundary: usize, last_level: usize) -> Vector {
    let mut values = Vector::zeros(0);
    for (power, term) in polynomial.iter().enumerate() {
        let mut entries = vec![0.into(); boundary];
        for level in 1..=last_level {
            let factor = BigInt::from(level).pow(power as u32);
            entries.extend(term.numerators().iter().map(|entry| entry * &factor));
        }
        values = values.plus(&Vector::new(entries, term.denominator().clone()));
    }
    values
}
