//! The capacity as a function of the number of servers.

use super::system::{self, CONSTANT, Equation};
use crate::error::{Error, Result};
use crate::number::{Rational, RationalFunction, whole};
use crate::queue::{Family, Rule, SaturatedChain};

/// The most phases from which a formula is derived.
const MAX_FORMULA_PHASES: usize = 200;

/// A family's capacity in units of μ, for every n ≥ k.
pub struct Throughput {
    /// The capacity as a function of n.
    pub formula: RationalFunction,
    k: u32,
}

impl Throughput {
    /// Solves departures + Av = capacity in every phase, which fixes the capacity whatever v is.
    pub fn new(family: Family, k: u32, t: u32) -> Result<Self> {
        if k == 0 {
            return Err(Error::input("k must be at least 1"));
        }
        let formula = system::solve(k, |n| {
            let chain = SaturatedChain::new(&Rule { family, n, k, t })?;
            let phases = chain.generator.states();
            if phases > MAX_FORMULA_PHASES {
                return Err(Error::limit(format!(
                    "a formula from {phases} phases is past the limit of {MAX_FORMULA_PHASES}; give n, or lower k or t"
                )));
            }
            Ok((0..phases).map(|phase| equation(&chain, phase)).collect())
        })?;
        Ok(Self { formula, k })
    }

    /// The share of n/k that is lost.
    pub fn loss(&self) -> RationalFunction {
        let ideal =
            &RationalFunction::variable() * &(&Rational::new(1.into(), self.k.into())).into();
        (&ideal - &self.formula)
            .checked_div(&ideal)
            .expect("n/k is not zero")
    }
}

/// Unknown 0 is the capacity, and unknown p is v in phase p; v is zero in phase 0.
fn equation(chain: &SaturatedChain, phase: usize) -> Equation {
    let moves = chain.generator.rates().row(phase).iter();
    let changes = moves.flat_map(|(to, rate)| [(*to, rate.clone()), (phase, -rate)]);
    let fixed = [(0, whole(-1)), (CONSTANT, chain.departures.get(phase))];
    changes
        .filter(|(unknown, _)| *unknown != 0)
        .chain(fixed)
        .collect()
}
