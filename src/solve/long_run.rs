//! The long run of a finite chain that may have several closed classes.

use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::fractions::fits;
use super::linear::{Allowance, MAX_SOLUTION_BITS, Unsolved};
use super::{finite, linear};
use crate::certificate::check_long_run;
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, whole};

/// Where a chain spends its time in the end.
pub struct LongRun {
    pub distribution: Vector,
    /// With several classes: the z for which initial + zQ is the distribution, which proves it.
    pub sojourn: Option<Vector>,
    /// Empty if there is only one.
    pub classes: Vec<ClosedClass>,
}

impl LongRun {
    fn unique(distribution: Vector) -> Self {
        Self {
            distribution,
            sojourn: None,
            classes: Vec::new(),
        }
    }
}

/// States that the chain never leaves.
pub struct ClosedClass {
    pub states: Vec<usize>,
    /// The probability of ending in this class.
    pub chance: Rational,
    /// The stationary distribution on its own states, in their order.
    pub distribution: Vector,
}

/// The checked long-run distribution from the distribution `initial`. `bits` is the length of a
/// probability, if the caller can guess it better than the rates do.
pub fn long_run(generator: &Generator, initial: &Vector, bits: Option<u128>) -> Result<LongRun> {
    let states = generator.states();
    match bits {
        Some(bits) => check_solution_size(states, bits)?,
        None if fits(generator, 0..states, MAX_SOLUTION_BITS) => {}
        None => {
            let short = short_long_run(generator, MAX_SOLUTION_BITS);
            return Ok(short.ok_or(Unsolved::SolutionTooLong)?);
        }
    }
    let classes = generator.closed_classes();
    if classes.len() == 1 {
        return finite::stationary(generator).map(LongRun::unique);
    }
    // Stopped on entering a class, the chain leaves in each state the chance of entering there.
    let stopped = potential(generator, initial, classes.iter().flatten().copied())?;
    let entries = generator.net_flow(&stopped).plus(initial);
    let solved = |states: Vec<usize>| {
        Ok(ClosedClass {
            chance: entries.select(states.iter().copied()).sum(),
            distribution: finite::stationary(&generator.restricted(&states)?)?,
            states,
        })
    };
    let classes: Vec<ClosedClass> = classes.into_par_iter().map(solved).collect::<Result<_>>()?;
    let parts = classes
        .iter()
        .map(|class| (&class.states, class.distribution.times(&class.chance)));
    let distribution = Vector::scattered(states, parts);
    let surplus = initial.clone().minus(&distribution);
    let sojourn = potential(
        generator,
        &surplus,
        classes.iter().map(|class| class.states[0]),
    )?;
    check_long_run(generator, initial, &distribution, &sojourn)?;
    Ok(LongRun {
        distribution,
        sojourn: Some(sojourn),
        classes,
    })
}

/// The long run of a chain like a birth-death one, if its probabilities turn out to take at most `bits`.
/// Their growth along the recurrence tells that soon, where the rates tell only the worst case.
pub fn short_long_run(generator: &Generator, bits: u128) -> Option<LongRun> {
    let is_thin = generator.rates().entries().count() <= 3 * generator.states();
    let allowance = Allowance {
        bits,
        is_paced: true,
    };
    let solved = is_thin.then(|| finite::stationary_within(generator, allowance))?;
    solved.ok().map(LongRun::unique)
}

/// Refuses a solution too large for memory before it is sought.
pub fn check_solution_size(states: usize, bits_each: u128) -> Result<()> {
    let bits = bits_each.saturating_mul(states as u128);
    if bits > MAX_SOLUTION_BITS {
        return Err(Error::limit(format!(
            "the exact solution may take {} GiB, past the limit of {} GiB; use a smaller model or shorter rates",
            bits.div_ceil(1 << 33),
            MAX_SOLUTION_BITS >> 33
        )));
    }
    Ok(())
}

/// The z that is zero on `pinned`, with `source` + zQ zero at every other state.
fn potential(
    generator: &Generator,
    source: &Vector,
    pinned: impl Iterator<Item = usize>,
) -> Result<Vector> {
    let mut rows = generator.columns();
    let (mut side, denominator) = source.times(&whole(-1)).into_parts();
    for state in pinned {
        (rows[state], side[state]) = (vec![(state, whole(1))], BigInt::zero());
    }
    Ok(linear::solve(&rows, &[Vector::new(side, denominator)])?.remove(0))
}

#[cfg(test)]
mod tests {
    use num_traits::One;

    use super::*;

    #[test]
    fn the_chance_of_ruin_is_the_gamblers() {
        let (goal, stake) = (12, 5);
        let steps = (1..goal)
            .flat_map(|money| [(money, money + 1, whole(1)), (money, money - 1, whole(2))]);
        let generator = Generator::new(goal + 1, steps).unwrap();
        let solved = long_run(&generator, &Vector::unit(goal + 1, stake), None).unwrap();
        let win = whole((1 << stake) - 1) / whole((1 << goal) - 1);
        let chances: Vec<_> = solved
            .classes
            .into_iter()
            .map(|class| class.chance)
            .collect();
        assert_eq!(chances, [whole(1) - &win, win]);
    }

    #[test]
    fn a_solution_too_large_for_memory_is_refused_before_it_is_sought() {
        let (states, service) = (5_000, whole(BigInt::one() << 2_000));
        let steps = (1..states).flat_map(|jobs| {
            [
                (jobs - 1, jobs, whole(1)),
                (jobs, jobs - 1, service.clone()),
            ]
        });
        let refused = long_run(
            &Generator::new(states, steps).unwrap(),
            &Vector::unit(states, 0),
            None,
        );
        assert_eq!(
            refused.err().map(|error| error.kind()),
            Some(crate::error::ErrorKind::Limit)
        );
    }

    #[test]
    fn a_recurrence_is_judged_by_its_terms_and_not_by_the_worst_case() {
        let (states, bits) = (1_000, 300_000);
        let walk = |service: u32| {
            let steps = |jobs| [(jobs - 1, jobs, whole(1)), (jobs, jobs - 1, whole(service))];
            Generator::new(states, (1..states).flat_map(steps)).unwrap()
        };
        assert!(!fits(&walk(1), 0..states, bits));
        let uniform = Vector::constant(states, &whole(states).recip());
        assert_eq!(
            short_long_run(&walk(1), bits).unwrap().distribution,
            uniform
        );
        assert!(short_long_run(&walk(2), bits).is_none());
    }

    #[test]
    fn a_class_that_cannot_be_reached_keeps_its_own_distribution() {
        let generator = Generator::new(3, [(1, 2, whole(1)), (2, 1, whole(3))]).unwrap();
        let solved = long_run(&generator, &Vector::unit(3, 0), None).unwrap();
        assert_eq!(solved.distribution, Vector::unit(3, 0));
        assert_eq!(
            solved.classes[1].distribution,
            Vector::new(vec![3.into(), 1.into()], 4.into())
        );
    }
}
