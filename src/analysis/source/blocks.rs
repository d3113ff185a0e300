//! A QBD that a file gives by its blocks.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::entry::{self, Formulas};
use super::{Description, Open, Setting, constant_reward};
use crate::analysis::inputs::Values;
use crate::analysis::model::{Count, Finite, Infinite, Model, StateSpace, States};
use crate::analysis::question::{REWARD, prefixed};
use crate::chain::{Blocks, Generator, LevelFunction, MAX_STATES, Parametric, locate};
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
            let (blocks, title) = (qbd.blocks().clone(), setting.title.to_owned());
            let otherwise = setting.overload.clone();
            let overload = Arc::new(move || {
                match unreached(&blocks) {
                Ok(None) => otherwise(),
                Ok(Some(phase)) => Some(Error::undecided(format!(
                    "{title} does not drift down in some phases, but from its first state it may never reach the phase {phase} on high levels; leave out of the blocks what it cannot reach"
                )).offering_max_jobs()),
                Err(error) => Some(error),
            }
            });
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
        let mut blocks = listed(qbd.blocks());
        for (.., rate) in &mut blocks.up {
            *rate = Formula::parameter(0);
        }
        Parametric::qbd(qbd.boundary_states(), qbd.phases(), blocks)
    }
}

fn listed(blocks: &Blocks) -> Blocks<Vec<(usize, usize, Formula)>> {
    let entry = |(from, to, rate): (_, _, &Rational)| (from, to, rate.into());
    blocks.map(|block| Vec::from_iter(block.entries().map(entry)))
}

/// A phase of a closed class whose drift need not matter, since no way to its high levels is found.
fn unreached(blocks: &Blocks) -> Result<Option<usize>> {
    let (boundary, phases) = blocks.boundary_up.shape();
    let chain = Parametric::qbd(boundary, phases, listed(blocks))?;
    let classes = chain.closed_classes(2, |_| true)?;
    let missed = classes.iter().find(|class| !chain.can_escape(class));
    Ok(missed.map(|class| class[0]))
}
