//! Rational functions of open parameters, and their arithmetic.

use num_traits::Zero;

use super::calculus::{MAX_DEGREE, too_high_degree};
use super::conditions::Conditions;
use super::stop::division_by_zero;
use super::{Evaluated, Evaluator, Stop, Value};
use crate::analysis::Domain;
use crate::number::{Formula, Rational, whole};
use crate::syntax::{Binder, Expr, Operator, Over};

impl Evaluator<'_> {
    pub(super) fn on_curves(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Evaluated {
        let (left, right) = (left.formula()?, right.formula()?);
        left.check_pair(&right)?;
        self.charge_for_curves(&left, &right)?;
        let result = match operator {
            Operator::Add => &left + &right,
            Operator::Subtract => &left - &right,
            Operator::Multiply => &left * &right,
            _ => left.checked_div(&right).ok_or_else(division_by_zero)?,
        };
        if result.degree() > MAX_DEGREE {
            return Err(too_high_degree());
        }
        if let (Operator::Divide, None, Some(conditions)) =
            (operator, right.as_constant(), &mut self.conditions)
        {
            conditions.divisors.insert(right);
        }
        Ok(result.bounded()?.into())
    }

    /// Counts the work of combining two ratios and reducing the result.
    pub(super) fn charge_for_curves(&mut self, one: &Formula, other: &Formula) -> Evaluated<()> {
        self.charge(20 + (one.degree() + other.degree()) as u64 * 8)?;
        self.charge_for(64 * (one.size() + other.size()), &Rational::zero())
    }

    /// Runs `body`, which opens parameters, and gives the conditions of the formulas that it used.
    pub(super) fn varying<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Evaluated<T>,
    ) -> Evaluated<(T, Conditions)> {
        if self.conditions.is_some() {
            return Err(Stop::undecided(
                "no exact method opens a parameter while another is open",
            ));
        }
        self.conditions = Some(Conditions::default());
        let outcome = body(self);
        let conditions = self.conditions.take().unwrap_or_default();
        Ok((outcome?, conditions))
    }

    /// The body of a binder as a function of its variable, and where that is valid.
    pub(super) fn curve_of(&mut self, over: &Over) -> Evaluated<(Formula, Conditions)> {
        let variable = Formula::parameter(0).into();
        let (body, conditions) = self.varying(|this| this.body_at(over, variable))?;
        Ok((body.formula()?, conditions))
    }

    /// A formula as a ratio of polynomials in one parameter, confirmed at some positive numbers.
    pub fn curve(&mut self, parameter: &str, formula: &Expr) -> Evaluated<Formula> {
        let over = Over {
            binder: Binder::Limit,
            variable: parameter.to_owned(),
            domain: None,
            filter: None,
            body: formula.clone(),
        };
        let (function, conditions) = self.curve_of(&over)?;
        let domain = Domain::where_positive(conditions.bounds.iter().map(|bound| &bound.formula));
        let inner = domain.points().take(10).map(|point| point[0].clone());
        self.confirm(
            &over,
            &function,
            &conditions,
            (2..1000).map(whole).chain(inner),
        )?;
        Ok(function)
    }
}
