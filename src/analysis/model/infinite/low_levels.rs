//! The probabilities on many levels of a QBD at once, where they are fractions.
//!
//! Each mean takes a solve on all the levels up to its own, so a claim about `q.p(j)` for each j to 1000
//! would take a thousand. But the flow down from one level fixes every probability below it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_traits::Zero;

use crate::chain::{Generator, LevelFunction, MAX_STATES};
use crate::error::Result;
use crate::number::{Enclosure, Rational, Vector, check_digits};
use crate::solve::{QbdSolver, finite, is_affordable};

/// What all the levels cost, in solves of one mean: so many, and as many again for each phase.
const COST: usize = 8;

/// Gives the means that its solver does, and sooner when many are asked for.
#[derive(Default)]
pub(super) struct LowLevels(Mutex<Known>);

#[derive(Default)]
struct Known {
    /// Of the states on some whole levels.
    probabilities: Option<Arc<Vector>>,
    /// The means above those levels that have been asked for since they were found.
    misses: usize,
    has_failed: bool,
}

impl LowLevels {
    pub fn means(
        &self,
        solver: &QbdSolver,
        rewards: &[LevelFunction],
        digits: u32,
    ) -> Result<Vec<Enclosure>> {
        let (qbd, digits) = (solver.qbd(), check_digits(digits)?);
        let constant = |reward: &LevelFunction| {
            (reward.degree() == 0).then(|| reward.coefficient(qbd, 0).as_constant())?
        };
        let constants: Option<Vec<Rational>> = rewards.iter().map(constant).collect();
        let depth = rewards.iter().map(|reward| reward.depth(qbd)).max();
        let known = (constants.as_ref().and(depth))
            .and_then(|depth| self.through(solver, depth, rewards.len()));
        let (Some(constants), Some(probabilities)) = (constants, known) else {
            return solver.means(rewards, digits);
        };
        let mean = |(reward, constant): (&LevelFunction, Rational)| {
            let values = reward.values_through(qbd, reward.depth(qbd));
            let shift = Vector::constant(values.len(), &-&constant);
            (probabilities.dot(&values.plus(&shift)) + constant).into()
        };
        Ok(rewards.iter().zip(constants).map(mean).collect())
    }

    /// The probabilities through this level at least, once so many means have been asked for that they pay.
    fn through(&self, solver: &QbdSolver, depth: usize, asked: usize) -> Option<Arc<Vector>> {
        let (qbd, mut known) = (solver.qbd(), self.known());
        let states = qbd.states_through(depth);
        if let Some(enough) = (known.probabilities.as_ref()).filter(|all| all.len() >= states) {
            return Some(enough.clone());
        }
        known.misses += asked;
        if known.has_failed || known.misses < COST * (1 + qbd.phases()) {
            return None;
        }
        known.misses = 0;
        // A thread that waits within a solve may take up another question about this chain.
        drop(known);
        let found = below(solver, (depth + 2).next_power_of_two()).map(Arc::new);
        match &found {
            Some(_) => self.known().probabilities.clone_from(&found),
            None => self.known().has_failed = true,
        }
        found
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The probabilities below a level of 2 or more, if those on it are fractions and the rest are affordable.
///
/// One state stands for all from that level up, and its rates down are the flows. With a weight of 1 on
/// it, the true probabilities solve the balance equations of this finite chain.
fn below(solver: &QbdSolver, level: usize) -> Option<Vector> {
    let qbd = solver.qbd();
    let above = Some(qbd.index(level, 0)).filter(|&states| states < MAX_STATES)?;
    let mut moves = Vec::new();
    for state in above..qbd.states_through(level) {
        let falls = Vec::from_iter(qbd.transitions(state).filter(|&(to, _)| to < above));
        if !falls.is_empty() {
            let share = solver.means(&[LevelFunction::indicator(qbd, state)], 1);
            let share = share.ok()?.pop().filter(Enclosure::is_exact)?;
            moves.extend(
                falls
                    .iter()
                    .map(|&(to, rate)| (above, to, rate * share.lo())),
            );
        }
    }
    for from in 0..above {
        let row = qbd.transitions(from);
        moves.extend(row.map(|(to, rate)| (from, to.min(above), rate.clone())));
    }
    let cut = Generator::new(above + 1, moves).ok()?;
    let solved = is_affordable(&cut, 0..above).then(|| finite::stationary(&cut))?;
    let (mut weights, _) = solved.ok()?.into_parts();
    let unit = weights.pop().filter(|weight| !weight.is_zero())?;
    Some(Vector::new(weights, unit))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::System;
    use crate::number::whole;
    use crate::queue::{Model, Queue};

    fn solver(model: Model) -> QbdSolver {
        let system = System::new(Queue::new(model, whole(1), whole(1)).unwrap());
        QbdSolver::new(system.chain().unwrap().qbd().unwrap().clone()).unwrap()
    }

    #[test]
    fn levels_that_are_found_at_once_give_the_means_that_potentials_do() {
        let solver = solver(Model::Reservation { n: 4, k: 2, t: 1 });
        let (qbd, levels) = (solver.qbd(), LowLevels::default());
        for state in 0..60 {
            let length = qbd.states_through(qbd.locate(state).0 + 1);
            let values = (0..length).map(|other| whole(other.min(state)) / whole(3));
            let reward = [LevelFunction::interpolating(qbd, &values.collect(), 0)];
            let expected = solver.means(&reward, 9).unwrap();
            assert_eq!(levels.means(&solver, &reward, 9).unwrap(), expected);
        }
        assert!(levels.known().probabilities.is_some());
    }

    #[test]
    fn probabilities_that_are_only_enclosed_fix_nothing_below_them() {
        assert!(below(&solver(Model::Reservation { n: 4, k: 2, t: 3 }), 4).is_none());
    }
}
