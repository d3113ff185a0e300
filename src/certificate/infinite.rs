//! The conditions on an infinite chain.
//!
//! In a stable chain Qh has mean zero, so the mean of a reward f lies between the least and the
//! greatest value of f + Qh, whatever the potential h. All that follows is to find that range.

use num_traits::{Signed, Zero};

use super::{Condition, Failure};
use crate::chain::{LevelFunction, MAX_DEGREE, Qbd, reach};
use crate::error::Error;
use crate::number::{Enclosure, Rational, Vector, short_fraction};

/// Accepts `offsets` if level + offset(phase) falls on average in every phase, which makes the chain
/// stable. Returns the (negative) rate of change in each.
pub fn check_drift(qbd: &Qbd, offsets: &Vector) -> Result<Vector, Failure> {
    let fits = offsets.len() == qbd.phases();
    Condition::Shape.require(fits, "the drift witness needs one entry for each phase")?;
    let change = qbd.phase_generator().apply(offsets).plus(&qbd.drift());
    match change
        .numerators()
        .iter()
        .position(|rate| !rate.is_negative())
    {
        Some(phase) => {
            Err(Condition::Drift.fails(format!("the level does not fall in phase {phase}")))
        }
        None => Ok(change),
    }
}

/// The refusal of a chain that is not stable, if `offsets` show that. They must make level + offset(phase)
/// change at one rate, which is not negative, in all the phases that `phase` leads to.
pub fn instability(qbd: &Qbd, phase: usize, offsets: &Vector) -> Result<Error, Failure> {
    let fits = offsets.len() == qbd.phases() && phase < qbd.phases();
    Condition::Shape.require(fits, "the drift witness does not fit the phases")?;
    let generator = qbd.phase_generator();
    let next = |from| generator.rates().row(from).map(|(to, _)| to);
    let reached = reach(qbd.phases(), [phase], next);
    let change = generator.apply(offsets).plus(&qbd.drift());
    let change = change.select((0..qbd.phases()).filter(|&phase| reached.contains(phase)));
    let drift = change.as_constant().filter(|drift| !drift.is_negative());
    let drift = drift.ok_or_else(|| Condition::Drift.fails("the level may yet fall"))?;
    Ok(Error::unstable(format!(
        "the chain is unstable: far from level 0 its mean drift is {} levels per unit of time, \
         and must be negative",
        short_fraction(&drift)
    )))
}

/// The arrival rate at which the drift would vanish, where arrivals at one rate are the only way up.
pub fn certified_capacity(qbd: &Qbd, offsets: &Vector) -> Result<Rational, Failure> {
    let change = check_drift(qbd, offsets)?;
    let up = &qbd.blocks().up;
    let arrivals = up.row_sum(0);
    let is_poisson = (0..qbd.phases()).all(|phase| up.row(phase).eq([(phase, &arrivals)]));
    match change.as_constant() {
        Some(change) if is_poisson => Ok(&arrivals - change),
        _ => Err(Condition::Bounds.fails("the drift witness does not fix a capacity")),
    }
}

/// The function f + Qh on all states: one number, and the differences from it on finitely many.
pub struct Residual {
    /// The value on all high levels.
    pub tail: Rational,
    /// The differences on levels 0 and 1.
    pub low: Vector,
    /// The differences from level 2 on, as far as they can be other than zero.
    pub high: Vector,
}

impl Residual {
    pub fn new(
        qbd: &Qbd,
        reward: &LevelFunction,
        potential: &LevelFunction,
    ) -> Result<Self, Failure> {
        let fit = reward.fits(qbd, MAX_DEGREE) && potential.fits(qbd, MAX_DEGREE + 1);
        Condition::Shape.require(fit, "the reward or the potential does not fit the chain")?;
        let tail = tail_value(qbd, reward, potential)?;
        // f + Qh is linear, so the tables and the polynomials are taken apart. The polynomials give
        // `tail` from level 2 on, where no transition touches the boundary.
        let last_level = potential.depth(qbd).max(reward.depth(qbd)) + 1;
        let tables = qbd.apply(&potential.table, last_level).plus(&reward.table);
        let (low_tables, high) = tables.split_at(qbd.states_through(1));
        let low = (qbd.apply(&potential.polynomial_through(qbd, 2), 1))
            .plus(&reward.polynomial_through(qbd, 1))
            .plus(&Vector::constant(low_tables.len(), &-&tail))
            .plus(&low_tables);
        Ok(Self { tail, low, high })
    }

    /// The range of f + Qh, which holds the mean of f if the chain is stable.
    pub fn bounds(&self) -> Enclosure {
        let ranges = [&self.low, &self.high]
            .into_iter()
            .filter_map(Vector::range);
        let differences = ranges.fold(Enclosure::from(Rational::zero()), |all, (lo, hi)| {
            all.hull(&Enclosure::between(lo, hi))
        });
        &differences + &self.tail.clone().into()
    }
}

/// Checks that the polynomial part of f + Qh is one number, by its coefficients in the level.
fn tail_value(
    qbd: &Qbd,
    reward: &LevelFunction,
    potential: &LevelFunction,
) -> Result<Rational, Failure> {
    let coefficient = |power| (potential.change(qbd, power)).plus(&reward.coefficient(qbd, power));
    for power in (1..=reward.degree().max(potential.degree())).rev() {
        let growth = match power {
            1 => "the level".to_owned(),
            2 => "the square of the level".to_owned(),
            _ => format!("the level to the power {power}"),
        };
        let detail = format_args!("f + Qh grows with {growth}");
        Condition::Tail.require(coefficient(power).is_zero(), detail)?;
    }
    let value = coefficient(0).as_constant();
    value.ok_or_else(|| Condition::Tail.fails("f + Qh differs from phase to phase"))
}
