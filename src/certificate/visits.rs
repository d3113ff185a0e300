//! Bounds on all the long-run probabilities of a finite chain at once.
//!
//! Let the chain leave some open states in the end, and be fed into them by s. The mean times z that it
//! spends there solve s + zQ = 0 on them. There −Q has an inverse with no negative entry, so
//! |s + xQ| ≤ −mQ puts z within m of x.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rayon::prelude::*;

use super::finite::check_length;
use super::{Condition, Failure, Reachable};
use crate::chain::Generator;
use crate::number::{Enclosure, Vector, ratio};

/// A number for each state, and how far each may be off.
pub struct Approximation {
    pub values: Vector,
    pub margin: Vector,
}

/// The stationary distribution of an irreducible chain, from the time that it spends in each state for
/// each unit of time in `root`.
pub fn stationary_bounds(
    generator: &Generator,
    root: usize,
    times: &Approximation,
) -> Result<Vec<Enclosure>, Failure> {
    let (states, reach) = (
        generator.states(),
        generator.classify(0..generator.states()),
    );
    let is_irreducible = reach.classes.len() == 1 && reach.transient.is_empty();
    Condition::Unique.require(is_irreducible, "the chain is not irreducible")?;
    let (unit, open) = (Vector::unit(states, root), |state| state != root);
    let ends = bounds(generator, open, &generator.net_flow(&unit), times)?;
    let [lower, upper] = ends.map(|end| end.plus(&unit));
    let shares = |part: &Vector, whole: &Vector| {
        let total = whole.numerators().iter().sum::<BigInt>() * part.denominator();
        let share = |time: &BigInt| ratio(time * whole.denominator(), total.clone());
        part.numerators().par_iter().map(share).collect::<Vec<_>>()
    };
    let pairs = shares(&lower, &upper)
        .into_iter()
        .zip(shares(&upper, &lower));
    Ok(pairs.map(|(lo, hi)| Enclosure::between(lo, hi)).collect())
}

/// The chance of ending in each closed class that can be reached, from the times in the transient states.
pub fn chance_bounds(
    generator: &Generator,
    reachable: &Reachable,
    times: &Approximation,
) -> Result<Vec<Enclosure>, Failure> {
    let lacking = || Condition::Shape.fails("a chance needs an initial distribution");
    let (initial, reach) = (reachable.initial().ok_or_else(lacking)?, reachable.states());
    let open = |state| reach.transient.binary_search(&state).is_ok();
    let ends = bounds(generator, open, initial, times)?;
    let entries = ends.map(|end| generator.net_flow(&end).plus(initial));
    let chance = |class: &Vec<usize>| {
        let [lo, hi] = (entries.each_ref()).map(|end| end.select(class.iter().copied()).sum());
        Enclosure::between(lo, hi)
    };
    Ok(reach.classes.iter().map(chance).collect())
}

/// A lower and an upper bound on the times, with no negative entry and zero outside the open states.
fn bounds(
    generator: &Generator,
    is_open: impl Fn(usize) -> bool,
    source: &Vector,
    Approximation { values, margin }: &Approximation,
) -> Result<[Vector; 2], Failure> {
    check_length(generator, values)?;
    check_length(generator, margin)?;
    let (residual, allowance) = (
        generator.net_flow(values).plus(source),
        generator.net_flow(margin),
    );
    for state in 0..generator.states() {
        let holds = if is_open(state) {
            residual.numerators()[state].abs() * allowance.denominator()
                <= -&allowance.numerators()[state] * residual.denominator()
        } else {
            values.numerators()[state].is_zero() && margin.numerators()[state].is_zero()
        };
        let detail = format_args!("the times miss their equation at state {state}");
        Condition::Equation.require(holds, detail)?;
    }
    let (lower, denominator) = values.clone().minus(margin).into_parts();
    let lower = lower.into_iter().map(|time| time.max(BigInt::ZERO));
    Ok([
        Vector::new(lower.collect(), denominator),
        values.clone().plus(margin),
    ])
}
