//! Statements about all the states of a chain, which may be infinitely many.
//!
//! On a QBD the body is evaluated once for each phase with the level left open. Numbers are then polynomials
//! in the level, and each comparison has one outcome from some level on, or repeats with a period. Above the
//! highest such level and one period nothing new can happen, so the states up to there settle the statement.

use super::stop::no_method;
use super::view::{ChainView, Place, StateTerm};
use super::{Evaluated, Evaluator, Stop, Truth, Value};
use crate::chain::Qbd;
use crate::piecewise::{Polynomial, Refusal, Trend};
use crate::syntax::{Binder, Over};

/// The levels searched for a counterexample to a statement that does not settle.
const SEARCHED_LEVELS: usize = 12;

impl Evaluator<'_> {
    pub(super) fn over_states(&mut self, over: &Over, chain: &ChainView) -> Evaluated {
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

    fn quantify_states(&mut self, over: &Over, chain: &ChainView, qbd: &Qbd) -> Evaluated<Truth> {
        let far = self.trend(chain, qbd, |this, state| {
            this.instance(over, state)?
                .decided()
                .map(|_| Polynomial::default())
        });
        let (last, beyond) = match far {
            Ok(trend) => ((trend.depth + 1) * trend.merged, None),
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

    fn mean(&mut self, over: &Over, chain: &ChainView) -> Evaluated {
        let Some(qbd) = chain.qbd() else {
            let values = self.terms(over, chain, 0)?;
            return self.long_run_mean(chain, &values);
        };
        let trend = self.trend(chain, qbd, |this, state| this.earned(over, state))?;
        let values = self.terms(over, chain, trend.depth * trend.merged)?;
        let numbers = values.iter().map(|value| value.exact().cloned());
        let reward =
            trend.level_function(qbd.boundary_states(), numbers.collect::<Evaluated<_>>()?);
        self.level_mean(chain, &reward.ok_or(Refusal::Symbolic)?, trend.merged)
    }

    /// What each state through a level adds to a `mean` or a `probability`.
    fn terms(&mut self, over: &Over, chain: &ChainView, last: usize) -> Evaluated<Vec<Value>> {
        let states = self.states(chain, 0..chain.states_through(last))?;
        let term = |state| Ok(self.term(over, state)?.unwrap_or(Value::count(0)));
        states.iter().map(term).collect()
    }

    /// What `value` is on the high levels, and from where on it takes the same course in each phase.
    fn trend(
        &mut self,
        chain: &ChainView,
        qbd: &Qbd,
        mut value: impl FnMut(&mut Self, &Value) -> Evaluated<Polynomial>,
    ) -> Evaluated<Trend> {
        self.check_no_open_state()?;
        let in_phase = |cell: &mut _, phase| {
            let (chain, place) = (chain.clone(), Place::Far { phase, above: 0 });
            self.on_cell(cell, |this| {
                value(this, &Value::State(StateTerm { chain, place }))
            })
        };
        Trend::new(qbd.phases(), in_phase, no_method)
    }
}
