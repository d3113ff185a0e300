//! The value of a reward or a label in every state of a chain.

use std::collections::BTreeSet;

use super::eventual::{Eventually, Ray, circumstance, located};
use super::model::RewardItem;
use super::place::{Checked, Fault, Place};
use super::polynomial::Polynomial;
use super::search::Moves;
use super::states::{Levels, States};
use super::table::{Entry, Memo, Table};
use super::term::Term;
use crate::chain::{LevelFunction, MAX_DEGREE, ParametricReward};
use crate::error::{Error, Result};

/// The most states of an infinite chain that lie below the level from which a reward is a polynomial.
const MAX_TABLE: usize = 1_000_000;

/// Reads as a [`LevelFunction`] does. On a finite chain it is a table alone.
pub struct Measure {
    pub table: Vec<Entry>,
    polynomial: Vec<Vec<Entry>>,
}

impl Measure {
    pub fn level_function(&self, table: &Table) -> Result<LevelFunction> {
        let terms = self.polynomial.iter().map(|term| table.vector(term));
        Ok(LevelFunction {
            table: table.vector(&self.table)?,
            polynomial: terms.collect::<Result<_>>()?,
        })
    }

    pub fn parametric(&self, table: &Table) -> ParametricReward {
        ParametricReward {
            table: table.formulas(&self.table),
            polynomial: self
                .polynomial
                .iter()
                .map(|term| table.formulas(term))
                .collect(),
        }
    }
}

/// The states of a finite chain in which `condition` holds.
pub fn satisfying(states: &States, condition: &Term) -> Checked<BTreeSet<usize>> {
    let (mut state, mut found) = (Vec::new(), Vec::new());
    for index in 0..states.listed() {
        states.read(index, &mut state);
        if condition.holds(&state).map_err(in_state(states, index))? {
            found.push(index);
        }
    }
    Ok(found.into_iter().collect())
}

fn in_state(states: &States, index: usize) -> impl Fn(Fault) -> Fault {
    move |fault| fault.when(format!("in the state {}", states.described(index)))
}

/// A reward: what a state earns in a unit of time or a step. An action's reward counts at its rate.
pub struct Reward<'a> {
    pub items: &'a [RewardItem],
    pub states: &'a States,
    /// Read only for the rewards of actions.
    pub moves: &'a Moves,
    pub table: &'a mut Table,
}

impl Reward<'_> {
    pub fn on_finite_chain(mut self) -> Checked<Measure> {
        Ok(Measure {
            table: self.values(self.states.listed())?,
            polynomial: Vec::new(),
        })
    }

    /// `levels` are those of the states, or several of them merged. A fault of the whole is put at `place`.
    pub fn on_levels(mut self, levels: Levels, place: &Place) -> Eventually<Measure> {
        let Levels {
            boundary, phases, ..
        } = levels;
        let (mut polynomials, mut depth) = (Vec::new(), 0);
        for index in boundary..boundary + phases {
            let (polynomial, onset) = self.polynomial(index, levels)?;
            polynomials.push(polynomial);
            depth = depth.max(onset.saturating_sub(1));
        }
        let blame = |error| place.blame(error);
        if depth.saturating_mul(phases) > MAX_TABLE {
            return Err(blame(Error::limit(format!(
                "this keeps changing on {depth} levels, whose states are past the limit of {MAX_TABLE}"
            )))
            .into());
        }
        let mut table = self.values(boundary + depth * phases)?;
        for (offset, entry) in table[boundary..].iter_mut().enumerate() {
            let trend = polynomials[offset % phases]
                .at(1 + offset / phases)
                .map_err(blame)?;
            let excess = self
                .table
                .value(*entry)
                .plus(&trend.negated())
                .map_err(blame)?;
            *entry = self.table.enter(excess).map_err(blame)?;
        }
        let lengths = polynomials
            .iter()
            .map(|polynomial| polynomial.coefficients().len());
        let term = |power| {
            let coefficients = polynomials
                .iter()
                .map(|polynomial| polynomial.coefficient(power));
            coefficients
                .map(|coefficient| self.table.enter(coefficient))
                .collect()
        };
        let terms = (0..lengths.max().unwrap_or(0)).map(term);
        let polynomial = terms.collect::<Result<_>>().map_err(blame)?;
        Ok(Measure { table, polynomial })
    }

    /// The reward as a polynomial in the level, in the phase of a state of level 1, and the level from
    /// which it is that.
    fn polynomial(&mut self, index: usize, levels: Levels) -> Eventually<(Polynomial, usize)> {
        let mut origin = Vec::new();
        self.states.read(index, &mut origin);
        origin[levels.variable] -= levels.step;
        let mut ray = Ray::new(&origin, levels.variable, levels.step);
        let items = self.items;
        let sum = items.iter().try_fold(Polynomial::default(), |sum, item| {
            let weight = self.weight(item, index)?;
            if weight == Entry::ZERO || !ray.holds(&item.guard)? {
                return Ok(sum);
            }
            let value = ray.value(&item.value)?;
            if value.coefficients().len() > MAX_DEGREE + 1 {
                let message = format!("this reward is past the limit of degree {MAX_DEGREE}");
                return located(&item.value, Err(Error::limit(message)));
            }
            let earned = value.times(&Polynomial::constant(self.table.value(weight).clone()));
            located(&item.value, earned.and_then(|earned| sum.plus(&earned)))
        });
        let variables = self.states.variables();
        let sum = sum.map_err(|obstacle| obstacle.when(circumstance(variables, &origin)))?;
        Ok((sum, ray.onset as usize))
    }

    /// The values in the first `count` states.
    fn values(&mut self, count: usize) -> Checked<Vec<Entry>> {
        let mut memos: Vec<Memo> = self
            .items
            .iter()
            .map(|item| Memo::new(&item.value))
            .collect();
        let (states, items, mut state) = (self.states, self.items, Vec::new());
        let mut value = |index| {
            states.read(index, &mut state);
            let mut sum = Entry::ZERO;
            for (item, memo) in items.iter().zip(&mut memos) {
                let weight = self.weight(item, index)?;
                if weight != Entry::ZERO && item.guard.holds(&state)? {
                    let value = memo.value(&state, self.table)?;
                    let earned = self.table.product(weight, value);
                    let total = earned.and_then(|earned| self.table.sum(sum, earned));
                    sum = total.map_err(|error| item.value.place.blame(error))?;
                }
            }
            Ok(sum)
        };
        (0..count)
            .map(|index| value(index).map_err(in_state(states, index)))
            .collect()
    }

    /// The rate of an item's action in a state, or 1 for a state reward.
    fn weight(&mut self, item: &RewardItem, index: usize) -> Checked<Entry> {
        let Some(action) = item.action else {
            return Ok(Entry::ONE);
        };
        let moves = self
            .moves
            .out_of(self.states.representative(index).0)
            .iter();
        let mut moves = moves.filter(|step| step.action as usize == action);
        let total = moves.try_fold(Entry::ZERO, |sum, step| self.table.sum(sum, step.rate));
        total.map_err(|error| item.value.place.blame(error))
    }
}
