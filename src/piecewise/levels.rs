//! A function on the states of a QBD, as a table on the low levels and a polynomial in the level above them.

use super::cell::Cell;
use super::polynomial::Polynomial;
use super::refusal::Refusal;
use super::state::{Axis, OpenState};
use crate::chain::{LevelFunction, Qbd};
use crate::error::Error;
use crate::number::{Formula, Vector};

/// The most states in the table, past the boundary.
const MAX_TABLE: usize = 1_000_000;

/// What a function is on the high levels of a QBD.
pub struct Trend {
    /// The function's period. All else is of the chain with so many levels as one: [`Qbd::merged`].
    pub merged: usize,
    /// The last level on which it may differ from the polynomial.
    pub depth: usize,
    /// For each power of the level, the coefficient in each phase.
    pub polynomial: Vec<Vec<Formula>>,
}

impl Trend {
    /// `value` gives the function in a phase, on a tail whose variable is the level. `blame` takes a limit
    /// that the whole is past.
    pub fn new<E>(
        phases: usize,
        mut value: impl FnMut(&mut Cell, usize) -> Result<Polynomial, E>,
        blame: impl Fn(Error) -> E,
    ) -> Result<Self, E> {
        let (mut merged, mut start, mut values) = (1, 1, Vec::new());
        while values.len() < merged * phases {
            // The merged level 1 has the levels from 1 to `merged`.
            let (level, phase) = (1 + values.len() / phases, values.len() % phases);
            let mut cell = Cell::tail((level % merged) as i64, merged as i64);
            let mut own = value(&mut cell, phase)?;
            if cell.modulus(0) as usize > merged {
                (merged, start, values) = (cell.modulus(0) as usize, 1, Vec::new());
                Qbd::check_size(1, (merged * phases) as u128).map_err(&blame)?;
                continue;
            } else if merged > 1 {
                let line = Polynomial::line(0, merged as i64, level as i64 - merged as i64);
                let stretched = own.substituted(0, &line);
                own = stretched.map_err(|refusal| blame(refusal.of("this")))?;
            }
            start = start.max(cell.start() as usize);
            values.push(own);
        }
        let depth = (start - 1).div_ceil(merged);
        if depth.saturating_mul(values.len()) > MAX_TABLE {
            return Err(blame(Error::limit(format!(
                "this keeps changing on {} levels, whose states are past the limit of {MAX_TABLE}",
                start - 1
            ))));
        }
        let occurring = values.iter().filter(|own| !own.is_zero());
        let powers = occurring.map(|own| own.degree() + 1).max().unwrap_or(0);
        let term = |power| {
            values
                .iter()
                .map(|own| own.coefficient(power).formula())
                .collect()
        };
        Ok(Self {
            merged,
            depth,
            polynomial: (0..powers).map(term).collect(),
        })
    }

    /// The function that has these values on the boundary and through the level `depth`. Nothing if a
    /// coefficient is symbolic.
    pub fn level_function(&self, boundary: usize, values: Vector) -> Option<LevelFunction> {
        let numbers = |term: &Vec<Formula>| term.iter().map(Formula::as_constant).collect();
        let polynomial = self.polynomial.iter().map(numbers).collect::<Option<_>>()?;
        Some(LevelFunction::with_values(
            values, boundary, self.depth, polynomial,
        ))
    }
}

/// The variables of a QBD's states, which are numbered as by [`Qbd::index`].
pub struct Layout<'a> {
    pub boundary: usize,
    pub phases: usize,
    /// The value of each variable in a state of the boundary or of level 1.
    pub listed: &'a dyn Fn(usize) -> Vec<i64>,
    /// The variables that grow from each level to the next, with their steps.
    pub steps: &'a [(usize, i64)],
}

impl Layout<'_> {
    /// The states of a phase, on a cell whose variable is the level.
    pub fn open_state(&self, phase: usize) -> OpenState {
        let axes = self.steps.iter().map(|&(variable, step)| Axis {
            variable,
            coordinate: 0,
            step,
        });
        let (origin, axes) = ((self.listed)(self.boundary + phase), axes.collect());
        let first = OpenState { origin, axes };
        OpenState {
            origin: first.at(&[-1]),
            ..first
        }
    }

    /// A function as a reward on the chain with some levels merged into one, and the number of those.
    /// `value` is asked for each phase, and for each low state as one that has no axes.
    pub fn level_function<E>(
        &self,
        mut value: impl FnMut(&mut Cell, &OpenState) -> Result<Polynomial, E>,
        blame: impl Fn(Error) -> E,
    ) -> Result<(LevelFunction, usize), E> {
        let phases = Vec::from_iter((0..self.phases).map(|phase| self.open_state(phase)));
        let mut trend = Trend::new(
            self.phases,
            |cell, phase| value(cell, &phases[phase]),
            &blame,
        )?;
        // A condition such as floor(n/4) = 2 is computed with a period, and comes to have none.
        if trend.polynomial.is_empty()
            || matches!(&trend.polynomial[..], [own] if own[self.phases..] == own[..own.len() - self.phases])
        {
            trend
                .polynomial
                .iter_mut()
                .for_each(|own| own.truncate(self.phases));
            (trend.depth, trend.merged) = (trend.depth * trend.merged, 1);
        }
        let levels = 1..=(trend.depth * trend.merged) as i64;
        let above = levels.flat_map(|level| phases.iter().map(move |phase| phase.at(&[level])));
        let (mut cell, symbolic) = (Cell::tail(0, 1), || blame(Refusal::Symbolic.of("this")));
        let mut values = Vec::new();
        for origin in (0..self.boundary).map(self.listed).chain(above) {
            let axes = Vec::new();
            let value = value(&mut cell, &OpenState { origin, axes })?;
            values.push(value.coefficient(0).number().ok_or_else(symbolic)?);
        }
        let function = trend.level_function(self.boundary, values.into_iter().collect());
        Ok((function.ok_or_else(symbolic)?, trend.merged))
    }
}
