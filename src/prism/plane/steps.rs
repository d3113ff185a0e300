//! The moves that a model's commands make throughout a region.

use num_traits::ToPrimitive;

use super::view::{Seen, View};
use crate::error::Error;
use crate::number::Formula;
use crate::prism::model::{Assignment, Branch, Command, Model};

/// The longest jump of an unbounded variable.
pub const MAX_JUMP: i32 = 1_000;
/// The most moves of one action in one state.
const MAX_OUTCOMES: usize = 10_000;

#[derive(Clone)]
pub struct Step {
    pub action: usize,
    /// The origin of the phase that it leads to.
    pub origin: Vec<i64>,
    pub jump: [i32; 2],
    pub rate: Formula,
}

/// The steps, and the number of ways to choose enabled commands. A DTMC takes each way with the same
/// probability.
pub fn steps(model: &Model, view: &View) -> Seen<(Vec<Step>, usize)> {
    let (mut steps, mut choices, mut enabled) = (Vec::new(), 0, Vec::new());
    for (position, action) in model.actions.iter().enumerate() {
        if !action.enabled(&mut enabled, |guard| view.holds(guard))? {
            continue;
        }
        let parties = enabled.chunk_by(|one, other| one.0 == other.0);
        let live = parties
            .clone()
            .map(|party| live_branches(model, view, party));
        let live = live.collect::<Seen<Vec<_>>>()?;
        let outcomes = live.iter().map(Vec::len).fold(1, usize::saturating_mul);
        if outcomes > MAX_OUTCOMES {
            let message = format!("an action is past the limit of {MAX_OUTCOMES} outcomes");
            return Err(model.place.blame(Error::limit(message)).into());
        } else if outcomes == 0 {
            continue;
        }
        choices += parties
            .map(<[_]>::len)
            .fold(1, usize::saturating_mul)
            .min(1 << 40);
        let mut sofar = vec![Step {
            action: position,
            origin: view.origin.to_vec(),
            jump: [0, 0],
            rate: Formula::one(),
        }];
        for party in &live {
            let pairs = sofar
                .iter()
                .flat_map(|earlier| party.iter().map(move |next| (earlier, next)));
            let joined = pairs.map(|(earlier, (branch, rate))| {
                let rate = &earlier.rate * rate;
                let mut step = Step {
                    rate,
                    ..earlier.clone()
                };
                let mut updates = branch.assignments.iter();
                updates.try_for_each(|assignment| update(model, view, assignment, &mut step))?;
                Ok(step)
            });
            sofar = joined.collect::<Seen<_>>()?;
        }
        steps.extend(sofar);
    }
    if model.discrete {
        for step in &mut steps {
            step.rate =
                (step.rate.checked_div(&Formula::integer(choices))).expect("a step is a choice");
        }
    }
    Ok((steps, choices))
}

/// The branches of a party's enabled commands whose rate is not zero.
fn live_branches<'a>(
    model: &Model,
    view: &View,
    party: &[(usize, &'a Command)],
) -> Seen<Vec<(&'a Branch, Formula)>> {
    let mut live = Vec::new();
    for (_, command) in party {
        let mut total = Formula::zero();
        for branch in &command.branches {
            let rate = view.rate(&branch.rate)?;
            total = &total + &rate;
            live.extend((!rate.is_zero()).then_some((branch, rate)));
        }
        let fault = || {
            command
                .place
                .fault("these probabilities must sum to exactly 1")
        };
        if model.discrete && Formula::from(&view.constant(&total, fault)?) != Formula::one() {
            return Err(fault().into());
        }
    }
    Ok(live)
}

fn update(model: &Model, view: &View, assignment: &Assignment, step: &mut Step) -> Seen<()> {
    let (variable, place) = (assignment.variable, &assignment.place);
    let value = view.value(&assignment.value)?;
    if let Some((low, high)) = model.variables[variable].range {
        let fault = || {
            place.fault(format!(
                "the update {place} leaves the variable's range [{low}..{high}]"
            ))
        };
        let value = view.constant(&value, fault)?.to_i64();
        step.origin[variable] = value
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(fault)?;
        return Ok(());
    }
    let fault = || {
        place.fault(format!(
            "the update {place} makes jumps of unbounded length, which is not supported"
        ))
    };
    let jump = view
        .constant(&(&value - &view.variable(variable)), fault)?
        .to_i32();
    let too_long = || {
        place.blame(Error::limit(format!(
            "the update {place} jumps past the limit of {MAX_JUMP}"
        )))
    };
    let jump = jump.filter(|jump| (-MAX_JUMP..=MAX_JUMP).contains(jump));
    let (axis, jump) = (view.axis(variable), jump.ok_or_else(too_long)?);
    (step.origin[variable], step.jump[axis]) =
        view.axes[axis].divided(view.origin[variable] + i64::from(jump));
    Ok(())
}
