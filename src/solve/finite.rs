//! The stationary distribution of a finite chain.

use num_bigint::BigInt;

use super::linear;
use crate::certificate::check_stationary;
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::number::{Vector, whole};

/// The checked stationary distribution of a chain with one closed class.
pub fn stationary(generator: &Generator) -> Result<Vector> {
    let classes = generator.closed_classes();
    let [class] = classes.as_slice() else {
        return Err(Error::input(format!(
            "the chain has {} closed classes",
            classes.len()
        )));
    };
    let (states, rates) = (generator.states(), generator.rates());
    let mut rows: Vec<_> = (0..states)
        .map(|state| vec![(state, -rates.row_sum(state))])
        .collect();
    for (from, to, rate) in rates.entries() {
        rows[to].push((from, rate.clone()));
    }
    // One balance equation follows from the others; it gives way to a weight of 1 on the first state.
    let (first, last) = (class[0], class[class.len() - 1]);
    rows[last] = vec![(first, whole(1))];
    let mut solutions = linear::solve(&rows, &[Vector::unit(states, last)])
        .ok_or_else(|| Error::internal("the balance equations are singular"))?;
    let (weights, _) = solutions.remove(0).into_parts();
    let total: BigInt = weights.iter().sum();
    let distribution = Vector::new(weights, total);
    check_stationary(generator, &distribution)?;
    Ok(distribution)
}
