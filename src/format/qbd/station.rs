//! The matrices of a MAP/PH/c queue in JSON.

use std::collections::HashMap;

use num_traits::{One, Signed, Zero};

use super::read::Reader;
use super::{Block, Entry, NOTES, json, place, plain, rates};
use crate::chain::Generator;
use crate::error::{Error, Result};
use crate::format::numbers::CommonDenominator;
use crate::format::reading::{Reading, Time};
use crate::format::sums::{Notes, Sum, total};
use crate::format::text::quoted;
use crate::number::Rational;
use crate::queue::MapPh;

/// Each part, under its own name and those of other books and tools.
const PARTS: [(&str, &[&str]); 5] = [
    ("D0", &["d0", "d_0"]),
    ("D1", &["d1", "d_1"]),
    ("alpha", &["alpha", "beta", "sigma"]),
    ("T", &["t", "s"]),
    ("c", &["c", "servers"]),
];

/// A MAP/PH/c queue as its file gives it.
#[derive(Clone, Debug)]
pub struct StationFile {
    pub laws: MapPh,
    /// None if the file leaves c open.
    pub servers: Option<Rational>,
}

type Rows = Vec<Vec<(usize, Rational)>>;

impl StationFile {
    /// Whether a JSON object has the first matrix of a MAP, and so is no QBD.
    pub(in crate::format) fn is_in(text: &str) -> bool {
        let is_first = |key: &str| PARTS[0].1.contains(&plain(key).as_str());
        json::members(text).is_ok_and(|members| members.iter().any(|(key, _)| is_first(key)))
    }

    pub(in crate::format) fn read(text: &str, reading: Reading) -> Result<(Self, Notes)> {
        reading.refuse_transpose()?;
        Time::Continuous.confirmed(reading.time)?;
        let (mut reader, mut found, mut notes) =
            (Reader::default(), HashMap::new(), Notes::default());
        for (key, value) in json::members(text)? {
            let plain = plain(&key);
            match PARTS.iter().find(|(_, names)| names.contains(&&*plain)) {
                Some(&(name, _)) if found.contains_key(name) => {
                    return Err(Error::input(format!("`{name}` is given twice")));
                }
                Some(&(name, _)) => drop(found.insert(name, reader.block(name, value)?)),
                None if NOTES.contains(&&*plain) => {}
                // Ignoring `D2` or `K` would solve another queue than was meant.
                None => {
                    return Err(Error::input(format!(
                        "the key {} is no part of a MAP/PH/c queue, which has `D0`, `D1`, `alpha`, `T` and `c`; \
                         --max-jobs bounds its buffer",
                        quoted(&key)
                    )));
                }
            }
        }
        let part = |name: &str| {
            let missing = || {
                Error::input(format!(
                    "`{name}` is missing; a MAP/PH/c queue has `D0`, `D1`, `alpha` and `T`"
                ))
            };
            found.get(name).ok_or_else(missing)
        };
        let phases = part("D0")?.rows.len();
        let (quiet, arriving) = (square(part("D0")?, phases)?, square(part("D1")?, phases)?);
        let phases = part("T")?.rows.len();
        let (serving, first) = (square(part("T")?, phases)?, list(part("alpha")?, phases)?);
        check_arrivals(&quiet, &arriving, reading, &mut notes)?;
        let laws = MapPh {
            ending: endings(&serving, reading, &mut notes)?,
            first: chances(first, reading, &mut notes)?,
            quiet: rates(&quiet, quiet.len())?,
            arriving: rates(&arriving, arriving.len())?,
            serving: rates(&serving, serving.len())?,
        };
        check_that_service_ends(&laws)?;
        let servers = found.get("c").map(|block| list(block, 1)).transpose()?;
        let servers = servers.map(|mut servers| servers.remove(0));
        Ok((Self { laws, servers }, notes))
    }
}

/// Only the diagonals of D0 and T may be negative, and they may not be positive.
fn numbers(block: &Block) -> Result<Rows> {
    let mut denominator = CommonDenominator::default();
    let mut number = |from: usize, (to, entry): &(usize, Entry)| {
        let is_diagonal = from == *to && matches!(block.name, "D0" | "T");
        let fault = match entry {
            Entry::Expression(_) => {
                "it is no number; for rates with parameters, write the queue in the PRISM language"
            }
            Entry::Number(value) if value.is_negative() == is_diagonal => {
                return denominator.admit(value).map(|()| (*to, value.clone()));
            }
            _ if is_diagonal => "a diagonal entry must be negative",
            _ => "it is negative",
        };
        Err(Error::input(fault).at(place(block.name, from, *to)))
    };
    let rows = block.rows.iter().enumerate();
    rows.map(|(from, row)| row.iter().map(|entry| number(from, entry)).collect())
        .collect()
}

fn square(block: &Block, size: usize) -> Result<Rows> {
    let (name, rows, columns) = (block.name, block.rows.len(), block.columns);
    match (rows, columns) == (size, size) && size > 0 {
        true => numbers(block),
        false => Err(Error::input(format!(
            "`{name}` is {rows} × {columns}, but must be {0} × {0}",
            size.max(1)
        ))),
    }
}

/// A row or a column.
fn list(block: &Block, length: usize) -> Result<Vec<Rational>> {
    let (name, rows, columns) = (block.name, block.rows.len(), block.columns);
    if (rows.min(columns), rows.max(columns)) != (1, length) {
        return Err(Error::input(format!(
            "`{name}` is {rows} × {columns}, but must be 1 × {length}"
        )));
    }
    let mut values = vec![Rational::zero(); length];
    for (row, entries) in numbers(block)?.into_iter().enumerate() {
        for (column, value) in entries {
            values[row + column] = value;
        }
    }
    Ok(values)
}

fn sum_of(rows: &Rows, row: usize) -> Sum {
    Sum::of(row, rows[row].iter().map(|(to, value)| (*to, value)))
}

fn check_arrivals(
    quiet: &Rows,
    arriving: &Rows,
    reading: Reading,
    notes: &mut Notes,
) -> Result<()> {
    for row in (0..quiet.len()).filter(|_| !reading.normalize) {
        let mut sum = sum_of(quiet, row);
        sum.others += sum_of(arriving, row).value();
        let place = || format!("row {} of `D0` + `D1`", row + 1);
        let advice = || {
            "if the other entries are right, pass --normalize to recompute the diagonal of `D0`"
                .into()
        };
        sum.check(
            Time::Continuous,
            reading,
            &mut notes.rounding,
            place,
            advice,
        )?;
    }
    Ok(())
}

/// The exit rates −T·1. One that is negative only by rounding is taken as 0.
fn endings(serving: &Rows, reading: Reading, notes: &mut Notes) -> Result<Vec<Rational>> {
    let ending = |row: usize| {
        let sum = sum_of(serving, row);
        if sum.value().is_positive() {
            let place = || format!("row {} of `T`", row + 1);
            let advice = || "it may also sum to less, by the rate at which a service ends".into();
            sum.check(
                Time::Continuous,
                reading,
                &mut notes.rounding,
                place,
                advice,
            )?;
        }
        Ok((-sum.value()).max(Rational::zero()))
    };
    (0..serving.len()).map(ending).collect()
}

fn chances(first: Vec<Rational>, reading: Reading, notes: &mut Notes) -> Result<Vec<Rational>> {
    let sum = Sum {
        diagonal: Rational::zero(),
        others: total(first.iter()),
    };
    if !reading.normalize || sum.is_empty() {
        let advice = || {
            "a service that takes no time is not supported, and --normalize divides `alpha` by its sum".into()
        };
        sum.check(
            Time::Discrete,
            reading,
            &mut None,
            || "`alpha`".into(),
            advice,
        )?;
        let warning = "`alpha` misses 1 by rounding, and was divided by its sum; --strict refuses such a file";
        notes
            .warnings
            .extend((!sum.others.is_one()).then(|| warning.to_owned()));
    }
    Ok(first.iter().map(|chance| chance / &sum.others).collect())
}

fn check_that_service_ends(laws: &MapPh) -> Result<()> {
    let done = laws.ending.len();
    let within = laws.serving.entries();
    let within = within.map(|(from, to, rate)| (from, to, rate.clone()));
    let ends = laws.ending.iter().enumerate();
    let ends = ends.map(|(from, rate)| (from, done, rate.clone()));
    match Generator::new(done + 1, within.chain(ends))?.closed_classes()[0][0] {
        phase if phase == done => Ok(()),
        phase => Err(Error::input(format!(
            "`T` is singular: a service in phase {} never ends",
            phase + 1
        ))),
    }
}
