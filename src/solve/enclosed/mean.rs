//! Long-run means, each with a potential that proves its bounds.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{Refiner, within};
use crate::certificate::{Potential, Reachable};
use crate::chain::Generator;
use crate::error::Result;
use crate::number::{Enclosure, Vector, whole};
use crate::solve::GUARD_DIGITS;

/// The checked long-run mean of each reward, with its witness. It has `digits` digits, unless the chain is
/// too stiff for floats or a limit comes first.
pub fn enclosed_means(
    generator: &Generator,
    reachable: &Reachable,
    rewards: &[&Vector],
    digits: u32,
) -> Result<Vec<(Enclosure, Potential)>> {
    let (classes, guarded) = (&reachable.states().classes, digits + GUARD_DIGITS);
    let is_only = classes.len() == 1;
    let solve = |class: &Vec<usize>| potentials(generator, class, rewards, digits, is_only);
    let mut by_reward = vec![Vec::new(); rewards.len()];
    for solved in classes.par_iter().map(solve).collect::<Result<Vec<_>>>()? {
        (by_reward.iter_mut().zip(solved)).for_each(|(parts, part)| parts.push(part));
    }
    let checked = |(reward, parts): (&&Vector, Vec<(Vector, Enclosure)>)| {
        let (potentials, means): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let (lower, upper) = from_each_state(generator, reachable, &means, guarded).unzip();
        let witness = Potential {
            potential: Vector::scattered(generator.states(), classes.iter().zip(potentials)),
            lower,
            upper,
        };
        let mean = reachable.mean(generator, reward, &witness)?;
        Ok((mean.rounded_outward(guarded + 2), witness))
    };
    rewards.par_iter().zip(by_reward).map(checked).collect()
}

/// For each reward a potential on one closed class, and the mean there.
fn potentials(
    generator: &Generator,
    class: &[usize],
    rewards: &[&Vector],
    digits: u32,
    is_only: bool,
) -> Result<Vec<(Vector, Enclosure)>> {
    let rewards = Vec::from_iter(
        rewards
            .iter()
            .map(|&reward| match class.len() == reward.len() {
                true => Cow::Borrowed(reward),
                false => Cow::Owned(reward.select(class.iter().copied())),
            }),
    );
    let evident = |reward: &Cow<Vector>| {
        let mean = reward.as_constant()?;
        Some((Vector::zeros(class.len()), mean.into()))
    };
    if let Some(all) = rewards.iter().map(evident).collect() {
        return Ok(all);
    }
    let chain = within(generator, class)?;
    let refiner = Refiner::poisson(&chain);
    let solve = |reward: &Cow<Vector>| refiner.clone().potential(reward, digits, is_only);
    Ok(rewards.par_iter().map(solve).collect())
}

/// Bounds on the mean from each state, given those in each class. None if the classes agree, or the
/// way to them is too stiff for floats.
fn from_each_state(
    generator: &Generator,
    reachable: &Reachable,
    means: &[Enclosure],
    digits: u32,
) -> Option<(Vector, Vector)> {
    let hull = means
        .iter()
        .cloned()
        .reduce(|hull, mean| hull.hull(&mean))?;
    if means.len() == 1 || hull.has_digits(digits) {
        return None;
    }
    let (reach, initial) = (reachable.states(), reachable.initial()?);
    let mut refiner = Refiner::transient(generator, &reach.transient);
    let mut bound = |sign: i32| {
        let part = |(class, mean): (_, &Enclosure)| {
            let mean = mean.rounded_outward(digits + 2);
            let end = if sign < 0 { mean.lo() } else { mean.hi() };
            (class, Vector::constant(Vec::len(class), end))
        };
        let known = Vector::scattered(
            generator.states(),
            reach.classes.iter().zip(means).map(part),
        );
        let source = generator
            .apply(&known)
            .select(reach.transient.iter().copied());
        let solved = refiner.function((known, source), initial, digits)?;
        Some(solved.values.plus(&solved.margin.times(&whole(sign))))
    };
    Some((bound(-1)?, bound(1)?))
}
