//! A model's chain, for listing its states and weighing them.

use std::ops::Deref;
use std::rc::Rc;

use indexmap::IndexMap;

use super::open::{OpenModel, no_formula};
use super::{Evaluated, Evaluator, Stop, Value};
use crate::analysis::{Chain, constant_reward};
use crate::chain::LevelFunction;
use crate::claim::cache::SolvedChain;
use crate::number::{Formula, Vector};
use crate::syntax::Operator;

#[derive(Clone)]
pub struct View {
    /// Of an open model, one member of its family: only the states and where they lead are the model's.
    chain: SolvedChain,
    open: Option<Rc<OpenModel>>,
}

impl Deref for View {
    type Target = Chain;

    fn deref(&self) -> &Chain {
        &self.chain
    }
}

impl View {
    pub fn is_same(&self, other: &Self) -> bool {
        self.chain.is_same(&other.chain)
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }
}

impl Evaluator<'_> {
    pub(super) fn view(&mut self, model: &Value) -> Evaluated<View> {
        let Some(open) = self.opened(model)? else {
            let (chain, open) = (self.system(model)?.chain()?, None);
            return Ok(View { chain, open });
        };
        self.require_rates(&open)?;
        let member = open.family.member().map_err(no_formula)?;
        let chain = self.context.cache.system(member)?.chain()?;
        let open = Some(Rc::new(open));
        Ok(View { chain, open })
    }

    /// The mean of a reward that is given in each state. On a QBD, the last level stands for all above it.
    pub(super) fn weighed(&mut self, view: &View, values: &[Value]) -> Evaluated {
        if values.iter().any(|value| matches!(value, Value::Curve(_))) && view.qbd().is_none() {
            return self.weighed_by_parts(view, values);
        }
        let numbers = values.iter().map(|value| value.exact().cloned());
        let numbers: Vector = numbers.collect::<Evaluated<_>>()?;
        if let Some(qbd) = view.qbd() {
            return self.level_mean(view, &LevelFunction::interpolating(qbd, &numbers, 0), 1);
        } else if let Some(open) = &view.open {
            let reward = Vec::from_iter(numbers.iter().map(|number| Formula::from(&number)));
            return self.open_mean(open, &reward.into());
        }
        let mean = view.chain.mean(&numbers, 0, self.context.digits)?;
        Ok(self.computed(mean))
    }

    /// The mean of a reward on a QBD with so many levels merged into one.
    pub(super) fn level_mean(
        &mut self,
        view: &View,
        reward: &LevelFunction,
        merged: usize,
    ) -> Evaluated {
        match &view.open {
            Some(open) if merged == 1 => self.open_mean(open, &constant_reward(reward)),
            Some(_) => Err(Stop::undecided(
                "no exact method takes a period that the chain lacks while a parameter is open; make the formula a label or a reward of the model",
            )),
            None => {
                let mean = view.chain.level_mean(reward, merged, self.context.digits)?;
                Ok(self.computed(mean))
            }
        }
    }

    /// Of a finite chain: each value of the reward, times the probability of the states that have it.
    fn weighed_by_parts(&mut self, view: &View, values: &[Value]) -> Evaluated {
        let mut parts = IndexMap::<Formula, Vec<usize>>::new();
        for (index, value) in values.iter().enumerate() {
            parts.entry(value.formula()?).or_default().push(index);
        }
        let mut total = Value::count(0);
        for (formula, indices) in parts {
            let probability = self.probability(view, &indices)?;
            let part = self.operate(Operator::Multiply, &formula.into(), &probability)?;
            total = self.operate(Operator::Add, &total, &part)?;
        }
        Ok(total)
    }

    /// The total probability of some states.
    pub(super) fn probability(&mut self, view: &View, indices: &[usize]) -> Evaluated {
        if !view.is_open() {
            let probability = view.chain.probability(indices, self.context.digits)?;
            return Ok(self.computed(probability));
        }
        let last = view.qbd().zip(indices.iter().max());
        let level = last.map_or(0, |(qbd, &last)| qbd.locate(last).0);
        let mut values = vec![Value::count(0); view.states_through(level + 1)];
        for &index in indices {
            values[index] = Value::count(1);
        }
        self.weighed(view, &values)
    }
}
