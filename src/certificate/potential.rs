//! Bounds on a finite chain's long-run mean, from a function h that nearly solves Poisson's equation.
//!
//! Qh has mean zero in each closed class, so there the mean of f lies within the range of f + Qh.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

use super::finite::{check_length, check_probabilities};
use super::{Condition, Failure};
use crate::chain::{Classification, Generator};
use crate::number::{Enclosure, Vector, ratio};

/// What proves bounds on the long-run mean of one reward.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Potential {
    pub potential: Vector,
    /// Where the closed classes differ: bounds on the mean from each state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<Vector>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<Vector>,
}

/// Where one chain can go from its start. Its methods take that same chain.
pub struct Reachable {
    initial: Option<Vector>,
    states: Classification,
}

impl Reachable {
    /// From the distribution `initial`, or else from any state.
    pub fn new(generator: &Generator, initial: Option<Vector>) -> Result<Self, Failure> {
        if let Some(initial) = &initial {
            check_length(generator, initial)?;
            check_probabilities(initial, "the initial distribution")?;
        }
        let starts = |&state: &usize| {
            (initial.as_ref()).is_none_or(|initial| !initial.numerators()[state].is_zero())
        };
        let states = generator.classify((0..generator.states()).filter(starts));
        Ok(Self { initial, states })
    }

    pub fn initial(&self) -> Option<&Vector> {
        self.initial.as_ref()
    }

    pub fn states(&self) -> &Classification {
        &self.states
    }

    /// The bounds that `witness` proves on the long-run mean of `reward`.
    pub fn mean(
        &self,
        generator: &Generator,
        reward: &Vector,
        witness: &Potential,
    ) -> Result<Enclosure, Failure> {
        let given = witness.lower.iter().chain(&witness.upper);
        for vector in given.chain([reward, &witness.potential]) {
            check_length(generator, vector)?;
        }
        // f + Qh, which has the mean of f in each closed class.
        let adjusted = generator.apply(&witness.potential).plus(reward);
        match (&witness.lower, &witness.upper, &self.initial) {
            (None, None, _) => {
                let values = || self.recurrent().map(|state| &adjusted.numerators()[state]);
                let [least, greatest] = [values().min(), values().max()].map(|end| {
                    let end = end.expect("a finite chain reaches a closed class");
                    ratio(end.clone(), adjusted.denominator().clone())
                });
                Ok(Enclosure::between(least, greatest))
            }
            (Some(lower), Some(upper), Some(initial)) => {
                // On average `lower` never falls, and it ends below the mean of its class.
                self.check_bound(generator, lower, &adjusted, BigInt::is_negative)?;
                self.check_bound(generator, upper, &adjusted, BigInt::is_positive)?;
                Ok(Enclosure::between(initial.dot(lower), initial.dot(upper)))
            }
            _ => Err(Condition::Shape.fails("`lower` and `upper` go together, and with `initial`")),
        }
    }

    fn recurrent(&self) -> impl Iterator<Item = usize> {
        self.states.classes.iter().flatten().copied()
    }

    fn check_bound(
        &self,
        generator: &Generator,
        bound: &Vector,
        adjusted: &Vector,
        is_wrong: fn(&BigInt) -> bool,
    ) -> Result<(), Failure> {
        let (drift, gap) = (generator.apply(bound), adjusted.clone().minus(bound));
        let mut reached = self
            .recurrent()
            .chain(self.states.transient.iter().copied());
        let astray = reached.find(|&state| is_wrong(&drift.numerators()[state]));
        match astray
            .or_else(|| (self.recurrent()).find(|&state| is_wrong(&gap.numerators()[state])))
        {
            Some(state) => {
                Err(Condition::Equation
                    .fails(format!("a bound on the mean fails at state {state}")))
            }
            None => Ok(()),
        }
    }
}
