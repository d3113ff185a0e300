//! The stationary distribution of a finite chain.

use num_bigint::BigInt;

use super::linear::{Allowance, System, Unsolved};
use crate::certificate::check_stationary;
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::number::{Vector, whole};

mod gth;
#[cfg(test)]
mod tests;

/// The checked stationary distribution of a chain with one closed class.
pub fn stationary(generator: &Generator) -> Result<Vector> {
    stationary_within(generator, Allowance::LIMIT)
}

/// The same, unless it outgrows `allowance`.
pub(super) fn stationary_within(generator: &Generator, allowance: Allowance) -> Result<Vector> {
    checked(generator, |class| from_balance(class, allowance))
}

/// What `fast` gives for the closed class if the checker accepts it, and else what GTH gives.
fn checked(
    generator: &Generator,
    fast: impl Fn(&Generator) -> Result<Vector, Unsolved>,
) -> Result<Vector> {
    let classes = generator.closed_classes();
    let [class] = classes.as_slice() else {
        let count = classes.len();
        return Err(Error::input(format!(
            "the chain has {count} closed classes"
        )));
    };
    let has_transient_states = class.len() < generator.states();
    let restricted = has_transient_states
        .then(|| generator.restricted(class))
        .transpose()?;
    let irreducible = restricted.as_ref().unwrap_or(generator);
    let accepted = |on_class: Vector| {
        let distribution = Vector::scattered(generator.states(), [(class, on_class)]);
        check_stationary(generator, &distribution).map(|()| distribution)
    };
    match fast(irreducible).map(accepted) {
        Ok(Ok(distribution)) => Ok(distribution),
        Ok(Err(_)) | Err(Unsolved::Singular) => Ok(accepted(gth::stationary(irreducible))?),
        Err(past_limit) => Err(past_limit.into()),
    }
}

/// Solves the balance equations of an irreducible chain.
fn from_balance(generator: &Generator, allowance: Allowance) -> Result<Vector, Unsolved> {
    let (system, pinning_row) = balance_system(generator)?;
    let right_side = Vector::unit(generator.states(), pinning_row);
    let (weights, _) = system
        .solve_within(&[right_side], allowance)?
        .remove(0)
        .into_parts();
    let total: BigInt = weights.iter().sum();
    Ok(Vector::new(weights, total))
}

/// The balance equations, with the row in which one of them gives way to pinning a state's weight.
///
/// Any one equation follows from the others. Dropping it at the far end from the pinned state leaves
/// a recurrence if the chain crosses each cut by few transitions in one direction, so both ends are tried.
fn balance_system(generator: &Generator) -> Result<(System, usize), Unsolved> {
    let (last, mut rows) = (generator.states() - 1, generator.columns());
    let pinning = |state: usize| vec![(state, whole(1))];
    let last_equation = std::mem::replace(&mut rows[last], pinning(0));
    let upward = System::new(&rows)?;
    if upward.is_recurrence() {
        return Ok((upward, last));
    }
    Ok((
        upward.with_rows(&[(last, last_equation), (0, pinning(last))])?,
        0,
    ))
}
