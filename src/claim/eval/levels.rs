//! Statements about all the states of a chain, which may be infinitely many.
//!
//! The body is evaluated once for each phase with the level left open. Numbers are then polynomials
//! in the level, and each comparison has one outcome from some level on. Above the highest such
//! level nothing new can happen, so the states up to there settle the statement.

use std::cmp::Ordering;

use super::arithmetic::{bits, exactly};
use super::in_level::InLevel;
use super::states::{Place, StateTerm};
use super::view::View;
use super::{Evaluated, Evaluator, Stop, Truth, Value};
use crate::chain::{MAX_DEGREE, Qbd};
use crate::number::whole;
use crate::syntax::{Binder, Operator, Over};

/// The levels searched for a counterexample to a statement that does not settle.
const SEARCHED_LEVELS: usize = 12;
/// The highest level from which a comparison of higher degree is taken to settle.
const MAX_CURVED_LEVEL: u32 = 5_000;

fn in_level(value: &Value) -> Evaluated<InLevel> {
    match value {
        Value::InLevel(function) => Ok((**function).clone()),
        _ => Ok(InLevel::new(vec![value.exact()?.clone()])),
    }
}

pub fn not_polynomial() -> Stop {
    Stop::undecided(format!(
        "no exact method: the formula is not a polynomial of degree up to {MAX_DEGREE} in the level of an infinite chain"
    ))
}

impl Evaluator<'_> {
    pub(super) fn on_levels(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Evaluated {
        let (left, right) = (in_level(left)?, in_level(right)?);
        let result = match (operator, right.as_constant()) {
            (Operator::Add, _) => left.plus(&right),
            (Operator::Subtract, _) => left.plus(&right.scaled(&whole(-1))),
            (Operator::Multiply, _) => left.times(&right),
            (_, None) => return Err(not_polynomial()),
            (_, Some(divisor)) => {
                let parts = left.coefficients().iter();
                let parts = parts.map(|part| exactly(operator, part, &divisor));
                InLevel::new(parts.collect::<Evaluated<_>>()?)
            }
        };
        let most = if operator == Operator::Modulo {
            0
        } else {
            MAX_DEGREE
        };
        if result.degree() > most {
            return Err(not_polynomial());
        }
        for part in result.coefficients() {
            self.charge_for(2 * bits(part), part)?;
        }
        Ok(result.into())
    }

    /// The sign of a function of the level beyond its last zero.
    pub(super) fn far_sign(&mut self, function: &InLevel) -> Evaluated<Ordering> {
        for part in function.coefficients() {
            self.charge_for(2 * function.degree() as u64 * bits(part), part)?;
        }
        let (sign, level) = function.far_sign();
        if function.degree() > 1 && level > MAX_CURVED_LEVEL {
            return Err(Stop::undecided(format!(
                "no exact method: a comparison may still change its outcome above level {MAX_CURVED_LEVEL}"
            )));
        }
        self.settle_from(level as usize);
        Ok(sign)
    }

    /// Notes that something found about the open level is true only from `level` on.
    pub(super) fn settle_from(&mut self, level: usize) {
        self.settled_from = self.settled_from.max(level);
    }

    pub(super) fn over_states(&mut self, over: &Over, chain: &View) -> Evaluated {
        match (over.binder, chain.qbd()) {
            (Binder::Mean | Binder::Probability, _) => self.mean(over, chain),
            (_, None) => {
                let states = self.states(chain, 0..chain.states_through(0))?;
                self.over_elements(over, &states)
            }
            (Binder::All | Binder::Any, Some(qbd)) => {
                self.quantify_states(over, chain, qbd).map(Value::from)
            }
            (binder, Some(_)) => Err(Stop::input(format!(
                "`{}` cannot range over infinitely many states; use `mean` or `probability`, or pick some with `.states(…)`",
                binder.name()
            ))),
        }
    }

    fn quantify_states(&mut self, over: &Over, chain: &View, qbd: &Qbd) -> Evaluated<Truth> {
        let far = self.settling_level(chain, qbd, |this, state| {
            this.instance(over, state)?.decided().map(drop)
        });
        let (last, beyond) = match far {
            Ok(level) => (level, None),
            Err(Stop::Undecided(reason)) => (SEARCHED_LEVELS, Some(Truth::unknown(reason))),
            Err(stop) => return Err(stop),
        };
        let states = self.states(chain, 0..qbd.states_through(last))?;
        let outcome = self.quantify(over, &states)?;
        Ok(match beyond {
            Some(beyond) => outcome.joined(beyond, over.binder == Binder::Any),
            None => outcome,
        })
    }

    fn mean(&mut self, over: &Over, chain: &View) -> Evaluated {
        let (mut last, mut degree) = (0, 0);
        if let Some(qbd) = chain.qbd() {
            last = self.settling_level(chain, qbd, |this, state| {
                if let Some(term) = this.term(over, state)? {
                    degree = degree.max(in_level(&term)?.degree());
                }
                Ok(())
            })?;
            // So many more settled levels fix the polynomial.
            last += degree;
        }
        let mut values = Vec::new();
        for state in self.states(chain, 0..chain.states_through(last))? {
            values.push(self.term(over, &state)?.unwrap_or(Value::count(0)));
        }
        self.weighed(chain, &values, degree)
    }

    /// A level from which `examine` takes the same course in every state of one phase.
    fn settling_level(
        &mut self,
        chain: &View,
        qbd: &Qbd,
        mut examine: impl FnMut(&mut Self, &Value) -> Evaluated<()>,
    ) -> Evaluated<usize> {
        self.check_no_open_state()?;
        let outer = std::mem::replace(&mut self.settled_from, 1);
        let examined = (0..qbd.phases()).try_for_each(|phase| {
            let (chain, place) = (chain.clone(), Place::Far { phase, above: 0 });
            examine(self, &Value::State(StateTerm { chain, place }))
        });
        let level = std::mem::replace(&mut self.settled_from, outer);
        examined.map(|()| level)
    }

    pub(super) fn check_no_open_state(&self) -> Evaluated<()> {
        match self
            .variables
            .iter()
            .any(|(_, value)| has_open_state(value))
        {
            true => Err(Stop::undecided(
                "no exact method ranges over two infinite sets of states at once; on a QBD, bound one with `.states(…)`",
            )),
            false => Ok(()),
        }
    }
}

fn has_open_state(value: &Value) -> bool {
    match value {
        Value::InLevel(_) | Value::InState(_) | Value::OpenState(_) => true,
        Value::Truth(truth) => truth.formula().is_some(),
        Value::State(state) => matches!(state.place, Place::Far { .. }),
        Value::List { items, .. } => items.iter().any(has_open_state),
        _ => false,
    }
}
