//! The built-in queues' formulas: each metric in λ and μ, and the capacity in the number of servers.

use super::FormulaSolver;
use super::finite::balance;
use super::work::Work;
use crate::certificate::Throughflow;
use crate::certificate::formula::{Derived, Domain, LongRunWeights};
use crate::error::{Error, Result};
use crate::number::{Formula, whole};
use crate::queue::{Family, Metric, Model, ParametricQueue, SaturatedChain};
use crate::solve::capacity;

/// The most phases behind a formula in n. These chains are all known, so this limit is the only one.
const MAX_THROUGHPUT_PHASES: usize = 200;

/// The metric in λ and μ, which are parameters 0 and 1; none if no ratio of polynomials is found.
pub fn metric_formula(
    model: Model,
    max_jobs: Option<u64>,
    metric: Metric,
) -> Result<Option<Derived>> {
    let most =
        || capacity(model, &whole(1)).map(|most| &Formula::from(&most) * &Formula::parameter(1));
    let derived = |formula, domain| Ok(Some(Derived { formula, domain }));
    match (model.checked()?, max_jobs, metric) {
        (Model::Mds { .. }, _, _) => return Ok(None),
        (_, _, Metric::MaxThroughput) => return derived(most()?, Domain::default()),
        _ if model.is_enclosed() => return Ok(None),
        _ if Metric::BY_LITTLE.contains(&metric) => {
            return formula_by_little(model, max_jobs, metric);
        }
        (_, None, Metric::PDrop) => {
            let margin = &most()? - &Formula::parameter(0);
            return derived(Formula::zero(), Domain::default().stable_if(&margin));
        }
        (Model::Replication { r }, None, Metric::JobDelay | Metric::MeanJobs) => {
            let sides = Formula::integer(if metric == Metric::MeanJobs { 2 } else { 1 });
            let side = metric_formula(Model::Reservation { n: r, k: 1, t: 0 }, None, metric)?;
            return Ok(side.map(|side| Derived {
                formula: &side.formula * &sides,
                ..side
            }));
        }
        (Model::Replication { .. }, _, _) => return Ok(None),
        // The search would take long to find nothing.
        (_, None, _) if model.rule()?.memory().is_none() => return Ok(None),
        _ => {}
    }
    let queue = ParametricQueue::new(model, max_jobs, metric)?;
    let solver = FormulaSolver::new(&queue.chain)?;
    let (mean, per) = match (solver.mean(&queue.reward)?, &queue.per) {
        (Some(mean), Some(per)) => (mean, per),
        (mean, _) => return Ok(mean),
    };
    let formula = (solver.mean(per)?).and_then(|per| mean.formula.checked_div(&per.formula));
    Ok(formula.map(|formula| Derived { formula, ..mean }))
}

fn formula_by_little(
    model: Model,
    max_jobs: Option<u64>,
    metric: Metric,
) -> Result<Option<Derived>> {
    let of = |metric| metric_formula(model, max_jobs, metric);
    let Some(delay) = of(Metric::JobDelay)? else {
        return Ok(None);
    };
    let Some(dropped) = of(Metric::PDrop)? else {
        return Ok(None);
    };
    let known = Throughflow {
        lambda: Formula::parameter(0),
        service_time: Formula::parameter(1)
            .checked_pow(-1)
            .expect("μ is not zero"),
        job_delay: delay.formula,
        p_drop: dropped.formula,
    };
    Ok(Some(Derived {
        formula: known.metric(metric, model, |value| (&value).into()),
        domain: delay.domain,
    }))
}

/// A family's capacity in units of μ, for every n ≥ k.
pub struct Throughput {
    /// The capacity as a function of n.
    pub formula: Formula,
    k: u32,
}

impl Throughput {
    /// The mean rate of departures under a backlog, in the chain whose rates are formulas in n.
    pub fn new(family: Family, k: u32, t: u32) -> Result<Self> {
        if k == 0 {
            return Err(Error::input("k must be at least 1"));
        }
        let (chain, departures) = SaturatedChain::in_servers(family, k, t)?;
        let phases = chain.states_through(0);
        if phases > MAX_THROUGHPUT_PHASES {
            return Err(Error::limit(format!(
                "a formula from {phases} phases is past the limit of {MAX_THROUGHPUT_PHASES}; give n, or lower k or t"
            )));
        }
        let weights = LongRunWeights::new(&chain, &balance(Work::unlimited()))?;
        let Derived { formula, domain } = weights.mean(&departures)?;
        match domain.holds_from(&whole(k)) {
            true => Ok(Self { formula, k }),
            false => Err(Error::internal("a rate is not positive for every n ≥ k")),
        }
    }

    /// The share of n/k that is lost.
    pub fn loss(&self) -> Formula {
        let used = (&self.formula * &Formula::integer(self.k)).checked_div(&Formula::parameter(0));
        &Formula::one() - &used.expect("n is not zero")
    }
}
