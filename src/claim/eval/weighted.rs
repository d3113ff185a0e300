//! Sums such as `sum(j in 0..1000, j*q.p(j))`. On an infinite chain each probability takes a solve, and
//! so does the whole sum, taken as the mean of one reward.

use super::view::ChainView;
use super::{Evaluated, Evaluator, Value};
use crate::syntax::{Expr, Node, Operator, Over};

/// A term that is `model.p(arguments)`, multiplied or divided by some factors.
pub struct Weighted<'a> {
    whole: &'a Expr,
    model: &'a Expr,
    arguments: &'a [Expr],
    factors: Vec<(Operator, &'a Expr)>,
}

impl<'a> Weighted<'a> {
    pub fn of(term: &'a Expr) -> Option<Self> {
        let scaled = |inner, operator, factor| {
            let mut weighted = Self::of(inner)?;
            weighted.factors.push((operator, factor));
            Some(weighted)
        };
        match &term.node {
            Node::Member {
                of,
                name,
                arguments,
            } if name == "p" => Some(Self {
                whole: term,
                model: of,
                arguments,
                factors: Vec::new(),
            }),
            Node::Binary(Operator::Multiply, left, right) => {
                scaled(right, Operator::Multiply, left)
                    .or_else(|| scaled(left, Operator::Multiply, right))
            }
            Node::Binary(Operator::Divide, left, right) => scaled(left, Operator::Divide, right),
            _ => None,
        }
    }
}

/// The terms so far: a weight for each state of one chain, and the sum of those that do not fit there.
struct Partial {
    chain: Option<ChainView>,
    weights: Vec<Value>,
    rest: Value,
}

impl Evaluator<'_> {
    pub(super) fn weighted_sum(
        &mut self,
        over: &Over,
        term: &Weighted,
        elements: &[Value],
    ) -> Evaluated {
        let mut sum = Partial {
            chain: None,
            weights: Vec::new(),
            rest: Value::count(0),
        };
        for element in elements {
            self.with_variable(&over.variable, element.clone(), |this| -> Evaluated<()> {
                if this.passes(over)?.decided()?
                    && !this
                        .gather(term, &mut sum)
                        .map_err(|stop| stop.at(term.whole.span))?
                {
                    let value = this.value(&over.body)?;
                    sum.rest = this.operate(Operator::Add, &sum.rest, &value)?;
                }
                Ok(())
            })?;
        }
        let Some(chain) = &sum.chain else {
            return Ok(sum.rest);
        };
        let mean = self
            .long_run_mean(chain, &sum.weights)
            .map_err(|stop| stop.at(term.whole.span))?;
        self.operate(Operator::Add, &sum.rest, &mean)
    }

    /// Adds a term to the weights, if its own is a fraction and its chain is infinite and theirs.
    fn gather(&mut self, term: &Weighted, sum: &mut Partial) -> Evaluated<bool> {
        let model = self.value(term.model)?;
        let is_model = matches!(model, Value::Queue(_) | Value::File(_));
        if self.conditions.is_some() || !is_model || self.population(&model)?.is_some() {
            return Ok(false);
        }
        let chain = self.view(&model)?;
        let is_same = sum.chain.as_ref().is_none_or(|own| own.is_same(&chain));
        let Some(qbd) = chain.qbd().filter(|_| is_same) else {
            return Ok(false);
        };
        let mut weight = Value::count(1);
        for (operator, factor) in &term.factors {
            let value = self.value(factor)?;
            if !matches!(value, Value::Exact(_)) {
                return Ok(false);
            }
            weight = self
                .operate(*operator, &weight, &value)
                .map_err(|stop| stop.at(factor.span))?;
        }
        let arguments = self.values(term.arguments)?;
        let indices = self.selected(&chain, "p", &arguments)?;
        // A last level of zeros stands for all those above it.
        let last = indices.iter().max().map_or(0, |&last| qbd.locate(last).0);
        let length = sum.weights.len().max(qbd.states_through(last + 1));
        sum.weights.resize(length, Value::count(0));
        for index in indices {
            sum.weights[index] = self.operate(Operator::Add, &sum.weights[index], &weight)?;
        }
        sum.chain = Some(chain);
        Ok(true)
    }
}
