//! Functions on the infinitely many states of a QBD that a finite description fixes.

use std::cmp::{max_by, min_by};

use num_traits::Signed;
use serde::{Deserialize, Serialize};

use super::Qbd;
use crate::number::{Enclosure, Rational, Vector, order, whole};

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

    /// The level itself.
    pub fn level(qbd: &Qbd) -> Self {
        let phases = qbd.phases();
        Self {
            table: Vector::zeros(qbd.boundary_states()),
            polynomial: vec![Vector::zeros(phases), Vector::constant(phases, &whole(1))],
        }
    }

    /// `values` on whole levels, and then the line through the last two, which lie above the boundary.
    pub fn continuing(qbd: &Qbd, values: &Vector) -> Self {
        let depth = qbd.locate(values.len() - 1).0 - 2;
        let level = |level| values.select(qbd.index(level, 0)..qbd.index(level + 1, 0));
        let slope = level(depth + 2).minus(&level(depth + 1));
        let constant = level(depth + 1).minus(&slope.times(&whole(depth + 1)));
        let mut function = Self {
            table: values.select(0..qbd.states_through(depth)),
            polynomial: vec![constant, slope],
        };
        let polynomial = function.polynomial_through(qbd, depth);
        function.table = function.table.minus(&polynomial);
        function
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
        let mut values = Vector::zeros(qbd.states_through(last_level));
        for (power, term) in self.polynomial.iter().enumerate() {
            let mut entries = vec![0.into(); qbd.boundary_states()];
            for level in 1..=last_level as u64 {
                let factor = level.pow(power as u32);
                entries.extend(term.numerators().iter().map(|entry| entry * factor));
            }
            values = values.plus(&Vector::new(entries, term.denominator().clone()));
        }
        values
    }

    /// The values on all states through `last_level`.
    pub fn values_through(&self, qbd: &Qbd, last_level: usize) -> Vector {
        let table = self.table.select(0..qbd.states_through(last_level));
        self.polynomial_through(qbd, last_level).plus(&table)
    }

    /// An enclosure of this reward's mean, cut to the values that the reward takes. A wide one then
    /// shows no negative probability.
    pub fn within_range(&self, qbd: &Qbd, mean: Enclosure) -> Enclosure {
        let values = self.values_through(qbd, self.depth(qbd) + 1).range();
        let (Some((least, greatest)), Some((falling, rising))) =
            (values, self.coefficient(qbd, 1).range())
        else {
            return mean;
        };
        let lo = if falling.is_negative() {
            mean.lo().clone()
        } else {
            max_by(least, mean.lo().clone(), order)
        };
        let hi = if rising.is_positive() {
            mean.hi().clone()
        } else {
            min_by(greatest, mean.hi().clone(), order)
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
