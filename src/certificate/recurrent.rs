//! The conditions on a QBD's stationary distribution, where its levels obey a linear recurrence.
//!
//! The balance equations then obey it too, so the first few imply them all. A solution that decays
//! and sums to 1 is the stationary distribution, if there is only one.

use num_bigint::BigInt;
use num_integer::binomial;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use super::support::low_states_lead_to;
use super::{Condition, Failure};
use crate::chain::{LevelFunction, MAX_DEGREE, Qbd};
use crate::number::{Rational, Vector, lcm_of, whole};

/// A distribution π: a table, and past it π(j) = c₁π(j − 1) + c₂π(j − 2) + … on each level j.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recurrence {
    pub table: Vector,
    pub coefficients: Vector,
}

/// The one stationary distribution of a QBD whose drift has been checked.
pub struct Stationary {
    recurrence: Recurrence,
    /// For each power, the sum over the levels j ≥ 1 of j to that power times π(j).
    moments: Vec<Vector>,
}

impl Stationary {
    pub fn new(qbd: &Qbd, recurrence: Recurrence) -> Result<Self, Failure> {
        let (table, order) = (&recurrence.table, recurrence.coefficients.len());
        let depth = qbd.locate(table.len().saturating_sub(1)).0;
        let fits = table.len() == qbd.states_through(depth)
            && depth >= order.max(1)
            && order <= qbd.phases();
        Condition::Shape.require(fits, "the distribution does not fit the chain")?;
        let detail = "the recurrence has a root on or outside the unit circle";
        let total = (recurrence.total(qbd)).ok_or_else(|| Condition::Decay.fails(detail))?;
        Condition::Normalised.require(total == whole(1), "the distribution does not sum to 1")?;
        check_balance(qbd, &recurrence.through(qbd, depth + 2), depth + 1)?;
        let detail = "the table's levels do not show that all states lead to one closed class";
        // The drift brings the chain down to levels 0 and 1.
        let root = table.numerators().iter().position(Signed::is_positive);
        let is_connected = low_states_lead_to(qbd, Vec::from_iter(root), depth);
        Condition::Unique.require(is_connected, detail)?;
        Ok(Self {
            moments: recurrence.moments(qbd, MAX_DEGREE),
            recurrence,
        })
    }

    pub fn recurrence(&self) -> &Recurrence {
        &self.recurrence
    }

    pub fn mean(&self, qbd: &Qbd, reward: &LevelFunction) -> Result<Rational, Failure> {
        let fits = reward.fits(qbd, MAX_DEGREE);
        Condition::Shape.require(fits, "the reward does not fit the chain")?;
        let low = self.recurrence.through(qbd, reward.depth(qbd));
        let terms = self.moments.iter().zip(&reward.polynomial);
        let high: Rational = terms.map(|(moment, term)| moment.dot(term)).sum();
        Ok(low.dot(&reward.table) + high)
    }
}

impl Recurrence {
    /// The probabilities on whole levels, through `last_level` at least.
    pub fn through(&self, qbd: &Qbd, last_level: usize) -> Vector {
        let mut levels = self.levels(qbd);
        while levels.len() < last_level {
            levels.push(self.next(qbd, &levels));
        }
        levels.insert(0, self.table.select(0..qbd.boundary_states()));
        let common = lcm_of(levels.iter().map(Vector::denominator));
        let scaled = levels.iter().flat_map(|level| {
            let factor = &common / level.denominator();
            level.numerators().iter().map(move |entry| entry * &factor)
        });
        Vector::new(scaled.collect(), common)
    }

    /// The sum over all states, if the recurrence decays.
    pub fn total(&self, qbd: &Qbd) -> Option<Rational> {
        let boundary = self.table.select(0..qbd.boundary_states()).sum();
        decays(&self.coefficients).then(|| boundary + self.moments(qbd, 0)[0].sum())
    }

    /// The table from level 1 on.
    fn levels(&self, qbd: &Qbd) -> Vec<Vector> {
        let level = |level| (self.table).select(qbd.level(level));
        (1..=qbd.locate(self.table.len() - 1).0)
            .map(level)
            .collect()
    }

    /// What the recurrence gives after `levels`, with zeros before them.
    fn next(&self, qbd: &Qbd, levels: &[Vector]) -> Vector {
        let terms = levels.iter().rev().zip(self.coefficients.iter());
        terms.fold(Vector::zeros(qbd.phases()), |sum, (level, factor)| {
            sum.plus(&level.times(&factor))
        })
    }

    /// Weighs by jᵏ and sums the difference between π(j) and what the recurrence gives for it, which
    /// is zero past the table. By the binomial theorem that ties each moment to the lower ones.
    fn moments(&self, qbd: &Qbd, degree: usize) -> Vec<Vector> {
        let levels = self.levels(qbd);
        let excess =
            |index: usize| (levels[index].clone()).minus(&self.next(qbd, &levels[..index]));
        let excesses: Vec<_> = (0..levels.len()).map(excess).collect();
        let weighed = |power: usize| -> Rational {
            let terms = self.coefficients.iter().zip(1..);
            terms
                .map(|(factor, lag)| factor * whole(lag).pow(power as i32))
                .sum()
        };
        let mut moments: Vec<Vector> = Vec::new();
        for power in 0..=degree {
            let mut sum = Vector::zeros(qbd.phases());
            for (excess, level) in excesses.iter().zip(1..) {
                sum = sum.plus(&excess.times(&whole(level).pow(power as i32)));
            }
            for (lower, moment) in moments.iter().enumerate() {
                let factor = weighed(power - lower) * whole(binomial(power, lower));
                sum = sum.plus(&moment.times(&factor));
            }
            moments.push(sum.times(&(whole(1) - weighed(0)).recip()));
        }
        moments
    }
}

/// Whether every solution of the recurrence falls geometrically: the Schur–Cohn test.
fn decays(coefficients: &Vector) -> bool {
    let mut terms: Vec<_> = coefficients.iter().collect();
    while let Some(last) = terms.pop() {
        let scale = whole(1) - &last * &last;
        if !scale.is_positive() {
            return false;
        }
        let pairs = terms.iter().zip(terms.iter().rev());
        terms = (pairs.map(|(term, mirror)| (term + &last * mirror) / &scale)).collect();
    }
    true
}

/// Checks πQ = 0 through `last_level`, given π through one level more.
fn check_balance(qbd: &Qbd, distribution: &Vector, last_level: usize) -> Result<(), Failure> {
    let mut net = vec![BigInt::zero(); qbd.states_through(last_level + 2)];
    for (from, weight) in distribution.numerators().iter().enumerate() {
        let (level, position) = qbd.locate(from);
        for (target, rows) in qbd.integer_blocks().leaving(level) {
            for (to, rate) in &rows[position] {
                net[from] -= weight * rate;
                net[qbd.index(target, *to)] += weight * rate;
            }
        }
    }
    let balanced = &net[..qbd.states_through(last_level)];
    match balanced.iter().position(|flow| !flow.is_zero()) {
        Some(state) => {
            Err(Condition::Balance.fails(format!("flow in and out differ at state {state}")))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    #[test]
    fn a_recurrence_decays_just_when_all_its_roots_lie_inside_the_unit_circle() {
        let roots = ["-3/2", "-1", "-9/10", "0", "1/3", "99/100", "1", "5"].map(exact);
        for (a, b) in roots.iter().flat_map(|a| roots.iter().map(move |b| (a, b))) {
            for c in &roots {
                let coefficients = [a + b + c, -(a * b + b * c + a * c), a * b * c];
                let is_inside = [a, b, c].iter().all(|root| root.abs() < whole(1));
                assert_eq!(decays(&Vector::from_iter(coefficients)), is_inside);
            }
        }
    }
}
