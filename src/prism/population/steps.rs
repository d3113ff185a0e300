//! The moves that a model's commands make throughout a cell.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use crate::error::Error;
use crate::number::{Rational, whole};
use crate::piecewise::{Axis, Cell, OpenState, Polynomial, Ratio, Refusal};
use crate::prism::model::{Assignment, Branch, Command, Model};
use crate::prism::place::{Checked, Place};
use crate::prism::term::Term;

/// The longest jump of an unbounded variable.
pub const MAX_JUMP: i32 = 1_000;
/// The most moves of one action in one state.
const MAX_OUTCOMES: usize = 10_000;

/// An unbounded variable. Its value is the phase's origin, plus `modulus` times its coordinate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Count {
    pub variable: usize,
    /// The variable is never less, and an origin is less than a modulus more.
    pub least: i64,
    pub modulus: i32,
}

impl Count {
    /// The origin and the coordinate of a value.
    pub fn divided(&self, value: i64) -> (i64, i32) {
        let (height, modulus) = (value - self.least, self.modulus.into());
        (
            self.least + height.rem_euclid(modulus),
            height.div_euclid(modulus) as i32,
        )
    }
}

/// The states of the phase with this origin.
pub fn open_state(counts: &[Count], origin: &[i64]) -> OpenState {
    let axis = |(coordinate, count): (usize, &Count)| Axis {
        variable: count.variable,
        coordinate,
        step: count.modulus.into(),
    };
    OpenState {
        origin: origin.to_vec(),
        axes: counts.iter().enumerate().map(axis).collect(),
    }
}

#[derive(Clone)]
pub struct Step {
    pub action: usize,
    /// The origin of the phase that it leads to.
    pub origin: Vec<i64>,
    pub jump: [i32; 2],
    pub rate: Polynomial,
    /// The commands' own rates that are not affine, and so may yet be negative.
    pub curved: Vec<(Place, Polynomial)>,
}

/// The steps, and the number of ways to choose enabled commands. A DTMC takes each way with the same
/// probability.
pub fn steps(
    model: &Model,
    counts: &[Count],
    cell: &mut Cell,
    state: &OpenState,
) -> Checked<(Vec<Step>, usize)> {
    let (mut steps, mut choices, mut enabled) = (Vec::new(), 0, Vec::new());
    for (position, action) in model.actions.iter().enumerate() {
        if !action.enabled(&mut enabled, |guard| guard.holds_on(cell, state))? {
            continue;
        }
        let parties = enabled.chunk_by(|one, other| one.0 == other.0);
        let live = parties
            .clone()
            .map(|party| live_branches(model, cell, state, party));
        let live = live.collect::<Checked<Vec<_>>>()?;
        let outcomes = live.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if outcomes > MAX_OUTCOMES {
            let message = format!("an action is past the limit of {MAX_OUTCOMES} outcomes");
            return Err(model.place.blame(Error::limit(message)));
        } else if outcomes == 0 {
            continue;
        }
        choices += parties
            .map(<[_]>::len)
            .fold(1, usize::saturating_mul)
            .min(1 << 40);
        let mut sofar = vec![Step {
            action: position,
            origin: state.origin.clone(),
            jump: [0, 0],
            rate: Polynomial::constant(1),
            curved: Vec::new(),
        }];
        for party in &live {
            let pairs = sofar
                .iter()
                .flat_map(|earlier| party.iter().map(move |next| (earlier, next)));
            let joined = pairs.map(|(earlier, (branch, rate))| {
                let mut step = Step {
                    rate: branch.rate.placed(earlier.rate.times(rate))?,
                    ..earlier.clone()
                };
                if !cell.is_affine(rate) {
                    step.curved.push((branch.rate.place.clone(), rate.clone()));
                }
                let mut updates = branch.assignments.iter();
                updates.try_for_each(|assignment| {
                    update(model, counts, cell, state, assignment, &mut step)
                })?;
                Ok(step)
            });
            sofar = joined.collect::<Checked<_>>()?;
        }
        steps.extend(sofar);
    }
    for step in steps.iter_mut().filter(|_| model.discrete) {
        let share = Polynomial::constant(&whole(choices).recip());
        let rate = step.rate.times(&share);
        step.rate = rate.map_err(|refusal| model.place.blame(refusal.of("a rate")))?;
    }
    Ok((steps, choices))
}

/// Whether every rate is zero. A step is still listed where a factor of its rate that is not affine vanishes.
pub fn is_deadlock(cell: &mut Cell, steps: &[Step]) -> Result<bool, Refusal> {
    let mut rates = Vec::from_iter(steps.iter().map(|step| &step.rate));
    rates.sort_by_key(|rate| rate.degree());
    let mut verdict = Ok(true);
    for rate in rates {
        let mut zeros = (rate.factors().into_iter()).map(|factor| cell.is_zero(&factor.into()));
        match zeros.find(|is_zero| *is_zero != Ok(false)) {
            None => return Ok(false),
            Some(is_zero) => verdict = verdict.and(is_zero),
        }
    }
    verdict
}

/// The branches of a party's enabled commands whose rate is not zero.
fn live_branches<'a>(
    model: &Model,
    cell: &mut Cell,
    state: &OpenState,
    party: &[(usize, &'a Command)],
) -> Checked<Vec<(&'a Branch, Polynomial)>> {
    let mut live = Vec::new();
    for (_, command) in party {
        let mut total = Polynomial::default();
        for branch in &command.branches {
            let rate = rate(&branch.rate, cell, state)?;
            total = branch.rate.placed(total.plus(rate.clone()))?;
            live.extend((!rate.is_zero()).then_some((branch, rate)));
        }
        if model.discrete && number(cell, total.into()) != Some(whole(1)) {
            return Err(command
                .place
                .fault("these probabilities must sum to exactly 1"));
        }
    }
    Ok(live)
}

/// The states in which a rate is zero or negative are cut off, if that is easy.
fn rate(term: &Term, cell: &mut Cell, state: &OpenState) -> Checked<Polynomial> {
    let rate = term.polynomial_on(cell, state)?;
    for factor in rate.factors() {
        if cell.is_affine(&factor) && term.placed(cell.is_zero(&factor.into()))? {
            return Ok(Polynomial::default());
        }
    }
    let is_negative =
        |cell: &mut Cell| cell.compare(rate.clone().into(), Ratio::default(), Ordering::is_lt);
    if cell.is_affine(&rate) && term.placed(is_negative(cell))? {
        return Err(term
            .place
            .fault(format!("the rate {} is negative", term.place)));
    }
    Ok(rate)
}

/// The value, unless it takes infinitely many.
fn number(cell: &mut Cell, value: Ratio) -> Option<Rational> {
    cell.constant(value).ok()?.as_constant()
}

fn update(
    model: &Model,
    counts: &[Count],
    cell: &mut Cell,
    state: &OpenState,
    Assignment {
        variable,
        value: term,
        place,
    }: &Assignment,
    step: &mut Step,
) -> Checked<()> {
    let (variable, value) = (*variable, term.value_on(cell, state)?);
    if let Some((low, high)) = model.variables[variable].range {
        let fault = || {
            place.fault(format!(
                "the update {place} leaves the variable's range [{low}..{high}]"
            ))
        };
        let value = number(cell, value).and_then(|value| value.to_i64());
        step.origin[variable] = value
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(fault)?;
        return Ok(());
    }
    let Some(jump) = number(cell, term.placed(value.minus(state.variable(variable)))?) else {
        return Err(place.fault(format!(
            "the update {place} makes jumps of unbounded length, which is not supported"
        )));
    };
    let Some(jump) = jump
        .to_i32()
        .filter(|jump| (-MAX_JUMP..=MAX_JUMP).contains(jump))
    else {
        return Err(place.blame(Error::limit(format!(
            "the update {place} jumps past the limit of {MAX_JUMP}"
        ))));
    };
    let axis = usize::from(counts[0].variable != variable);
    (step.origin[variable], step.jump[axis]) =
        counts[axis].divided(state.origin[variable] + i64::from(jump));
    Ok(())
}
