//! A model with two unbounded variables, or with rates that grow, as a chain in pieces.
//!
//! `view` evaluates terms on a `region`, `steps` the commands, and `reach` finds the pieces. A phase is
//! the values of the bounded variables. The coordinates i and j count the others from their least values,
//! in steps of the moduli that `lattice` guesses; the remainders belong to the phase too.

mod lattice;
mod reach;
mod region;
mod steps;
mod view;

use indexmap::IndexMap;
use num_bigint::BigInt;

use super::model::{Initial, Model, RewardItem, Variable};
use super::place::{Checked, Place};
use super::property::{Average, average};
use super::scope::Scope;
use super::syntax::parse_formula;
use super::term::Term;
use crate::chain::plane::{self, Function, Move, Piece, Plane, Reward};
use crate::error::{Error, Result};
use crate::number::{Formula, Polynomial, from_dashu, lcm, to_dashu};
use reach::{Obstacle, Part, Parts, example, in_view, partition, reachable, target};
use view::{Axis, Seen, View};

/// The formula that a user gives as a drift function.
const HINT: &str = "drift";
/// How far an unbounded variable may start above 0, or fall below that and its start.
const MAX_OFFSET: i64 = 1 << 20;

/// A model at given constants, with its pieces.
pub struct PlaneModel {
    model: Model,
    axes: Vec<Axis>,
    parts: Parts,
    start: [i32; 2],
}

impl PlaneModel {
    pub(super) fn new(model: Model) -> Checked<Self> {
        let unbounded = Vec::from_iter(
            (0..model.variables.len())
                .filter(|&variable| model.variables[variable].range.is_none()),
        );
        let (Initial::State(initial), 1..=2) = (&model.initial, unbounded.len()) else {
            return Err(model
                .place
                .fault("this needs a model with one or two unbounded variables"));
        };
        let mut axes = Vec::new();
        for variable in unbounded {
            if initial[variable].unsigned_abs() > MAX_OFFSET as u64 {
                let place = &model.variables[variable].place;
                return Err(place.blame(Error::limit(format!(
                    "{place} starts past the limit of ±{MAX_OFFSET}"
                ))));
            }
            axes.push(Axis {
                variable,
                least: initial[variable].min(0),
                modulus: 1,
            });
        }
        let (parts, start) = loop {
            match reachable(&model, &axes, initial) {
                Ok(found) => break found,
                Err(Obstacle::Fault(fault)) => return Err(fault),
                Err(Obstacle::Falls(axis)) if axes[axis].least > -MAX_OFFSET => {
                    axes[axis].least = 2 * axes[axis].least - 1;
                }
                Err(Obstacle::Falls(axis)) => {
                    let variable = &model.variables[axes[axis].variable];
                    return Err(variable.place.fault(format!(
                        "nothing shows that `{name}` stays above −{MAX_OFFSET}; a variable that falls without bound is not supported, so guard each step down, as with `{name}>0`",
                        name = variable.name
                    )));
                }
            }
        };
        // Division may take the model past a limit.
        let divided = lattice::guesses(&parts, start)
            .into_iter()
            .find_map(|moduli| {
                let axes = axes.iter().zip(moduli);
                let axes = Vec::from_iter(axes.map(|(&axis, modulus)| Axis { modulus, ..axis }));
                Some((reachable(&model, &axes, initial).ok()?, axes))
            });
        let ((parts, start), axes) = divided.unwrap_or(((parts, start), axes));
        Ok(Self {
            model,
            axes,
            parts,
            start,
        })
    }

    /// The names of the unbounded variables.
    pub fn variables(&self) -> Vec<&str> {
        let names = self
            .axes
            .iter()
            .map(|axis| &self.model.variables[axis.variable].name);
        names.map(String::as_str).collect()
    }

    pub fn all_variables(&self) -> &[Variable] {
        &self.model.variables
    }

    pub fn chain(&self) -> Plane {
        let steps = self.parts.values().flatten().flat_map(|part| &part.steps);
        let common = common_denominator(steps.map(|step| &step.rate));
        let piece = |phase: usize, part: &Part| {
            let mut rates = IndexMap::<_, Polynomial>::new();
            for step in &part.steps {
                let to = target(&self.parts, step);
                let rate = rates.entry((to, step.jump)).or_default();
                *rate = &*rate + &scaled(&step.rate, &common);
            }
            rates.shift_remove(&(phase, [0, 0]));
            let moves = rates.into_iter().map(|((phase, jump), rate)| Move {
                phase: phase as u32,
                jump,
                rate,
            });
            Piece {
                guard: part.region.guard(),
                moves: moves.collect(),
            }
        };
        let phases = self.parts.values().enumerate();
        Plane {
            start: [0, self.start[0] as u32, self.start[1] as u32],
            pieces: phases
                .map(|(phase, parts)| parts.iter().map(|part| piece(phase, part)).collect())
                .collect(),
        }
    }

    /// The model's formula `drift`, up to a positive factor.
    pub fn hint(&self) -> Result<Option<Function>> {
        let hint = self
            .model
            .names
            .values
            .get(HINT)
            .filter(|term| term.unbounded);
        Ok(hint
            .map(|term| self.state_reward(term))
            .transpose()?
            .map(|reward| reward.terms))
    }

    /// Each unbounded variable, as a reward.
    pub fn heights(&self) -> Result<IndexMap<String, Reward>> {
        let height = |name: &str| {
            Ok((
                name.to_owned(),
                self.state_reward(&self.model.names.values[name])?,
            ))
        };
        self.variables().into_iter().map(height).collect()
    }

    pub fn labels(&self) -> Result<IndexMap<String, Reward>> {
        let labels = self.model.labels.iter();
        labels
            .map(|(name, condition)| Ok((name.clone(), self.state_reward(condition)?)))
            .collect()
    }

    pub fn rewards(&self) -> Result<IndexMap<String, Reward>> {
        let rewards = self.model.rewards.iter();
        rewards
            .map(|(name, items)| Ok((name.clone(), self.reward(items)?)))
            .collect()
    }

    /// The reward whose mean a property asks for.
    pub fn property(&self, text: &str) -> Result<Reward> {
        let rewards = Vec::from_iter(self.model.rewards.keys().cloned());
        Ok(match average(text, &self.model.names, &rewards)? {
            Average::Share(condition) => self.state_reward(&condition)?,
            Average::Mean(name) => self.reward(&self.model.rewards[&name])?,
        })
    }

    /// A formula in the variables, as a reward. Where that is none, its mean is undecided.
    pub fn quantity(&self, text: &str) -> Result<Reward> {
        let mut scope = Scope::new(self.model.names.clone());
        let term = parse_formula(text).and_then(|formula| scope.quantity(&formula, "a reward"));
        let reward = term.and_then(|term| self.state_reward(&term));
        reward.map_err(|fault| Error::undecided(format!("no exact method: {}", fault.cause())))
    }

    /// What the user should see.
    pub fn warnings(&self) -> Vec<String> {
        let first = |is_notable: &dyn Fn(&Part) -> bool| {
            let mut views = self.views();
            views
                .find(|(_, part, _)| is_notable(part))
                .map(|(_, _, view)| example(&self.model, &view))
        };
        let deadlock = first(&|part| part.steps.is_empty()).map(|state| {
            format!("no command can act in some states, such as {state}, so the chain stays there for ever")
        });
        let overlap = first(&|part| self.model.discrete && part.choices > 1).map(|state| {
            format!("several commands are enabled in some states, such as {state}, and a DTMC takes each with the same probability")
        });
        let file = &self.model.place.source.name;
        deadlock
            .into_iter()
            .chain(overlap)
            .map(|warning| format!("{file}: {warning}"))
            .collect()
    }

    fn views(&self) -> impl Iterator<Item = (usize, &Part, View<'_>)> {
        let axes = &self.axes;
        self.parts
            .iter()
            .enumerate()
            .flat_map(move |(phase, (origin, parts))| {
                parts.iter().map(move |part| {
                    (
                        phase,
                        part,
                        View {
                            region: &part.region,
                            origin,
                            axes,
                        },
                    )
                })
            })
    }

    fn state_reward(&self, term: &Term) -> Checked<Reward> {
        self.measure(&term.place, |view, part| {
            let is_deadlock = i64::from(part.steps.is_empty());
            let origin = &[view.origin, &[is_deadlock]].concat();
            View { origin, ..*view }.polynomial(term)
        })
    }

    /// An action's reward counts at the action's rate.
    fn reward(&self, items: &[RewardItem]) -> Checked<Reward> {
        let place = items
            .first()
            .map_or(&self.model.place, |item| &item.guard.place);
        self.measure(place, |view, part| {
            items.iter().try_fold(Formula::zero(), |sum, item| {
                let steps = part
                    .steps
                    .iter()
                    .filter(|step| Some(step.action) == item.action);
                let weight = item.action.map_or(Formula::one(), |_| {
                    steps.map(|step| step.rate.clone()).sum()
                });
                Ok(match !weight.is_zero() && view.holds(&item.guard)? {
                    true => &sum + &(&weight * &view.polynomial(&item.value)?),
                    false => sum,
                })
            })
        })
    }

    /// No two of its terms overlap.
    fn measure(
        &self,
        place: &Place,
        value: impl Fn(&View, &Part) -> Seen<Formula>,
    ) -> Checked<Reward> {
        let mut phases = vec![Vec::new(); self.parts.len()];
        for (phase, part, view) in self.views() {
            for (region, outcome) in partition(&self.model, &view, place, |view| value(view, part))?
            {
                let located = |fault| {
                    in_view(
                        &self.model,
                        &View {
                            region: &region,
                            ..view
                        },
                        fault,
                    )
                };
                phases[phase].push((region.guard(), outcome.map_err(located)?));
            }
        }
        let denominator = common_denominator(phases.iter().flatten().map(|(_, value)| value));
        let terms = |mut cases: Vec<(Vec<_>, Formula)>| {
            if let Some((_, first)) = cases
                .first()
                .filter(|first| cases.iter().all(|case| case.1 == first.1))
            {
                cases = vec![(Vec::new(), first.clone())];
            }
            let earning = cases.into_iter().filter(|(_, value)| !value.is_zero());
            earning
                .map(|(guard, value)| plane::Term {
                    guard,
                    value: scaled(&value, &denominator),
                })
                .collect()
        };
        Ok(Reward {
            terms: Function(phases.into_iter().map(terms).collect()),
            denominator,
            table: None,
        })
    }
}

/// Of formulas whose denominators are numbers.
fn common_denominator<'a>(formulas: impl Iterator<Item = &'a Formula>) -> BigInt {
    formulas.fold(1.into(), |common, formula| {
        lcm(&common, &from_dashu(formula.denominator().leading()))
    })
}

fn scaled(formula: &Formula, common: &BigInt) -> Polynomial {
    formula.numerator() * &Polynomial::constant(to_dashu(common) / formula.denominator().leading())
}
