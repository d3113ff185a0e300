//! A metric as a function of the arrival rate, for the queues whose values are fractions.

use super::system::{self, CONSTANT, Equation};
use crate::chain::{LevelFunction, Qbd};
use crate::error::{Error, Result};
use crate::number::{Rational, RationalFunction, whole};
use crate::queue::{InfiniteChain, Metric, Model, Queue};
use crate::solve::capacity;

/// The most states from which a formula is derived.
const MAX_FORMULA_STATES: usize = 150;

/// The metric as a function of λ, valid from 0 to the capacity; none if it has no such formula.
pub fn metric_in_lambda(
    model: Model,
    mu: &Rational,
    metric: Metric,
) -> Result<Option<RationalFunction>> {
    match (model, metric) {
        (Model::Mds { .. }, _) => return Ok(None),
        (_, Metric::MaxThroughput) => return Ok(Some((&capacity(model, mu)?).into())),
        (_, Metric::PDrop) => return Ok(Some((&whole(0)).into())),
        (Model::Replication { r }, Metric::JobDelay | Metric::MeanJobs) => {
            let sides = whole(if metric == Metric::MeanJobs { 2 } else { 1 });
            let side = metric_in_lambda(Model::Reservation { n: r, k: 1, t: 0 }, mu, metric)?;
            return Ok(side.map(|side| &side * &(&sides).into()));
        }
        (Model::Replication { .. }, _) => return Ok(None),
        _ => {}
    }
    let Some(memory) = model.rule()?.memory() else {
        return Ok(None);
    };
    // Little's law divides by λ; without that division every reward is affine in it.
    let is_delay = matches!(metric, Metric::JobDelay | Metric::RequestDelay);
    let mean = system::solve(1, |lambda| {
        let chain = InfiniteChain::new(&Queue::new(model, whole(lambda), mu.clone())?)?;
        let reward = chain
            .reward(metric)
            .times(&whole(if is_delay { lambda } else { 1 }));
        equations(chain.qbd(), &reward, memory + 1)
    })?;
    Ok(if is_delay {
        mean.checked_div(&RationalFunction::variable())
    } else {
        Some(mean)
    })
}

/// f + Qh = mean, where h is free on levels up to `depth` and a·j² + b(phase)·j + c(phase) above.
///
/// There f + Qh is affine in the level j, so two whole levels that meet only the polynomial settle all.
fn equations(qbd: &Qbd, reward: &LevelFunction, depth: usize) -> Result<Vec<Equation>> {
    let (free, phases) = (qbd.states_through(depth), qbd.phases());
    if free > MAX_FORMULA_STATES {
        return Err(Error::limit(format!(
            "a formula in λ from {free} states is past the limit of {MAX_FORMULA_STATES}"
        )));
    }
    // The unknowns are the mean, a, each b, each c, and then the free values but the first, which is zero.
    let potential = |state: usize, factor: Rational| match qbd.locate(state) {
        _ if state == 0 => Vec::new(),
        _ if state < free => vec![(1 + 2 * phases + state, factor)],
        (level, phase) => vec![
            (1, &factor * whole(level * level)),
            (2 + phase, &factor * whole(level)),
            (2 + phases + phase, factor),
        ],
    };
    let rewards = reward.values_through(qbd, depth + 3);
    let equation = |(state, reward)| {
        let mut terms = vec![(0, whole(-1)), (CONSTANT, reward)];
        for (to, rate) in qbd.transitions(state) {
            terms.extend(potential(to, rate.clone()));
            terms.extend(potential(state, -rate));
        }
        terms
    };
    Ok(rewards.iter().enumerate().map(equation).collect())
}
