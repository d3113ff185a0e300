//! A QBD that a file gives by its blocks.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::entry::{self, Formulas};
use super::{Description, Open, Setting, constant_reward};
use crate::analysis::inputs::Values;
use crate::analysis::model::{Count, Finite, Infinite, Model, StateSpace, States};
use crate::analysis::question::{REWARD, prefixed};
use crate::chain::{Generator, LevelFunction, MAX_STATES, Parametric, Qbd, Rates, locate, reach};
use crate::error::{Error, Result};
use crate::format::{QbdFile, Time};
use crate::number::{Formula, Rational, Vector, whole};

/// A state is its level and its phase, also where the chain is cut off.
#[derive(Clone, Copy)]
struct Levels {
    boundary: usize,
    phases: usize,
}

impl States for Levels {
    fn size(&self) -> Count {
        Count::Level
    }

    fn count(&self, index: usize, count: Count) -> Option<i64> {
        let (level, phase) = locate((self.boundary, self.phases), index);
        match count {
            Count::Level => Some(level as i64),
            Count::Phase => Some(phase as i64),
            _ => None,
        }
    }
}

impl Levels {
    /// The level, whether it is 0, and the file's own rewards.
    fn rewards(self, file: &QbdFile) -> IndexMap<String, LevelFunction> {
        let ones = |length| Vector::constant(length, &whole(1));
        let level = LevelFunction {
            table: Vector::zeros(self.boundary),
            polynomial: vec![Vector::zeros(self.phases), ones(self.phases)],
        };
        let on_level_0 = LevelFunction {
            table: ones(self.boundary),
            polynomial: Vec::new(),
        };
        let usual = [
            ("mean_level".to_owned(), level),
            ("p_level_0".to_owned(), on_level_0),
        ];
        usual
            .into_iter()
            .chain(prefixed(REWARD, file.rewards.clone()))
            .collect()
    }
}

impl Description for QbdFile {
    fn build(&self, setting: &Setting) -> Result<Box<dyn Model>> {
        let (qbd, time) = self.chain(&|text| entry::value(text, setting.values))?;
        let (boundary, phases) = (qbd.boundary_states(), qbd.phases());
        let levels = Levels { boundary, phases };
        let rewards = levels.rewards(self);
        let Some(last) = setting.max_jobs else {
            let overload = match unreached(&qbd) {
                None => setting.overload.clone(),
                Some(phase) => {
                    let refusal = Error::undecided(format!(
                        "{} drifts upward in some phases, but from its first state it never reaches the phase {phase} above level 0; leave out of the blocks what it cannot reach",
                        setting.title
                    ));
                    Arc::new(move || Some(refusal.clone()))
                }
            };
            return setting.infinite(Infinite::new(qbd, time, rewards, levels, overload));
        };
        let states = qbd.states_through(last.min(u32::MAX.into()) as usize);
        if states > MAX_STATES {
            return Err(Error::limit(format!(
                "with max_jobs = {last} the states are past the limit of {MAX_STATES}"
            )));
        }
        // A step above the last level does not happen.
        let moves = (0..states).flat_map(|from| {
            let kept = qbd.transitions(from).filter(|&(to, _)| to < states);
            kept.map(move |(to, rate)| (from, to, rate.clone()))
        });
        let rewards = rewards
            .into_iter()
            .map(|(name, reward)| (name, reward.values_through(&qbd, last as usize).into()));
        let mut chain = Finite::new(
            Generator::new(states, moves)?,
            time,
            rewards.collect(),
            levels,
        );
        // In discrete time, what the blocks leave of a row is a step in place.
        let is_stuck = |&state: &usize| {
            let leaving: Rational = qbd.transitions(state).map(|(_, rate)| rate).sum();
            qbd.transitions(state).all(|(to, _)| to >= states) && leaving >= whole(1)
        };
        chain.deadlocks = (time == Time::Discrete).then(|| (0..states).filter(is_stuck).collect());
        setting.finite(chain)
    }

    fn inputs(&self) -> Vec<&str> {
        self.expressions().iter().map(String::as_str).collect()
    }

    fn variables(&self) -> &[&str] {
        &["level", "phase"]
    }

    fn parameters(&self) -> Vec<String> {
        self.inputs().into_iter().flat_map(entry::names).collect()
    }

    fn with_formulas(
        &self,
        values: &Values,
        inputs: &Formulas,
        max_jobs: Option<u64>,
    ) -> Result<Option<Open>> {
        if max_jobs.is_some() {
            return Err(Error::input(
                "a formula of a file's blocks is of the infinite chain; leave out max_jobs, or write the model in the PRISM language",
            ));
        }
        let numbers = values
            .iter()
            .map(|(name, value)| (name.clone(), value.into()));
        let formulas: Formulas = numbers.chain(inputs.clone()).collect();
        let chain = self.parametric(&|text| entry::formula(text, &formulas))?;
        let (boundary, phases) = (chain.states_through(0), chain.phases());
        let levels = Levels { boundary, phases };
        let rewards = levels.rewards(self).into_iter();
        let entries = self.expressions().iter();
        Ok(Some(Open {
            chain,
            space: StateSpace::new(levels, boundary, phases),
            rewards: rewards
                .map(|(name, reward)| (name, constant_reward(&reward)))
                .collect(),
            divisors: entries
                .flat_map(|text| entry::divisors(text, &formulas))
                .collect(),
        }))
    }

    /// Arrivals at one rate must be the only way up, and nothing else may depend on that rate. In discrete
    /// time an arrival also changes the chance of a step down.
    fn with_open_arrivals(&self, _: &str, values: &Values) -> Result<Parametric> {
        let (qbd, time) = self.chain(&|text| entry::value(text, values))?;
        let up = &qbd.blocks().up;
        let is_poisson = |phase| up.row(phase).eq([(phase, &up.row_sum(0))]);
        let [rising, others] = (self.rising_and_other_expressions())
            .map(|entries| BTreeSet::from_iter(entries.into_iter().flat_map(entry::names)));
        let advice = match rising.intersection(&others).next() {
            _ if time == Time::Discrete => {
                Some(", since in discrete time it enters more blocks than `up`".to_owned())
            }
            Some(shared) => Some(format!(", since `{shared}` enters more blocks than `up`")),
            None => (!(0..qbd.phases()).all(is_poisson))
                .then(|| ", or make `up` one rate times the identity".to_owned()),
        };
        if let Some(advice) = advice {
            return Err(Error::input(format!(
                "a capacity needs an arrival rate: write the entries in `lambda`{advice}"
            )));
        }
        let listed = |block: &Rates| {
            let entry = |(from, to, rate): (_, _, &Rational)| (from, to, rate.into());
            Vec::from_iter(block.entries().map(entry))
        };
        let mut blocks = qbd.blocks().map(listed);
        for (.., rate) in &mut blocks.up {
            *rate = Formula::parameter(0);
        }
        Parametric::qbd(qbd.boundary_states(), qbd.phases(), blocks)
    }
}

/// A phase that the chain cannot reach from its first state, on any level above 0.
fn unreached(qbd: &Qbd) -> Option<usize> {
    // Level 1 stands for all above it.
    let next = |state: usize| {
        let higher = (state >= qbd.boundary_states()).then(|| state + qbd.phases());
        let moves = [state]
            .into_iter()
            .chain(higher)
            .flat_map(|from| qbd.transitions(from));
        Vec::from_iter(moves.map(|(to, _)| qbd.lowest_copy(to)))
    };
    let reached = reach(qbd.states_through(1), [0], next);
    (0..qbd.phases()).find(|&phase| !reached.contains(qbd.index(1, phase)))
}
