//! The rule that rows sum: to 0 in a generator, and to 1 in a stochastic matrix.
//!
//! A chain is fixed by its entries off the diagonal, so the diagonal is a check on them. One that is
//! off by float rounding is recomputed, and any other miss is refused with the flag that fits it.

use num_traits::{One, Signed, Zero};

use super::reading::{Reading, Time};
use crate::error::{Error, Result};
use crate::number::{Enclosure, Rational, Vector, short_fraction, whole};

/// Float rounding moves a sum by at most one part in this many.
const FLOAT_ROUNDING: u32 = 1_000_000;
/// Rounding by hand, to two decimals or so, moves it by at most one part in this many.
pub const HAND_ROUNDING: u32 = 30;

/// The rows of a file that missed their sum by rounding, and whose diagonal was recomputed.
#[derive(Clone, Debug, PartialEq)]
pub struct Rounding {
    pub rows: usize,
    /// The largest miss, relative to 1 in a stochastic matrix and to the exit rate in a generator.
    pub largest_miss: Rational,
}

/// What the user should know about how a file was read.
#[derive(Debug, Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    pub rounding: Option<Rounding>,
    /// Whether nothing but the sums of its rows says that the chain is a DTMC.
    pub assumes_steps: bool,
}

impl Rounding {
    /// Counts one more row.
    pub(super) fn record(rounding: &mut Option<Self>, miss: Rational) {
        let (rows, largest_miss) = match rounding.take() {
            Some(seen) => (seen.rows + 1, seen.largest_miss.max(miss)),
            None => (1, miss),
        };
        *rounding = Some(Self { rows, largest_miss });
    }

    pub(super) fn warning(&self) -> String {
        let [_, miss] = Enclosure::from(self.largest_miss.clone()).decimal_ends(2);
        let rows = match self.rows {
            1 => "1 row misses its sum".to_owned(),
            rows => format!("{rows} rows miss their sum"),
        };
        format!(
            "{rows} by rounding (a relative {miss} at most), so the diagonal was recomputed \
             from the other entries; --strict refuses such a file"
        )
    }
}

/// The sum of rationals, with one reduction.
pub fn total<'a>(values: impl Iterator<Item = &'a Rational>) -> Rational {
    values.cloned().collect::<Vector>().sum()
}

fn is_within(miss: &Rational, parts: u32) -> bool {
    miss * whole(parts) <= Rational::one()
}

/// What a row of a matrix adds up to, or a column.
#[derive(Clone, Debug)]
pub struct Sum {
    pub diagonal: Rational,
    /// The entries off the diagonal, none of which is negative.
    pub others: Rational,
}

impl Sum {
    /// The sum of the entries `(column, value)`, where the column `own` is the diagonal.
    pub fn of<'a>(
        own: usize,
        entries: impl Iterator<Item = (usize, &'a Rational)> + Clone,
    ) -> Self {
        let part = |is_diagonal: bool| {
            let part = entries
                .clone()
                .filter(|(to, _)| (*to == own) == is_diagonal);
            total(part.map(|(_, value)| value))
        };
        Self {
            diagonal: part(true),
            others: part(false),
        }
    }

    pub fn value(&self) -> Rational {
        &self.diagonal + &self.others
    }

    pub fn is_empty(&self) -> bool {
        self.diagonal.is_zero() && self.others.is_zero()
    }

    /// Whether the diagonal is negative, as a generator's is. A tiny negative one in a row of probabilities,
    /// such as 1 − 0.3 − 0.7 in floats, does not count.
    pub fn is_of_generator(&self) -> bool {
        self.diagonal.is_negative()
            && !(is_within(&self.diagonal.abs(), FLOAT_ROUNDING)
                && is_within(&self.miss(Time::Discrete), 2))
    }

    /// The relative distance from the sum that a row must have.
    pub fn miss(&self, time: Time) -> Rational {
        match time {
            Time::Discrete => (self.value() - whole(1)).abs(),
            Time::Continuous if self.is_empty() => Rational::zero(),
            Time::Continuous => self.value().abs() / self.diagonal.abs().max(self.others.clone()),
        }
    }

    /// As [`Self::miss`], and a probability below 0 has missed by as much.
    fn fault(&self, time: Time) -> Rational {
        match time {
            Time::Discrete => self.miss(time).max(-&self.diagonal),
            Time::Continuous => self.miss(time),
        }
    }

    /// Whether the row sums, up to float rounding.
    pub fn fits(&self, time: Time) -> bool {
        is_within(&self.fault(time), FLOAT_ROUNDING)
    }

    /// Lets a row pass that sums, or that is off by rounding, which is then recorded.
    ///
    /// `place` names the row, and `advice` says what to do about a larger miss.
    pub fn check(
        &self,
        time: Time,
        reading: Reading,
        rounding: &mut Option<Rounding>,
        place: impl FnOnce() -> String,
        advice: impl FnOnce() -> String,
    ) -> Result<()> {
        let fault = self.fault(time);
        let advice = match is_within(&fault, FLOAT_ROUNDING) {
            _ if fault.is_zero() => return Ok(()),
            true if !reading.strict => {
                Rounding::record(rounding, fault);
                return Ok(());
            }
            true => "the miss is float rounding, which is forgiven without --strict".to_owned(),
            false => advice(),
        };
        let complaint = match self.miss(time).is_zero() {
            true => format!("has the negative probability {}", shown(&self.diagonal)),
            false => {
                let target = u8::from(time == Time::Discrete);
                format!("sums to {}, but must sum to {target}", shown(&self.value()))
            }
        };
        Err(Error::input(format!("{} {complaint}; {advice}", place())))
    }
}

/// A decimal where 40 digits say it all, as they do for a sum of short decimals; else a fraction.
fn shown(value: &Rational) -> String {
    let decimal = format!("{:.40}", Enclosure::from(value.clone()));
    match decimal.contains('…') {
        true => short_fraction(value),
        false => decimal,
    }
}

/// The largest miss of these sums, were each divided by `unit`.
fn worst(sums: &[Sum], time: Time, unit: u32) -> Rational {
    let scale = whole(unit).recip();
    let miss = |sum: &Sum| {
        let (diagonal, others) = (&sum.diagonal * &scale, &sum.others * &scale);
        Sum { diagonal, others }.miss(time)
    };
    let misses = sums.iter().filter(|sum| !sum.is_empty()).map(miss);
    misses.max().unwrap_or_else(Rational::zero)
}

/// The flags for a matrix whose columns sum, at least nearly, and better than its rows do.
///
/// Rows and columns are those that were read, so under `--transpose` they have changed places.
pub fn transpose_advice(
    rows: &[Sum],
    columns: &[Sum],
    time: Time,
    reading: Reading,
) -> Option<String> {
    // The unit 100 is for percentages that lack their sign.
    let unit = [1, 100].into_iter().find(|&unit| {
        let miss = worst(columns, time, unit);
        is_within(&miss, HAND_ROUNDING) && miss < worst(rows, time, unit)
    })?;
    let is_exact = unit == 1 && is_within(&worst(columns, time, 1), FLOAT_ROUNDING);
    let (lines, flags) = match (reading.transpose, is_exact || reading.normalize) {
        (false, true) => ("column", "pass --transpose"),
        (false, false) => ("column", "pass --transpose --normalize"),
        (true, true) => ("row", "leave out --transpose"),
        (true, false) => ("row", "pass --normalize in place of --transpose"),
    };
    let nearly = match is_within(&worst(columns, time, unit), FLOAT_ROUNDING) {
        true => "",
        false => "about ",
    };
    let target = unit * u32::from(time == Time::Discrete);
    Some(format!(
        "the {lines}s sum to {nearly}{target}, so if each {lines} holds the transitions out of a state, {flags}"
    ))
}

/// The flag for rows that do not sum. It names `--ctmc` only for entries that can be rates.
pub fn row_advice(rows: &[Sum], time: Time, may_be_rates: bool) -> String {
    let is_near = |unit| is_within(&worst(rows, time, unit), HAND_ROUNDING);
    let has_diagonal = rows.iter().any(|row| !row.diagonal.is_zero());
    match time {
        Time::Continuous => {
            "if the rates off the diagonal are right, pass --normalize to recompute the diagonal"
        }
        Time::Discrete if is_near(1) => {
            "if the entries are rounded, pass --normalize to divide each row by its sum"
        }
        Time::Discrete if may_be_rates && !has_diagonal => {
            "if the entries are rates, pass --ctmc; if they are counts of steps, pass --normalize"
        }
        Time::Discrete if rows.iter().any(|row| row.fits(time)) => {
            "other rows do, so check this one, or pass --normalize to divide each row by its sum"
        }
        Time::Discrete => {
            "if the entries are counts or percentages, pass --normalize to divide each row by its sum"
        }
    }
    .to_owned()
}
