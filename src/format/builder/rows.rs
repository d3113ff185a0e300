//! Holds the rows of a chain that is being read to their sums, and so learns what kind of matrix it is.

use num_traits::{One, Signed, Zero};

use super::ChainBuilder;
use crate::error::{Error, Result};
use crate::format::reading::Time;
use crate::format::sums::{Sum, row_advice, transpose_advice};
use crate::number::Rational;

/// How a file lays out its entries, which bounds the advice that can fit it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Matrix,
    /// Each entry says where it starts and where it ends.
    List,
}

impl ChainBuilder {
    /// Whether each state that has a way out has entries that sum to 1, up to float rounding.
    pub fn is_stochastic(&self) -> bool {
        let fits = |sum: &Sum| sum.is_empty() || sum.fits(Time::Discrete);
        self.row_sums().iter().all(fits)
    }

    /// Checks a list of transitions whose kind is known. Rates have no diagonal, and so no sum.
    pub fn check_transitions_of(&mut self, time: Time) -> Result<()> {
        self.reading.refuse_transpose()?;
        match time {
            Time::Discrete => self.check_rows(self.row_sums(), time, Shape::List, false),
            Time::Continuous if self.reading.normalize => Err(normalized_rates()),
            Time::Continuous => Ok(()),
        }
    }

    /// Checks entries whose kind is `stated` or else open: a generator if the diagonal is negative,
    /// and otherwise probabilities.
    pub fn check_entries(&mut self, shape: Shape, stated: Option<Time>) -> Result<Time> {
        let sums = self.row_sums();
        if sums.iter().any(Sum::is_of_generator) {
            let time = Time::Continuous.confirmed(stated)?;
            self.check_rows(sums, time, shape, false)?;
            return Ok(time);
        }
        if stated != Some(Time::Continuous) {
            self.check_rows(sums, Time::Discrete, shape, stated.is_none())?;
            return Ok(Time::Discrete);
        }
        if self.reading.normalize {
            return Err(normalized_rates());
        }
        let looped = sums.iter().position(|sum| sum.diagonal.is_positive());
        if let Some(state) = looped.filter(|_| shape == Shape::Matrix && !self.is_stochastic()) {
            self.notes.warnings.push(format!(
                "the diagonal entry of {} is positive, and as a rate it has no effect; \
                 if the entries are counts or probabilities, pass --normalize in place of --ctmc",
                self.called(state)
            ));
        }
        Ok(Time::Continuous)
    }

    fn row_sums(&self) -> Vec<Sum> {
        let rows = self.rows.iter().enumerate();
        rows.map(|(from, row)| Sum::of(from, row.entries.iter().map(|(to, value)| (*to, value))))
            .collect()
    }

    fn column_sums(&self) -> Vec<Sum> {
        let mut columns = vec![Vec::new(); self.states()];
        for (from, row) in self.rows.iter().enumerate() {
            for (to, value) in &row.entries {
                columns[*to].push((from, value));
            }
        }
        let columns = columns.iter().enumerate();
        columns
            .map(|(to, column)| Sum::of(to, column.iter().copied()))
            .collect()
    }

    fn check_rows(
        &mut self,
        mut sums: Vec<Sum>,
        time: Time,
        shape: Shape,
        may_be_rates: bool,
    ) -> Result<()> {
        let by_columns = |builder: &Self, sums: &[Sum]| match shape {
            Shape::Matrix => transpose_advice(sums, &builder.column_sums(), time, builder.reading),
            Shape::List => None,
        };
        if self.reading.normalize {
            self.notes.warnings.extend(by_columns(self, &sums));
            if time == Time::Continuous {
                return Ok(());
            }
            self.divide_rows(&sums)?;
            sums = self.row_sums();
        }
        let mut rounding = None;
        for (state, sum) in sums.iter().enumerate() {
            let Some(line) = self.rows[state].line else {
                continue;
            };
            let place = || match self.reading.transpose {
                true => format!("the column of {}", self.called(state)),
                false => format!("line {line}: the row of {}", self.called(state)),
            };
            let advice =
                || by_columns(self, &sums).unwrap_or_else(|| row_advice(&sums, time, may_be_rates));
            sum.check(time, self.reading, &mut rounding, place, advice)?;
        }
        if rounding.is_some() && time == Time::Discrete {
            self.recompute_self_loops(&sums);
        }
        self.notes.rounding = rounding;
        Ok(())
    }

    fn divide_rows(&mut self, sums: &[Sum]) -> Result<()> {
        self.denominator = Default::default();
        for (row, sum) in self.rows.iter_mut().zip(sums) {
            if sum.is_empty() {
                continue;
            }
            let scale = sum.value().recip();
            for (_, value) in &mut row.entries {
                *value *= &scale;
                self.denominator.admit(value)?;
            }
        }
        Ok(())
    }

    /// The generator has no use for a self-loop, but a reward may be earned on it.
    fn recompute_self_loops(&mut self, sums: &[Sum]) {
        for (state, (row, sum)) in self.rows.iter_mut().zip(sums).enumerate() {
            let rest = Rational::one() - &sum.others;
            if rest.is_positive() && !sum.diagonal.is_zero() {
                let scale = rest / &sum.diagonal;
                for (_, value) in row.entries.iter_mut().filter(|(to, _)| *to == state) {
                    *value *= &scale;
                }
            }
        }
    }
}

fn normalized_rates() -> Error {
    Error::input("these are a CTMC's rates, which have no sum to meet; leave out --normalize")
}
