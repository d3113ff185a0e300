//! The entries of a QBD file that are plain arithmetic on its parameters.

use std::collections::BTreeMap;

use num_traits::{Signed, ToPrimitive};

use crate::analysis::inputs::Values;
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::{Formula, Rational};
use crate::syntax::{Expr, Node, Operator, parse_alone};

/// The largest exponent in an entry.
const MAX_POWER: u32 = 1_000;

/// As [`Values`], where some inputs are left open.
pub type Formulas = BTreeMap<String, Formula>;

/// The names in an entry; none if it is malformed, which [`value`] reports.
pub fn names(text: &str) -> Vec<String> {
    fn collect(formula: &Expr) -> Vec<String> {
        match &formula.node {
            Node::Name(name) => vec![name.clone()],
            _ => formula.children().into_iter().flat_map(collect).collect(),
        }
    }
    parse_alone(text).map_or_else(|_| Vec::new(), |formula| collect(&formula))
}

/// The value that is given for the whole entry, or else the one that its names' values give it.
pub fn value(text: &str, values: &Values) -> Result<Rational> {
    if let Some(value) = values.get(text) {
        return Ok(value.clone());
    }
    let found = computed(text, &|name| values.get(name).map(Formula::from))?;
    Ok(found.as_constant().expect("numbers give a number"))
}

/// As [`value`], with formulas for values.
pub fn formula(text: &str, formulas: &Formulas) -> Result<Formula> {
    let given = |name: &str| formulas.get(name).cloned();
    given(text).map_or_else(|| computed(text, &given), Ok)
}

/// The formulas by which an entry divides, whether or not they cancel.
pub fn divisors(text: &str, formulas: &Formulas) -> Vec<Formula> {
    fn collect(formula: &Expr, value: &dyn Fn(&Expr) -> Option<Formula>) -> Vec<Formula> {
        let is_negative = |power: &Expr| value(power)?.as_constant().map(|it| it.is_negative());
        let own = match &formula.node {
            Node::Binary(Operator::Divide, _, divisor) => value(divisor),
            Node::Binary(Operator::Power, base, power) if is_negative(power) == Some(true) => {
                value(base)
            }
            _ => None,
        };
        let parts = formula.children().into_iter();
        parts
            .flat_map(|part| collect(part, value))
            .chain(own)
            .collect()
    }
    let value = |part: &Expr| evaluate(part, &|name| formulas.get(name).cloned()).ok();
    parse_alone(text).map_or_else(|_| Vec::new(), |formula| collect(&formula, &value))
}

fn computed(text: &str, given: &dyn Fn(&str) -> Option<Formula>) -> Result<Formula> {
    evaluate(&parse_alone(text)?, given).map_err(|error| error.at(quoted(text)))
}

fn evaluate(formula: &Expr, given: &dyn Fn(&str) -> Option<Formula>) -> Result<Formula> {
    let unsupported = || {
        Error::input(format!(
            "outside a claim an entry may use only + - * / and whole powers up to {MAX_POWER}"
        ))
    };
    let (operator, left, right) = match &formula.node {
        Node::Number(number) => return Ok(number.into()),
        Node::Name(name) => {
            let missing = format!("`{name}` has no value; give it one with --const {name}=…");
            return given(name).ok_or(Error::input(missing));
        }
        Node::Negate(inner) => return Ok(-&evaluate(inner, given)?),
        Node::Binary(operator, left, right) => {
            (operator, evaluate(left, given)?, evaluate(right, given)?)
        }
        _ => return Err(unsupported()),
    };
    let result = match operator {
        Operator::Add => Some(&left + &right),
        Operator::Subtract => Some(&left - &right),
        Operator::Multiply => Some(&left * &right),
        Operator::Divide => left.checked_div(&right),
        Operator::Power => {
            let power = right.as_constant().filter(Rational::is_integer);
            let power = power.and_then(|power| power.to_i32());
            let power = power
                .filter(|power| power.unsigned_abs() <= MAX_POWER)
                .ok_or_else(unsupported)?;
            let mut product = Formula::one();
            for _ in 0..power.unsigned_abs() {
                product = (&product * &left).bounded()?;
            }
            if power < 0 {
                Formula::one().checked_div(&product)
            } else {
                Some(product)
            }
        }
        _ => return Err(unsupported()),
    };
    result
        .ok_or_else(|| Error::input("this divides by zero"))?
        .bounded()
}
