//! The chain of each kind of model, with its rewards by name.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::OnceLock;

use indexmap::IndexMap;
use num_traits::ToPrimitive;

use super::chain::Shape;
use super::file::{Contents, constants};
use super::finite::Finite;
use super::infinite::Infinite;
use super::property::indicator;
use super::states::States;
use super::{Chain, Instance, LABEL, ModelFile, REWARD, Values, entry, station};
use crate::chain::{Generator, LevelFunction, MAX_STATES};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::format::{FiniteChain, QbdFile, Time};
use crate::number::{Rational, Vector, parse_rational, whole};
use crate::prism::{self, Built, Levels, Program};
use crate::queue::{FiniteQueue, InfiniteChain, Metric, Queue};

impl Chain {
    pub(super) fn new(instance: &Instance) -> Result<Self> {
        let (file, values, max_jobs) = match instance {
            Instance::Queue(queue) => {
                return match queue.max_jobs() {
                    Some(jobs) => truncated_queue(queue, jobs),
                    None => unlimited_queue(instance, queue),
                };
            }
            Instance::File {
                file,
                values,
                max_jobs,
            } => (file, values, max_jobs),
        };
        let bounded = |chain: Self| match max_jobs {
            Some(jobs) => chain.truncated(*jobs),
            None => Ok(chain),
        };
        let mut chain = match &file.contents {
            Contents::Finite(chain) => bounded(listed(chain)),
            Contents::Blocks(blocks) => bounded(from_blocks(instance, blocks, values)?),
            Contents::Station(own) => station::chain(instance, own, values, *max_jobs),
            Contents::Program(program) => from_program(instance, program, values, *max_jobs),
        }?;
        chain.choose_start(file)?;
        chain.refuse_frozen_level(instance);
        if let Shape::Finite(finite) = &mut chain.shape {
            finite.fractions = file.fractions;
        }
        Ok(chain)
    }

    pub(super) fn of(states: States, shape: Shape) -> Self {
        let warnings = Vec::new();
        Self {
            states,
            shape,
            warnings,
        }
    }

    /// The drift of a level that stops for good is zero, but the chain is not unstable for that.
    fn refuse_frozen_level(&mut self, instance: &Instance) {
        let frozen = self
            .qbd()
            .and_then(|qbd| Some(qbd.index(1, qbd.frozen_phase()?)));
        if let (Some(state), Shape::Infinite(chain)) =
            (frozen.map(|it| self.name(it)), &mut self.shape)
        {
            let error = Error::undecided(format!(
                "{instance} has infinitely many closed classes, such as that of the state {state}, since its level can stop for good; an infinite chain is solved only with one"
            ));
            chain.refuse(error.offering_max_jobs());
        }
    }

    fn choose_start(&mut self, file: &ModelFile) -> Result<()> {
        if file.start.is_empty() {
            return Ok(());
        }
        let states = self.states_through(0);
        if self.qbd().is_some() {
            return Err(Error::input("--initial is for finite chains"));
        }
        let mut start = BTreeSet::new();
        for text in &file.start {
            let place = parse_rational(text).ok().filter(Rational::is_integer);
            start.insert(match place.map(|place| place.to_usize()) {
                Some(Some(place)) if place < states => {
                    if self.has_numbers_for_names() {
                        self.warnings.push(format!(
                            "--initial {text} is a place, from 0, and so the state named {}; for a name, write it in double quotes",
                            quoted(&self.name(place))
                        ));
                    }
                    place
                }
                Some(_) => {
                    return Err(Error::input(format!(
                        "--initial: there is no state {text} among {states}, which count from 0"
                    )));
                }
                None => (self.state_named(text.trim_matches('"'))).map_err(|error| error.at("--initial"))?,
            });
        }
        if let Shape::Finite(chain) = &mut self.shape {
            chain.start = start.into_iter().collect();
        }
        Ok(())
    }

    /// The states of at most this size. A step to a larger one does not happen.
    fn truncated(self, size: u64) -> Result<Self> {
        let Shape::Infinite(whole) = &self.shape else {
            return Err(Error::input(
                "max_jobs bounds an infinite chain, and this one is finite",
            ));
        };
        let candidates = self.states_up_to(size.min(u32::MAX.into()) as usize);
        if candidates > MAX_STATES {
            return Err(Error::limit(format!(
                "with max_jobs = {size} the states are past the limit of {MAX_STATES}"
            )));
        }
        let fits = |&index: &usize| self.size_of(index) <= size as i64;
        let kept: Vec<usize> = (0..candidates).filter(fits).collect();
        let mut moves = Vec::new();
        for (from, &state) in kept.iter().enumerate() {
            for (to, rate) in whole.qbd.transitions(state) {
                moves.extend(kept.binary_search(&to).map(|to| (from, to, rate.clone())));
            }
        }
        let last_level = whole.qbd.locate(candidates - 1).0;
        let on_kept = |(name, reward): (&String, &LevelFunction)| {
            let values = reward.values_through(&whole.qbd, last_level);
            (name.clone(), values.select(kept.iter().copied()).into())
        };
        let rewards = whole.rewards.iter().map(on_kept).collect();
        let finite = Finite::new(Generator::new(kept.len(), moves)?, whole.time, rewards);
        Ok(Self {
            warnings: self.warnings.clone(),
            shape: Shape::Finite(finite.into()),
            states: States::Kept(Box::new(self), kept),
        })
    }
}

/// The length of a probability: each job on the way from the empty state brings a ratio of rates.
pub(super) fn probability_bits(queue: &Queue, jobs: u64) -> u128 {
    let load = queue.lambda() / queue.mu();
    u128::from(jobs) * u128::from(load.numer().bits().max(load.denom().bits()) + 8)
}

fn truncated_queue(queue: &Queue, max_jobs: u64) -> Result<Chain> {
    let chain = FiniteQueue::new(queue)?;
    let rewards = chain.rewards.into_iter();
    let rewards = rewards.map(|(metric, reward)| (metric.to_string(), reward));
    let mut finite = Finite::new(chain.generator, Time::Continuous, rewards.collect());
    finite.bits = Some(probability_bits(queue, max_jobs));
    let states = States::Truncated {
        queue: queue.clone(),
        names: chain.names,
        jobs: chain.jobs,
        configurations: OnceLock::new(),
    };
    Ok(Chain::of(states, Shape::Finite(finite.into())))
}

fn unlimited_queue(instance: &Instance, queue: &Queue) -> Result<Chain> {
    let chain = InfiniteChain::new(queue)?;
    let metrics = Metric::MEANS.into_iter().chain([Metric::PDrop]);
    let rewards = metrics.map(|metric| (metric.to_string(), chain.reward(metric)));
    let infinite = Infinite::new(
        instance,
        chain.qbd().clone(),
        Time::Continuous,
        rewards.collect(),
    );
    let states = States::Unlimited(queue.clone(), Box::new(chain));
    Ok(Chain::of(states, Shape::Infinite(infinite.into())))
}

fn listed(chain: &FiniteChain) -> Chain {
    let labels = chain.labels.iter();
    let labels = labels.map(|(name, set)| (format!("{LABEL}{name}"), chain.indicator(set).into()));
    let rewards = chain.rewards.iter();
    let rewards = rewards.map(|(name, values)| (format!("{REWARD}{name}"), values.clone().into()));
    let mut finite = Finite::new(
        chain.generator.clone(),
        chain.time,
        labels.chain(rewards).collect(),
    );
    finite.deadlocks = Some(chain.deadlocks.clone());
    finite.start = chain
        .initial_states()
        .into_iter()
        .flatten()
        .copied()
        .collect();
    Chain::of(
        States::Named(chain.names.clone()),
        Shape::Finite(finite.into()),
    )
}

fn from_blocks(instance: &Instance, file: &QbdFile, values: &Values) -> Result<Chain> {
    let (qbd, time) = file.build(&|text| entry::value(text, values))?;
    let rewards = block_rewards(file, qbd.boundary_states(), qbd.phases());
    let infinite = Infinite::new(instance, qbd, time, rewards);
    Ok(Chain::of(States::Levels, Shape::Infinite(infinite.into())))
}

/// The level, whether it is 0, and the file's own rewards.
pub(super) fn block_rewards(
    file: &QbdFile,
    boundary: usize,
    phases: usize,
) -> IndexMap<String, LevelFunction> {
    let ones = |length| Vector::constant(length, &whole(1));
    let level = LevelFunction {
        table: Vector::zeros(boundary),
        polynomial: vec![Vector::zeros(phases), ones(phases)],
    };
    let on_level_0 = LevelFunction {
        table: ones(boundary),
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

fn from_program(
    instance: &Instance,
    program: &Program,
    values: &Values,
    max_jobs: Option<u64>,
) -> Result<Chain> {
    let constants = constants(program, values);
    let built = match max_jobs {
        Some(jobs) => program.build_within(&constants, jobs.try_into().unwrap_or(i64::MAX)),
        None => program.build(&constants),
    };
    let (parts, built) = built?.split();
    let time = match built.discrete {
        true => Time::Discrete,
        false => Time::Continuous,
    };
    let shape = match parts {
        prism::Chain::Finite {
            generator,
            labels,
            rewards,
        } => {
            let states = generator.states();
            let labels = prefixed(LABEL, labels).map(|(name, set)| {
                let mut holds = vec![false; states];
                set.into_iter().for_each(|state| holds[state] = true);
                (name, indicator(&holds))
            });
            let own = unbounded_variables(&built).map(|(name, reward)| (name, reward.table));
            let rewards = own.chain(labels).chain(prefixed(REWARD, rewards));
            let rewards = rewards.map(|(name, values)| (name, values.into()));
            let mut finite = Finite::new(generator, time, rewards.collect());
            finite.start.clone_from(&built.initial);
            Shape::Finite(finite.into())
        }
        prism::Chain::Infinite {
            qbd,
            labels,
            rewards,
        } => {
            let own = unbounded_variables(&built);
            let rewards = own
                .chain(prefixed(LABEL, labels))
                .chain(prefixed(REWARD, rewards));
            Shape::Infinite(Infinite::new(instance, qbd, time, rewards.collect()).into())
        }
    };
    Ok(Chain {
        warnings: built.warnings.clone(),
        states: States::Modelled(built.into()),
        shape,
    })
}

/// Each unbounded variable n of a model, as the reward `mean_n`.
pub(super) fn unbounded_variables(
    built: &Built<()>,
) -> impl Iterator<Item = (String, LevelFunction)> {
    let variables = built.states.variables().iter().enumerate();
    let unbounded = variables.filter(|(_, variable)| variable.range.is_none());
    unbounded
        .map(|(position, variable)| (format!("mean_{}", variable.name), height(built, position)))
}

/// On a finite chain it is a table alone.
fn height(built: &Built<()>, variable: usize) -> LevelFunction {
    let values = |states: Range<usize>, less: i64| {
        let value = |state| (built.states.values(state)[variable] - less).into();
        Vector::new(states.map(value).collect(), 1.into())
    };
    match built.states.levels() {
        Some(Levels {
            boundary,
            phases,
            step,
            ..
        }) => LevelFunction {
            table: values(0..boundary, 0),
            polynomial: vec![
                values(boundary..boundary + phases, step),
                Vector::constant(phases, &whole(step)),
            ],
        },
        None => LevelFunction {
            table: values(0..built.states.listed(), 0),
            polynomial: Vec::new(),
        },
    }
}

pub(super) fn prefixed<T>(
    prefix: &str,
    items: IndexMap<String, T>,
) -> impl Iterator<Item = (String, T)> {
    items
        .into_iter()
        .map(move |(name, item)| (format!("{prefix}{name}"), item))
}
