//! Means and probabilities on a population chain: one that is infinite and no QBD.
//!
//! Its states are not listed. The body of a `mean` is evaluated once for each of its pieces, with the
//! unbounded variables left open, and is solved as a reward is.

use std::cmp::Ordering;
use std::rc::Rc;

use super::stop::{arity, no_member, no_method};
use super::{Evaluated, Evaluator, Stop, Value};
use crate::analysis::Variable;
use crate::claim::cache::SolvedPopulation;
use crate::format::text::quoted;
use crate::number::{Rational, whole};
use crate::piecewise::{Cell, OpenState, Polynomial};
use crate::syntax::{Binder, Over};

/// The pieces have limits of their own, so the work on this many of them counts as that on one.
const PIECES_PER_CHARGE: u64 = 32;

/// A variable, by its position, and the least and the greatest of some of its values.
type Interval = (usize, [Rational; 2]);

/// A variable of the open state.
pub fn variable(
    (chain, state): &(SolvedPopulation, OpenState),
    name: &str,
    arguments: &[Value],
) -> Evaluated {
    let variables = chain.model.all_variables();
    let Some(position) = variables.iter().position(|variable| variable.name == name) else {
        let known = Vec::from_iter(variables.iter().map(|variable| variable.name.as_str()));
        return Err(no_member(
            "a state of an infinite chain that is no QBD",
            name,
            &known,
        ));
    };
    arity(name, arguments, 0)?;
    Ok(match variables[position].is_boolean() {
        true => Value::Truth(Some(state.origin[position] != 0).into()),
        false => state.variable(position).into(),
    })
}

/// The value of each variable in the state of this name, such as `(2,0,true)`.
fn named(variables: &[Variable], name: &str) -> Evaluated<Vec<Interval>> {
    let inside = name
        .trim()
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let values = Vec::from_iter(inside.unwrap_or_default().split(',').map(str::trim));
    let equation = |(position, (variable, text)): (usize, (&Variable, &&str))| {
        let value = match variable.is_boolean() {
            true => text.parse::<bool>().ok()?.into(),
            false => text.parse::<i64>().ok()?,
        };
        let fits = variable
            .range
            .is_none_or(|(low, high)| (low..=high).contains(&value));
        fits.then(|| (position, [value, value].map(whole)))
    };
    let pairs = variables.iter().zip(&values).enumerate();
    let equations: Option<Vec<_>> = pairs.map(equation).collect();
    let equations = equations.filter(|_| values.len() == variables.len());
    equations.ok_or_else(|| {
        let names = Vec::from_iter(variables.iter().map(|variable| variable.name.as_str()));
        let (name, names) = (quoted(name), names.join(","));
        Stop::input(format!(
            "the chain has no state {name}; a state's name is the values of ({names})"
        ))
    })
}

/// Some values of a variable, in runs.
fn among(variable: usize, sizes: &[Value]) -> Evaluated<Vec<Vec<Interval>>> {
    let mut sizes = sizes
        .iter()
        .map(Value::integer)
        .collect::<Evaluated<Vec<_>>>()?;
    sizes.sort();
    let runs = sizes.chunk_by(|&size, &next| next - size <= whole(1));
    let interval =
        |run: &[&Rational]| vec![(variable, [run[0].clone(), run[run.len() - 1].clone()])];
    Ok(runs.map(interval).collect())
}

fn lies_in(cell: &mut Cell, state: &OpenState, intervals: &[Interval]) -> Evaluated<bool> {
    for (variable, ends) in intervals {
        for (end, outside) in ends.iter().zip([Ordering::is_lt, Ordering::is_gt]) {
            if cell.compare(state.variable(*variable), end.into(), outside)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

impl Evaluator<'_> {
    /// The system that a model stands for, if it is infinite and no QBD, and has no open parameter.
    pub(super) fn population(&mut self, model: &Value) -> Evaluated<Option<SolvedPopulation>> {
        Ok(match model {
            Value::File(term) if self.opened(model)?.is_none() => {
                self.file_system(term)?.population()
            }
            _ => None,
        })
    }

    /// `.p(which)`.
    pub(super) fn population_probability(
        &mut self,
        chain: &SolvedPopulation,
        which: &[Value],
    ) -> Evaluated {
        let variables = chain.model.all_variables();
        let unbounded =
            Vec::from_iter((0..variables.len()).filter(|&own| variables[own].range.is_none()));
        let boxes = match (which, &unbounded[..]) {
            ([Value::Text(name)], _) => vec![named(variables, name)?],
            ([sizes], &[variable]) => among(variable, sizes.elements())?,
            _ => {
                return Err(Stop::input(
                    "`.p` takes a state's name here, or with one unbounded variable a number or a range; for other states, use `probability(x in model, …)`",
                ));
            }
        };
        self.population_mean(chain, |_, cell, state| {
            for intervals in &boxes {
                if lies_in(cell, state, intervals)? {
                    return Ok(Polynomial::constant(1));
                }
            }
            Ok(Polynomial::default())
        })
    }

    pub(super) fn over_population(&mut self, over: &Over, chain: &SolvedPopulation) -> Evaluated {
        if !matches!(over.binder, Binder::Mean | Binder::Probability) {
            return Err(Stop::input(format!(
                "`{}` cannot range over an infinite chain that is no QBD; use `mean` or `probability`",
                over.binder.name()
            )));
        }
        self.check_no_open_state()?;
        self.population_mean(chain, |this, cell, state| {
            let state = Value::OpenState(Rc::new((chain.clone(), state.clone())));
            let before = this.work;
            let earned = this.on_cell(cell, |this| this.earned(over, &state))?;
            this.work = before + (this.work - before).div_ceil(PIECES_PER_CHARGE);
            Ok(earned)
        })
    }

    fn population_mean(
        &mut self,
        chain: &SolvedPopulation,
        mut value: impl FnMut(&mut Self, &mut Cell, &OpenState) -> Evaluated<Polynomial>,
    ) -> Evaluated {
        let function = chain
            .model
            .function(|cell, state| value(self, cell, state), no_method)?;
        let mean = chain.mean(function, self.context.digits)?;
        Ok(self.computed(mean))
    }
}
