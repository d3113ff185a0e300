//! A statement with several parameters open at once.

use super::conditions::Validity;
use super::{Evaluated, Evaluator, Stop, Truth, Value};
use crate::claim::finding::{Bindings, Datum, Example};
use crate::number::{Formula, MAX_PARAMETERS, Notation};
use crate::syntax::Expr;

impl Evaluator<'_> {
    /// Shows a statement for all values of `parameters` at which it has a meaning.
    pub fn identity(&mut self, parameters: &[String], statement: &Expr) -> Evaluated<Validity> {
        let (truth, validity) = self.open_truth(parameters, statement)?;
        match truth.decided()? {
            true => Ok(validity),
            false => Err(Stop::undecided("it fails wherever no denominator vanishes")),
        }
    }

    /// The equation that keeps a statement from being an identity, if both its sides are formulas.
    pub fn unequal_formulas(
        &mut self,
        parameters: &[String],
        statement: &Expr,
        fixed: Bindings,
    ) -> Option<(Example, Validity)> {
        let (truth, validity) = self.open_truth(parameters, statement).ok()?;
        let formulas = truth.equated()?.map(Value::formula);
        if truth.value == Some(true) || formulas.iter().any(Result::is_err) {
            return None;
        }
        let names = Vec::from_iter(parameters.iter().map(String::as_str));
        let written = |value: &Value| match value {
            Value::Curve(formula) => Datum::Text(formula.written(&names, Notation::Plain)),
            _ => value.datum(),
        };
        let example = truth.example(&self.context.file.source, fixed, written);
        Some((example, validity))
    }

    fn open_truth(
        &mut self,
        parameters: &[String],
        statement: &Expr,
    ) -> Evaluated<(Truth, Validity)> {
        if parameters.len() > MAX_PARAMETERS {
            return Err(Stop::undecided(format!(
                "no exact method leaves more than {MAX_PARAMETERS} parameters open"
            )));
        }
        let open = parameters.iter().enumerate();
        let open = open.map(|(index, name)| (name.clone(), Formula::parameter(index).into()));
        let (truth, conditions) =
            self.varying(|this| this.with_open(open.collect(), |this| this.truth(statement)))?;
        let names = Vec::from_iter(parameters.iter().map(String::as_str));
        Ok((truth, conditions.validity(&names)))
    }
}
