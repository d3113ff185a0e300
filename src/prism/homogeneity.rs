//! From which value of the unbounded variable each phase of a model is homogeneous: moves alike on every level.

use std::collections::HashMap;

use super::model::{Assignment, Branch, Model, RewardItem, for_large};
use super::place::{Checked, Fault};
use super::term::Term;
use crate::error::Error;
use crate::piecewise::{Axis, Cell, OpenState, Ratio};

/// How the states with given bounded variables, and a given remainder of the unbounded one, behave.
#[derive(Clone)]
pub struct Homogeneous {
    /// From this value on they have the same enabled commands, rates and changes of variables…
    pub onset: i64,
    /// …unless this prevents it.
    pub refusal: Option<Fault>,
}

pub struct Homogeneity<'a> {
    model: &'a Model,
    variable: usize,
    /// No state lies below this value.
    lowest: i64,
    /// The modulus of the remainders. It serves the model's labels and rewards too.
    pub period: i64,
    /// By the lowest state with the same bounded variables, and the remainder.
    known: HashMap<(Vec<i64>, i64), Homogeneous>,
}

impl<'a> Homogeneity<'a> {
    pub fn new(model: &'a Model, variable: usize, lowest: i64) -> Self {
        Self {
            model,
            variable,
            lowest,
            period: 1,
            known: HashMap::new(),
        }
    }

    /// May lengthen the period. An earlier answer stays true.
    pub fn of(&mut self, state: &[i64]) -> Homogeneous {
        loop {
            let mut origin = state.to_vec();
            origin[self.variable] = self.lowest;
            let remainder = state[self.variable].abs_diff(self.lowest) % self.period as u64;
            let key = (origin, remainder as i64);
            if let Some(known) = self.known.get(&key) {
                return known.clone();
            }
            match self.derive(key.0.clone(), key.1) {
                (found, period) if period == self.period => drop(self.known.insert(key, found)),
                (_, period) => (self.period, self.known) = (period, HashMap::new()),
            }
        }
    }

    /// Also gives the period that these states need.
    fn derive(&self, origin: Vec<i64>, remainder: i64) -> (Homogeneous, i64) {
        let axes = vec![Axis {
            variable: self.variable,
            coordinate: 0,
            step: 1,
        }];
        let (state, mut cell) = (
            OpenState { origin, axes },
            Cell::tail(remainder, self.period),
        );
        // The commands are read past a refusal, since a later guard may yet bound the variable.
        let (mut refusal, mut enabled) = (None, Vec::new());
        let mut note = |fault| refusal = refusal.take().or(Some(fault));
        for action in &self.model.actions {
            let holds = |guard: &Term| {
                let holds = guard.holds_on(&mut cell, &state).map_err(&mut note);
                Ok::<_, ()>(holds == Ok(true))
            };
            if action.enabled(&mut enabled, holds) != Ok(true) {
                continue;
            }
            for branch in enabled.iter().flat_map(|(_, command)| &command.branches) {
                if vanishes(branch, &mut cell, &state).map_err(&mut note) != Ok(true) {
                    for assignment in &branch.assignments {
                        check_update(assignment, &mut cell, &state).unwrap_or_else(&mut note);
                    }
                }
            }
        }
        let found = Homogeneous {
            onset: self.lowest.saturating_add(cell.start()),
            refusal: refusal
                .map(|fault| fault.when(for_large(&self.model.variables, &state.origin))),
        };
        // Of labels and rewards only the period matters here.
        for label in self.model.labels.values() {
            label.holds_on(&mut cell, &state).ok();
        }
        for RewardItem { guard, value, .. } in self.model.rewards.values().flatten() {
            if guard.holds_on(&mut cell, &state).unwrap_or(false) {
                value.value_on(&mut cell, &state).ok();
            }
        }
        (found, cell.modulus(0))
    }
}

/// A value that must be a polynomial, of any degree.
fn polynomial(term: &Term, cell: &mut Cell, state: &OpenState) -> Checked<Ratio> {
    let value = term.value_on(cell, state)?;
    Ok(term.placed(cell.polynomial(value, usize::MAX))?.into())
}

/// Whether a branch's rate, which must become constant, becomes zero.
fn vanishes(Branch { rate, .. }: &Branch, cell: &mut Cell, state: &OpenState) -> Checked<bool> {
    let value = polynomial(rate, cell, state)?;
    if value.is_constant() {
        return Ok(value.numerator().is_zero());
    }
    // A rate such as K − n ends the chain where it is zero. A symbolic one has no known zeros.
    cell.is_zero(&value).ok();
    let cause = format!("the rate {} grows without bound", rate.place);
    Err(rate.place.blame(Error::no_qbd(cause)))
}

/// The unbounded variable must change by a constant, and any other must become one.
fn check_update(assignment: &Assignment, cell: &mut Cell, state: &OpenState) -> Checked<()> {
    let Assignment {
        variable,
        value,
        place,
    } = assignment;
    let change = polynomial(value, cell, state)?.minus(state.variable(*variable));
    let error = match (
        value.placed(change)?.is_constant(),
        *variable == state.axes[0].variable,
    ) {
        (true, _) => return Ok(()),
        (false, true) => Error::no_qbd(format!(
            "the update {place} makes jumps of unbounded length"
        )),
        (false, false) => Error::input(format!("the update {place} leaves the variable's range")),
    };
    Err(place.blame(error))
}
