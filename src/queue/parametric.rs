//! A queue's chain and a metric's reward, with λ and μ left open as parameters 0 and 1.

use super::metric::{admitted_moves, requests_present, rewards};
use super::{Event, Metric, Model, Queue, Rule, State};
use crate::chain::{Parametric, ParametricReward};
use crate::error::Result;
use crate::number::{Formula, Vector, whole};

/// The metric is the mean of `reward`, divided by that of `per` if there is one.
pub struct ParametricQueue {
    pub chain: Parametric,
    pub reward: ParametricReward,
    pub per: Option<ParametricReward>,
}

impl ParametricQueue {
    /// For a model with one rule, and any metric but the capacity.
    pub fn new(model: Model, max_jobs: Option<u64>, metric: Metric) -> Result<Self> {
        // The states do not depend on the rates, so the queue with both at 1 lists them.
        let unit = Queue::new(model, whole(1), whole(1))?;
        match max_jobs {
            Some(max_jobs) => Self::truncated(&unit.truncated(max_jobs)?, max_jobs, metric),
            None => Self::infinite(&unit, metric),
        }
    }

    fn truncated(unit: &Queue, max_jobs: u64, metric: Metric) -> Result<Self> {
        let rule = unit.model().rule()?;
        let found = rule.truncated(max_jobs)?;
        let entries = found
            .moves()
            .map(|(from, to, &event)| (from, to, rate(event)));
        let states = &found.states;
        let dropped = values(Metric::PDrop, unit, &rule, states);
        let admitted: Vec<_> = dropped.iter().map(|it| &Formula::one() - it).collect();
        Ok(Self {
            chain: Parametric::finite(states.len(), entries)?,
            reward: values(metric, unit, &rule, states).into(),
            per: metric.is_per_request().then(|| admitted.into()),
        })
    }

    fn infinite(unit: &Queue, metric: Metric) -> Result<Self> {
        let rule = unit.model().rule()?;
        let (states, events) = rule.unlimited()?;
        let (boundary, phases) = states.sizes();
        let blocks = events.map(|block| {
            Vec::from_iter(
                block
                    .iter()
                    .map(|&(from, to, event)| (from, to, rate(event))),
            )
        });
        let states = Vec::from_iter((0..states.through(2)).map(|index| states.get(index)));
        // Above the boundary, a level more is an untouched batch more, which adds the same to each reward.
        let values = values(metric, unit, &rule, &states);
        let pairs = values[boundary..].iter().zip(&values[boundary + phases..]);
        let (constant, slope) = pairs
            .map(|(one, two)| (&(one + one) - two, two - one))
            .unzip();
        Ok(Self {
            chain: Parametric::qbd(boundary, phases, blocks)?,
            reward: ParametricReward {
                table: values[..boundary].to_vec(),
                polynomial: vec![constant, slope],
            },
            per: None,
        })
    }
}

fn rate(event: Event) -> Formula {
    match event {
        Event::Arrival => Formula::parameter(0),
        Event::Completion(servers) => &Formula::integer(servers) * &Formula::parameter(1),
    }
}

/// The reward in each state. Only the delays depend on the rates, through Little's law.
fn values(metric: Metric, unit: &Queue, rule: &Rule, states: &[State]) -> Vec<Formula> {
    let over = |values: &Vector, divisor: &Formula| -> Vec<Formula> {
        let quotient = |value| Formula::from(&value).checked_div(divisor);
        (values
            .iter()
            .map(|it| quotient(it).expect("no rate is zero")))
        .collect()
    };
    let (lambda, mu) = (Formula::parameter(0), Formula::parameter(1));
    match metric {
        Metric::RequestDelay => {
            let [fixed, per_load] = requests_present(rule.k, admitted_moves(unit, rule, states));
            let parts = over(&fixed, &lambda).into_iter().zip(over(&per_load, &mu));
            parts.map(|(one, other)| &one + &other).collect()
        }
        Metric::JobDelay => over(&rewards(metric, unit, rule, states), &lambda),
        _ => over(&rewards(metric, unit, rule, states), &Formula::one()),
    }
}
