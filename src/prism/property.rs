//! Resolves a property against a chain, into plain data for the solvers.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use num_traits::Signed;

use super::built::Built;
use super::measure::{indicator, satisfying};
use super::place::{Checked, Place};
use super::scope::{Names, Scope};
use super::syntax::{Expression, Name, Query, RewardChoice, Type, parse_query};
use super::term::{Node, Term};
use crate::chain::LevelFunction;
use crate::error::{Error, Result};
use crate::number::Rational;
use crate::piecewise::Layout;
use crate::source::{Source, suggestion};

/// A question about a chain, asked from its initial state. A set of states has one truth value for each.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// `R=? [ S ]`: the long-run mean of the reward of this name.
    Mean { reward: String },
    /// `S=? [ φ ]` on a finite chain: the long-run share of time in these states.
    Share(Vec<bool>),
    /// `S=? [ φ ]` on an infinite chain: the mean of `indicator` on `Qbd::merged(merged)`. That is the
    /// chain itself unless φ has a period of its own.
    InfiniteShare {
        merged: usize,
        indicator: LevelFunction,
    },
    /// `P=? [ φ U ψ ]`: the chance of coming to `target` by way of `through` alone, perhaps within a
    /// time, which in a DTMC is a whole number of steps.
    Reach {
        through: Vec<bool>,
        target: Vec<bool>,
        within: Option<Rational>,
    },
    /// `R=? [ F φ ]`: the mean reward earned before `target`. `T=? [ F φ ]` has none, and asks for the time.
    Accumulated {
        reward: Option<String>,
        target: Vec<bool>,
    },
}

/// What properties can see of a chain that comes from no model.
pub struct Labelled<'a> {
    /// The states of level 0, which are all those of a finite chain.
    pub boundary: usize,
    /// Zero in a finite chain.
    pub phases: usize,
    pub discrete: bool,
    /// Whole numbers that describe a state. Each grows by the same step from any level above 0 to the next.
    pub variables: &'a [&'a str],
    /// Given a state and a variable's position.
    pub value: &'a dyn Fn(usize, usize) -> i64,
    /// Sets of states on level 0.
    pub labels: &'a IndexMap<String, BTreeSet<usize>>,
    /// The names of the rewards, in order.
    pub rewards: &'a [String],
}

impl Labelled<'_> {
    pub fn property(&self, text: &str) -> Result<Property> {
        let nowhere = Place {
            source: Source {
                name: String::new(),
                text: String::new(),
            }
            .into(),
            span: Default::default(),
        };
        // Each label is a further variable.
        let (count, mut names) = (self.variables.len(), Names::default());
        let first_two = [self.boundary, self.boundary + self.phases];
        let mut steps = Vec::new();
        for (position, name) in self.variables.iter().enumerate() {
            let mut term = Term::variable(position, Type::Integer, &nowhere);
            if self.phases > 0 {
                let [first, second] = first_two.map(|index| (self.value)(index, position));
                term.unbounded = first != second;
                steps.extend(term.unbounded.then_some((position, second - first)));
            }
            names.values.insert(name.to_string(), term);
        }
        for (position, name) in (count..).zip(self.labels.keys()) {
            let term = Term::variable(position, Type::Boolean, &nowhere);
            names.labels.insert(name.clone(), term);
        }
        let value = |index: usize, variable: usize| match variable.checked_sub(count) {
            None => (self.value)(index, variable),
            Some(label) => self.labels[label].contains(&index).into(),
        };
        let width = count + self.labels.len();
        if self.phases == 0 {
            let satisfying = |condition: &Term| {
                let (read, mut state) = (condition.variables(), vec![0; width]);
                let holds = |index: usize| {
                    for &variable in &read {
                        state[variable] = value(index, variable);
                    }
                    condition.holds(&state)
                };
                (0..self.boundary).map(holds).collect()
            };
            return on_finite_chain(text, names, self.rewards, self.discrete, satisfying);
        }
        let layout = Layout {
            boundary: self.boundary,
            phases: self.phases,
            listed: &|index| (0..width).map(|variable| value(index, variable)).collect(),
            steps: &steps,
        };
        Ok(match average(text, &names, self.rewards)? {
            Average::Mean(reward) => Property::Mean { reward },
            Average::Share(condition, place) => {
                let (indicator, merged) = layout.level_function(
                    |cell, state| condition.polynomial_on(cell, state),
                    |error| place.blame(error),
                )?;
                Property::InfiniteShare { merged, indicator }
            }
        })
    }
}

impl<Form> Built<Form> {
    /// Reads a property over the model's variables, constants, formulas, labels and rewards.
    pub fn property(&self, text: &str) -> Result<Property> {
        let (names, rewards) = (&self.names, &self.reward_names);
        let Some(levels) = self.states.levels() else {
            let satisfying = |condition: &Term| satisfying(&self.states, condition);
            return on_finite_chain(text, names.clone(), rewards, self.discrete, satisfying);
        };
        Ok(match average(text, names, rewards)? {
            Average::Mean(reward) => Property::Mean { reward },
            Average::Share(condition, place) => {
                let (indicator, merged) = indicator(&self.states, levels, &condition, &place)?;
                Property::InfiniteShare { merged, indicator }
            }
        })
    }
}

/// A property that an infinite chain takes.
pub(super) enum Average {
    /// A condition, and where the property has it.
    Share(Term, Place),
    Mean(String),
}

/// Reads a property of an infinite chain, or of a model whose states are not numbered.
pub(super) fn average(text: &str, names: &Names, rewards: &[String]) -> Checked<Average> {
    match parse_query(text)? {
        Query::Mean(choice) => reward(&choice, rewards).map(Average::Mean),
        Query::Share(formula) => {
            let condition = condition(&mut Scope::new(names.clone()), &formula)?;
            Ok(Average::Share(condition, formula.place))
        }
        Query::Reach { target, .. } | Query::Accumulated(_, target) => {
            let error = Error::input(
                "a passage is supported only on a finite chain, and this one is infinite",
            );
            Err(target.place.blame(match can_be_cut_off(names) {
                true => error.offering_max_jobs(),
                false => error,
            }))
        }
    }
}

/// Whether at most one variable is unbounded.
fn can_be_cut_off(names: &Names) -> bool {
    let terms = names.values.values();
    let unbounded = terms.filter(|term| term.unbounded && matches!(term.node, Node::Variable(_)));
    BTreeSet::from_iter(unbounded.flat_map(Term::variables)).len() <= 1
}

/// `satisfying` tells of each state whether a condition holds in it.
fn on_finite_chain(
    text: &str,
    names: Names,
    rewards: &[String],
    discrete: bool,
    satisfying: impl Fn(&Term) -> Checked<Vec<bool>>,
) -> Result<Property> {
    let mut scope = Scope::new(names);
    let mut set = |formula: Expression| satisfying(&condition(&mut scope, &formula)?);
    Ok(match parse_query(text)? {
        Query::Mean(choice) => Property::Mean {
            reward: reward(&choice, rewards)?,
        },
        Query::Share(formula) => Property::Share(set(formula)?),
        Query::Accumulated(choice, target) => Property::Accumulated {
            target: set(target)?,
            reward: choice.map(|choice| reward(&choice, rewards)).transpose()?,
        },
        Query::Reach {
            through,
            target,
            within,
        } => {
            let target = set(target)?;
            Property::Reach {
                through: match through {
                    Some(through) => set(through)?,
                    None => vec![true; target.len()],
                },
                target,
                within: within
                    .map(|bound| time(&mut scope, &bound, discrete))
                    .transpose()?,
            }
        }
    })
}

fn condition(scope: &mut Scope, formula: &Expression) -> Checked<Term> {
    scope.concrete(formula, Type::Boolean, "a state formula")
}

fn time(scope: &mut Scope, bound: &Expression, discrete: bool) -> Checked<Rational> {
    let time = scope
        .fixed(bound, Type::Real, "a time bound")?
        .fraction(&[])?;
    if time.is_negative() {
        Err(bound.place.fault("a time bound cannot be negative"))
    } else if discrete && !time.is_integer() {
        Err(bound
            .place
            .fault("a DTMC counts time in steps, so its bound is a whole number"))
    } else {
        Ok(time)
    }
}

fn reward(choice: &RewardChoice, rewards: &[String]) -> Checked<String> {
    let found = match choice {
        RewardChoice::First(place) => rewards.first().ok_or_else(|| {
            place.fault("this chain has no reward; for a mean time, ask `T=? [ F φ ]`")
        }),
        RewardChoice::Named(Name { text, place }) => {
            rewards.iter().find(|name| *name == text).ok_or_else(|| {
                let nearest = suggestion(text, rewards.iter().map(String::as_str));
                place.fault(format!("there is no reward {place}{nearest}"))
            })
        }
        RewardChoice::Numbered(Name { text, place }) => {
            let position = text
                .parse::<usize>()
                .ok()
                .and_then(|number| number.checked_sub(1));
            position
                .and_then(|position| rewards.get(position))
                .ok_or_else(|| {
                    let count = rewards.len();
                    place.fault(format!(
                        "rewards are numbered from 1, and this chain has {count}"
                    ))
                })
        }
    };
    found.cloned()
}
