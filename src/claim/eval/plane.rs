//! Means and probabilities on a chain that is infinite and no QBD.
//!
//! Its states are not listed. The body of a `mean` is evaluated once, with the state left open: a number or
//! a condition that depends on it is then a formula in the PRISM language, which is solved as a reward is.

use std::rc::Rc;

use num_traits::Signed;

use super::members::{arity, no_member};
use super::{Evaluated, Evaluator, Stop, Truth, Value};
use crate::analysis::Variable;
use crate::claim::cache::SolvedPlanar;
use crate::format::text::quoted;
use crate::number::{fraction_text, whole};
use crate::syntax::{Binder, Operator, Over, Relation};

const MAX_LENGTH: usize = 20_000;

/// A number, as it stands inside a formula.
fn written(value: &Value) -> Evaluated<String> {
    if let Value::InState(formula) = value {
        return Ok(formula.to_string());
    }
    let number = value.exact()?;
    Ok(match number.is_integer() && !number.is_negative() {
        true => fraction_text(number),
        false => format!("({})", fraction_text(number)),
    })
}

/// A formula, unless it is too long.
pub fn bounded(formula: String) -> Result<String, Rc<str>> {
    match formula.len() <= MAX_LENGTH {
        true => Ok(formula),
        false => Err(format!(
            "written out, the formula in the state is past the limit of {MAX_LENGTH} characters"
        )
        .into()),
    }
}

fn in_state(formula: String) -> Evaluated {
    Ok(Value::InState(
        bounded(formula).map_err(Stop::Undecided)?.into(),
    ))
}

/// Whether all of these are numbers, and so no infinities, and one depends on the state.
pub fn any_in_state<'a>(mut values: impl Iterator<Item = &'a Value> + Clone) -> bool {
    values.clone().all(Value::is_numeric) && values.any(|value| matches!(value, Value::InState(_)))
}

/// A variable of the open state.
pub fn variable(chain: &SolvedPlanar, name: &str, arguments: &[Value]) -> Evaluated {
    let variables = chain.all_variables();
    let Some(variable) = variables.iter().find(|variable| variable.name == name) else {
        let known = Vec::from_iter(variables.iter().map(|variable| variable.name.as_str()));
        return Err(no_member(
            "a state of an infinite chain that is no QBD",
            name,
            &known,
        ));
    };
    arity(name, arguments, 0)?;
    Ok(match variable.is_boolean() {
        true => Truth::in_state(name.to_owned()).into(),
        false => Value::InState(name.into()),
    })
}

pub fn operate(operator: Operator, left: &Value, right: &Value) -> Evaluated {
    let (one, other) = (written(left)?, written(right)?);
    in_state(match (operator, right) {
        (Operator::Add, _) => format!("({one} + {other})"),
        (Operator::Subtract, _) => format!("({one} - {other})"),
        (Operator::Multiply, _) => format!("({one}*{other})"),
        (Operator::Divide, _) => format!("({one}/{other})"),
        (Operator::Modulo, _) => format!("mod({one}, {other})"),
        // An `int` takes no negative exponent.
        (_, Value::Exact(exponent)) if !exponent.is_negative() => format!("pow({one}, {other})"),
        _ => format!("pow(1.0*{one}, {other})"),
    })
}

/// A function that both languages have.
pub fn function(name: &str, arguments: &[Value]) -> Evaluated {
    let arguments = arguments
        .iter()
        .map(written)
        .collect::<Evaluated<Vec<_>>>()?;
    in_state(format!("{name}({})", arguments.join(", ")))
}

pub fn related(relation: Relation, left: &Value, right: &Value) -> Evaluated<Truth> {
    let symbol = match relation {
        Relation::Near => return Err(Stop::undecided("no exact method takes `~=` in every state")),
        Relation::Equal => "=",
        _ => relation.symbol(),
    };
    let formula = format!("({} {symbol} {})", written(left)?, written(right)?);
    Ok(Truth::in_state(formula))
}

/// The condition that the state is the one of this name, such as `(2,0,true)`.
fn named(variables: &[Variable], name: &str) -> Evaluated<String> {
    let inside = name
        .trim()
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let values = Vec::from_iter(inside.unwrap_or_default().split(',').map(str::trim));
    let equation = |(variable, value): (&Variable, &&str)| {
        let fits = match variable.range {
            _ if variable.is_boolean() => value.parse::<bool>().is_ok(),
            Some((low, high)) => (low..=high).contains(&value.parse().ok()?),
            None => value.parse::<i64>().is_ok(),
        };
        fits.then(|| format!("{}={value}", variable.name))
    };
    let equations: Option<Vec<_>> = variables.iter().zip(&values).map(equation).collect();
    let equations = equations.filter(|_| values.len() == variables.len());
    equations.map(|all| all.join(" & ")).ok_or_else(|| {
        let names = Vec::from_iter(variables.iter().map(|variable| variable.name.as_str()));
        let (name, names) = (quoted(name), names.join(","));
        Stop::input(format!(
            "the chain has no state {name}; a state's name is the values of ({names})"
        ))
    })
}

/// The condition that a variable has one of these values.
fn among(variable: &str, sizes: &[Value]) -> Evaluated<String> {
    let mut sizes = sizes
        .iter()
        .map(Value::integer)
        .collect::<Evaluated<Vec<_>>>()?;
    sizes.sort();
    let runs = sizes.chunk_by(|&size, &next| next - size <= whole(1));
    Ok(runs.fold("false".to_owned(), |earlier, run| {
        let [first, last] = [run[0], run[run.len() - 1]].map(fraction_text);
        earlier + &format!(" | {variable}>={first} & {variable}<={last}")
    }))
}

impl Evaluator<'_> {
    /// The system that a model stands for, if it is infinite and no QBD, and has no open parameter.
    pub(super) fn planar(&mut self, model: &Value) -> Evaluated<Option<SolvedPlanar>> {
        Ok(match model {
            Value::File(term) if self.opened(model)?.is_none() => self.file_system(term)?.planar(),
            _ => None,
        })
    }

    /// `.p(which)`.
    pub(super) fn planar_probability(
        &mut self,
        chain: &SolvedPlanar,
        which: &[Value],
    ) -> Evaluated {
        let condition = match (which, &chain.variables()[..]) {
            ([Value::Text(name)], _) => named(chain.all_variables(), name)?,
            ([sizes], [variable]) => among(variable, sizes.elements())?,
            _ => {
                return Err(Stop::input(
                    "`.p` takes a state's name here, or with one unbounded variable a number or a range; for other states, use `probability(x in model, …)`",
                ));
            }
        };
        self.planar_mean(chain, format!("({condition}) ? 1 : 0"))
    }

    pub(super) fn over_plane(&mut self, over: &Over, chain: &SolvedPlanar) -> Evaluated {
        if !matches!(over.binder, Binder::Mean | Binder::Probability) {
            return Err(Stop::input(format!(
                "`{}` cannot range over an infinite chain that is no QBD; use `mean` or `probability`",
                over.binder.name()
            )));
        }
        self.check_no_open_state()?;
        let term = self.with_variable(&over.variable, Value::OpenState(chain.clone()), |this| {
            let (passes, zero) = (this.passes(over)?, |_: &mut Self| Ok(Value::count(0)));
            let body = |this: &mut Self| match over.binder {
                Binder::Mean => this.value(&over.body),
                _ => {
                    let holds = this.truth(&over.body)?;
                    this.choice(holds, |_| Ok(Value::count(1)), zero)
                }
            };
            written(&this.choice(passes, body, zero)?).map_err(|stop| stop.at(over.body.span))
        })?;
        self.planar_mean(chain, term)
    }

    fn planar_mean(&mut self, chain: &SolvedPlanar, formula: String) -> Evaluated {
        let mean = chain.mean(formula, self.context.digits)?;
        Ok(self.computed(mean))
    }

    /// `if condition then … else …`. Both sides are evaluated only if the condition depends on the state.
    pub(super) fn choice(
        &mut self,
        condition: Truth,
        then: impl FnOnce(&mut Self) -> Evaluated,
        otherwise: impl FnOnce(&mut Self) -> Evaluated,
    ) -> Evaluated {
        let Some(formula) = condition.formula() else {
            return match condition.decided()? {
                true => then(self),
                false => otherwise(self),
            };
        };
        match (then(self)?, otherwise(self)?) {
            (Value::Truth(then), Value::Truth(otherwise)) => {
                let second = condition.clone().negated().joined(otherwise, false);
                Ok(condition.joined(then, false).joined(second, true).into())
            }
            (then, otherwise) => in_state(format!(
                "({formula} ? {} : {})",
                written(&then)?,
                written(&otherwise)?
            )),
        }
    }
}
