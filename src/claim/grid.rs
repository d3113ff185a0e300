//! Lists the points of a claim's grid.

use std::collections::HashSet;

use super::cache::Key;
use super::eval::{Context, Evaluated, Evaluator, Stop};
use super::file::Claim;
use super::finding::{Bindings, Datum};
use super::names::{ANY_PARAMETER, Scopes};
use super::source::Source;
use super::syntax::Expr;
use crate::error::{Error, Result};
use crate::number::Rational;

/// The most points in one grid, before `where` thins it.
const MAX_POINTS: usize = 100_000;

/// Each parameter with its value.
pub type Point = Vec<(String, Rational)>;

pub fn bindings(point: &Point) -> Bindings {
    let binding =
        |(name, value): &(String, Rational)| (name.clone(), Datum::Number(value.clone().into()));
    Bindings(point.iter().map(binding).collect())
}

/// The error for a formula that must have a value at this point of a claim.
pub fn failure(stop: Stop, formula: &Expr, source: &Source, claim: &Claim, point: &Point) -> Error {
    let (error, span) = match stop {
        Stop::Failed(error, span) => (error, span),
        Stop::Undecided(reason) => (
            Error::input(format!("this must have a value, but {reason}")),
            None,
        ),
        Stop::Suspended(_) => (Error::internal("a recurrence was left suspended"), None),
    };
    let error = source.locate(span.unwrap_or(formula.span), &error);
    let at = if point.is_empty() { "" } else { ", at " };
    error.reworded(format!(
        "{error}\n  in the claim `{}`{at}{}",
        claim.id,
        bindings(point)
    ))
}

/// At least one point, the last parameter changing fastest.
pub fn points(context: Context, scopes: &Scopes, claim: &Claim) -> Result<Vec<Point>> {
    let (source, grid) = (&context.file.source, &claim.grid);
    let too_many = || {
        let message = format!(
            "the grid of `{}` is past the limit of {MAX_POINTS} points",
            claim.id
        );
        source.locate(claim.span, &Error::limit(message))
    };
    // How many axes must have their values before a formula can be evaluated.
    let ready_after = |formula: &Expr| -> Result<usize> {
        let needs = scopes.needs(formula)?;
        let last = grid
            .axes
            .iter()
            .rposition(|axis| needs.contains_key(&axis.name) || needs.contains_key(ANY_PARAMETER));
        Ok(last.map_or(0, |index| index + 1))
    };
    let values = |formulas: &[Expr], point: &Point| -> Result<Vec<Rational>> {
        let (mut evaluator, mut values) = (Evaluator::new(context, point), Vec::new());
        for formula in formulas {
            let numbers = numbers(&mut evaluator, formula);
            values.extend(numbers.map_err(|stop| failure(stop, formula, source, claim, point))?);
        }
        let mut seen = HashSet::new();
        values.retain(|value| seen.insert(Key(value.clone())));
        Ok(values)
    };

    // The axes that depend on no other are known at once, and so is a grid that they make too large.
    let (mut fixed, mut least) = (Vec::new(), 1usize);
    for axis in &grid.axes {
        let ready = axis
            .values
            .iter()
            .map(|value| ready_after(value).map(|axes| axes == 0));
        let is_fixed = ready
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .all(|ready| ready);
        let known = is_fixed
            .then(|| values(&axis.values, &Point::new()))
            .transpose()?;
        least = least.saturating_mul(known.as_ref().map_or(1, Vec::len));
        if least > MAX_POINTS {
            return Err(too_many());
        }
        fixed.push(known);
    }

    // `where` applies as soon as it can, so that later axes see only the points that it admits.
    let condition = grid.condition.as_ref();
    let filter_after = condition
        .map(|condition| ready_after(condition))
        .transpose()?;
    let mut points = vec![Point::new()];
    for done in 0..=grid.axes.len() {
        if let Some(condition) = condition.filter(|_| filter_after == Some(done)) {
            let mut kept = Vec::new();
            for point in points {
                let admitted = Evaluator::new(context, &point)
                    .truth(condition)
                    .and_then(|truth| truth.decided());
                if admitted.map_err(|stop| failure(stop, condition, source, claim, &point))? {
                    kept.push(point);
                }
            }
            points = kept;
        }
        let Some(axis) = grid.axes.get(done) else {
            break;
        };
        let mut longer = Vec::new();
        for point in &points {
            let values = fixed[done]
                .clone()
                .map_or_else(|| values(&axis.values, point), Ok)?;
            if longer.len() + values.len() > MAX_POINTS {
                return Err(too_many());
            }
            let extended = |value| [&point[..], &[(axis.name.clone(), value)]].concat();
            longer.extend(values.into_iter().map(extended));
        }
        points = longer;
    }
    if points.is_empty() {
        let message = format!(
            "the grid of `{}` is empty, so it would check nothing",
            claim.id
        );
        return Err(source.error(claim.span, message));
    }
    Ok(points)
}

fn numbers(evaluator: &mut Evaluator, formula: &Expr) -> Evaluated<Vec<Rational>> {
    let value = evaluator.value(formula)?;
    value
        .elements()
        .iter()
        .map(|value| value.exact().cloned())
        .collect()
}
