//! The long-run probabilities of all states at once.

use rayon::prelude::*;

use super::{Refiner, within};
use crate::certificate::{Reachable, chance_bounds, stationary_bounds};
use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Enclosure, Vector, whole};
use crate::solve::GUARD_DIGITS;

/// States that the chain never leaves.
pub struct EnclosedClass {
    pub states: Vec<usize>,
    /// The probability of ending in this class.
    pub chance: Enclosure,
    /// The stationary distribution on its own states, in their order.
    pub distribution: Vec<Enclosure>,
}

/// Every closed class, checked. Each number has `digits` digits, unless the chain is too stiff for floats or
/// a limit comes first.
pub fn enclosed_classes(
    generator: &Generator,
    reachable: &Reachable,
    digits: u32,
) -> Result<Vec<EnclosedClass>> {
    let digits = digits + GUARD_DIGITS;
    let chances = chances(generator, reachable, digits)?;
    let narrowed = |chance: &Enclosure| {
        let chance = chance.intersect(&anything()).unwrap_or_else(anything);
        chance.rounded_outward(digits + 2)
    };
    let solve = |states: Vec<usize>| {
        let reached = reachable.states().classes.binary_search(&states);
        let distribution = stationary(&*within(generator, &states)?, digits)?;
        Ok(EnclosedClass {
            chance: reached.map_or(whole(0).into(), |class| narrowed(&chances[class])),
            distribution: distribution.par_iter().map(narrowed).collect(),
            states,
        })
    };
    generator
        .closed_classes()
        .into_par_iter()
        .map(solve)
        .collect()
}

fn chances(generator: &Generator, reachable: &Reachable, digits: u32) -> Result<Vec<Enclosure>> {
    let reach = reachable.states();
    if reach.classes.len() == 1 {
        return Ok(vec![whole(1).into()]);
    }
    let times = |initial| Refiner::transient(generator, &reach.transient).times(initial, digits);
    Ok(match reachable.initial().and_then(times) {
        Some(times) => chance_bounds(generator, reachable, &times)?,
        None => vec![anything(); reach.classes.len()],
    })
}

fn stationary(irreducible: &Generator, digits: u32) -> Result<Vec<Enclosure>> {
    let states = irreducible.states();
    if states == 1 {
        return Ok(vec![whole(1).into()]);
    }
    let root = Refiner::poisson(irreducible).root().unwrap_or(0);
    let others = Vec::from_iter((0..states).filter(|&state| state != root));
    let source = irreducible.net_flow(&Vector::unit(states, root));
    Ok(
        match Refiner::transient(irreducible, &others).times(&source, digits) {
            Some(times) => stationary_bounds(irreducible, root, &times)?,
            None => vec![anything(); states],
        },
    )
}

/// What is known of any probability.
fn anything() -> Enclosure {
    Enclosure::between(whole(0), whole(1))
}
