//! From which value of the unbounded variable each phase of a model moves alike on every level.

use std::collections::HashMap;

use super::eventual::{Eventually, Obstacle, Ray, circumstance, located};
use super::model::{Assignment, Branch, Model, RewardItem};
use super::place::Fault;
use super::term::Term;
use crate::error::Error;

/// How the states with given bounded variables, and a given remainder of the unbounded one, behave.
#[derive(Clone)]
pub struct Outlook {
    /// From this value on they have the same enabled commands, rates and changes of variables…
    pub onset: i64,
    /// …unless this prevents it.
    pub refusal: Option<Fault>,
}

pub struct Outlooks<'a> {
    model: &'a Model,
    variable: usize,
    /// No state lies below this value.
    lowest: i64,
    /// The modulus of the remainders. It serves the model's labels and rewards too.
    pub period: i64,
    known: HashMap<Vec<i64>, Outlook>,
}

impl<'a> Outlooks<'a> {
    pub fn new(model: &'a Model, variable: usize, lowest: i64) -> Self {
        Self {
            model,
            variable,
            lowest,
            period: 1,
            known: HashMap::new(),
        }
    }

    /// May lengthen the period. An earlier outlook stays true.
    pub fn of(&mut self, state: &[i64]) -> Outlook {
        loop {
            let mut origin = state.to_vec();
            let rise = state[self.variable].abs_diff(self.lowest) % self.period as u64;
            origin[self.variable] = self.lowest + rise as i64;
            if let Some(known) = self.known.get(&origin) {
                return known.clone();
            }
            match self.derive(&origin) {
                Ok(outlook) => drop(self.known.insert(origin, outlook)),
                Err(factor) => {
                    self.period *= factor;
                    self.known.clear();
                }
            }
        }
    }

    /// Fails with the factor by which the period is too short.
    fn derive(&self, origin: &[i64]) -> Result<Outlook, i64> {
        let mut survey = Survey::new(origin, self);
        let mut enabled = Vec::new();
        for action in &self.model.actions {
            let holds =
                |guard: &Term| Ok::<_, i64>(survey.attempt(|ray| ray.holds(guard))? == Some(true));
            if action.enabled(&mut enabled, holds)? {
                let mut branches = enabled.iter().flat_map(|(_, command)| &command.branches);
                branches.try_for_each(|branch| survey.branch(branch))?;
            }
        }
        // Of labels and rewards only the period matters here.
        let mut measures = Survey::new(origin, self);
        for label in self.model.labels.values() {
            measures.attempt(|ray| ray.holds(label))?;
        }
        for RewardItem { guard, value, .. } in self.model.rewards.values().flatten() {
            if measures.attempt(|ray| ray.holds(guard))? == Some(true) {
                measures.attempt(|ray| ray.value(value))?;
            }
        }
        let when = |fault: Fault| fault.when(circumstance(&self.model.variables, origin));
        let last_irregular =
            origin[self.variable].saturating_add((survey.ray.onset - 1) * self.period);
        Ok(Outlook {
            onset: last_irregular.saturating_add(1),
            refusal: survey.refusal.map(when),
        })
    }
}

/// A walk over the commands. It goes on after a refusal, since a later guard may yet bound the variable.
struct Survey<'a> {
    ray: Ray<'a>,
    variable: usize,
    refusal: Option<Fault>,
}

impl<'a> Survey<'a> {
    fn new(origin: &'a [i64], outlooks: &Outlooks) -> Self {
        Self {
            ray: Ray::new(origin, outlooks.variable, outlooks.period),
            variable: outlooks.variable,
            refusal: None,
        }
    }

    fn attempt<T>(
        &mut self,
        derive: impl FnOnce(&mut Ray) -> Eventually<T>,
    ) -> Result<Option<T>, i64> {
        match derive(&mut self.ray) {
            Ok(answer) => Ok(Some(answer)),
            Err(Obstacle::Period(factor)) => Err(factor),
            Err(Obstacle::Refusal(fault)) => {
                self.refusal.get_or_insert(fault);
                Ok(None)
            }
        }
    }

    fn branch(&mut self, branch: &Branch) -> Result<(), i64> {
        if self.attempt(|ray| vanishes(ray, &branch.rate))? != Some(true) {
            for assignment in &branch.assignments {
                let is_level = assignment.variable == self.variable;
                self.attempt(|ray| check_update(ray, assignment, is_level))?;
            }
        }
        Ok(())
    }
}

/// Whether a rate, which must become constant, becomes zero.
fn vanishes(ray: &mut Ray, rate: &Term) -> Eventually<bool> {
    let value = ray.value(rate)?;
    if value.as_constant().is_some() {
        return Ok(value.is_zero());
    }
    // A rate such as K − n ends the chain where it is zero. A symbolic one has no known zeros.
    ray.pass_roots(&value, rate).ok();
    let cause = format!("the rate {} grows without bound", rate.place);
    Err(rate.place.blame(Error::no_qbd(cause)).into())
}

/// The unbounded variable must change by a constant, and any other must become one.
fn check_update(ray: &mut Ray, assignment: &Assignment, is_level: bool) -> Eventually<()> {
    let (mut value, place) = (ray.value(&assignment.value)?, &assignment.place);
    if is_level {
        value = located(&assignment.value, value.minus(&ray.height()))?;
    }
    let error = match (value.as_constant(), is_level) {
        (Some(_), _) => return Ok(()),
        (None, true) => Error::no_qbd(format!(
            "the update {place} makes jumps of unbounded length"
        )),
        (None, false) => Error::input(format!("the update {place} leaves the variable's range")),
    };
    Err(place.blame(error).into())
}
