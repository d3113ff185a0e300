//! Values as formulas in a chain's parameters. These solvers guess, and `certificate::formula` decides.

mod finite;
mod geometric;
mod poisson;
mod system;
mod work;

#[cfg(test)]
mod tests;

use work::Work;

use crate::certificate::formula::{
    self, Capacity, Derived, LongRunWeights, QueueSolvers, StableChain,
};
use crate::chain::{Parametric, ParametricReward};
use crate::error::{Error, Result};
use crate::number::Formula;
use crate::queue::{Family, Metric, Model};
use crate::solve::finite::stationary;

/// Gives the long-run means of one chain as formulas.
pub struct FormulaSolver<'a> {
    chain: &'a Parametric,
    long_run: LongRun<'a>,
}

enum LongRun<'a> {
    Finite(LongRunWeights<'a>),
    Infinite(StableChain<'a>),
}

impl<'a> FormulaSolver<'a> {
    /// Fails if the chain is nowhere stable, or past the limit on work.
    pub fn new(chain: &'a Parametric) -> Result<Self> {
        let guess = finite::balance(Work::default());
        let long_run = match chain.is_finite() {
            true => LongRun::Finite(LongRunWeights::new(chain, &guess)?),
            false => LongRun::Infinite(StableChain::new(chain, &guess)?),
        };
        Ok(Self { chain, long_run })
    }

    /// A solution in polynomials whose unknown 0 is not zero, if there is one. Nothing checks it here.
    pub fn guess(equations: &[system::Equation], unknowns: usize) -> Result<Option<Vec<Formula>>> {
        let found =
            system::solve_shallowest(0, |_| unknowns, |_| equations.to_vec(), &Work::default())?;
        Ok(found.map(|(_, values)| values))
    }

    /// The mean from the initial state; none if no ratio of polynomials is found, as it always is on a
    /// finite chain.
    pub fn mean(&self, reward: &ParametricReward) -> Result<Option<Derived>> {
        let stable = match &self.long_run {
            LongRun::Finite(weights) => return weights.mean(reward).map(Some),
            LongRun::Infinite(stable) => stable,
        };
        if !reward.fits(self.chain) {
            return Err(Error::input("the reward does not fit the chain's states"));
        }
        let work = Work::default();
        if let Some(witness) = poisson::solve(self.chain, reward, &work)? {
            return stable.mean_by_poisson(reward, &witness).map(Some);
        }
        let witness = geometric::solve(self.chain, &work)?;
        (witness.map(|witness| stable.mean_by_weights(reward, &witness))).transpose()
    }
}

/// The chance that a finite chain reaches `target` while it stays in `through`.
pub fn chance_formula(chain: &Parametric, through: &[bool], target: &[bool]) -> Result<Derived> {
    formula::chance_formula(chain, through, target, &finite::balance(Work::default()))
}

/// The mean reward that a finite chain earns until `target`; none if it is infinite.
pub fn reward_until_formula(
    chain: &Parametric,
    reward: &ParametricReward,
    target: &[bool],
) -> Result<Option<Derived>> {
    formula::reward_until_formula(chain, reward, target, &finite::balance(Work::default()))
}

/// The capacity of a chain in its one parameter, which messages call `name`.
pub fn parametric_capacity(chain: &Parametric, name: &str, digits: u32) -> Result<Capacity> {
    formula::threshold(chain, name, digits, &finite::balance(Work::default()))
}

/// A built-in queue's metric in λ and μ, which are parameters 0 and 1; none if no ratio of polynomials is found.
pub fn metric_formula(
    model: Model,
    max_jobs: Option<u64>,
    metric: Metric,
) -> Result<Option<Derived>> {
    let means = |chain: &Parametric, rewards: &[ParametricReward]| {
        let solver = FormulaSolver::new(chain)?;
        rewards.iter().map(|reward| solver.mean(reward)).collect()
    };
    formula::metric_formula(model, max_jobs, metric, &QueueSolvers { stationary, means })
}

/// A family's capacity in units of μ as a function of n, and the share of n/k that it loses.
pub fn throughput_formulas(family: Family, k: u32, t: u32) -> Result<[Formula; 2]> {
    formula::throughput_formulas(family, k, t, &finite::balance(Work::unlimited()))
}
