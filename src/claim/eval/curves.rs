//! Rational functions of one parameter: peaks, roots, limits and identities.

use super::models::QueueTerm;
use super::{Evaluated, Evaluator, Stop, Value};
use crate::claim::syntax::{Expr, Operator, Over};
use crate::number::Rational;
use crate::queue::Metric;

pub struct Validity;
pub struct RationalFunction;

impl RationalFunction {
    pub fn as_constant(&self) -> Option<Rational> {
        None
    }
}

fn pending<T>() -> Evaluated<T> {
    Err(Stop::undecided("rational functions are not available"))
}

impl Evaluator<'_> {
    pub(super) fn on_curves(&mut self, _: Operator, _: &Value, _: &Value) -> Evaluated {
        pending()
    }
    pub(super) fn limit(&mut self, _: &Over, _: &Expr) -> Evaluated {
        pending()
    }
    pub(super) fn search(&mut self, _: &Over, _: &Expr) -> Evaluated {
        pending()
    }
    pub(super) fn metric_curve(&mut self, _: &QueueTerm, _: Metric) -> Evaluated<Option<Value>> {
        Ok(None)
    }
    pub fn identity(&mut self, _: &str, _: &Expr) -> Evaluated<String> {
        pending()
    }
}
