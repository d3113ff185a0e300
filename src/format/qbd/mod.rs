//! The blocks of a QBD in JSON.

mod json;
mod read;

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use num_traits::{One, Signed, Zero};

use super::draft::{Time, rounding_advice, total};
use super::numbers::CommonDenominator;
use super::text::quoted;
use crate::chain::{Blocks, LevelFunction, Qbd, Rates};
use crate::error::{Error, Result};
use crate::number::{Rational, order, short_fraction};

const BLOCKS: [&str; 6] = [
    "boundary",
    "boundary_up",
    "boundary_down",
    "down",
    "local",
    "up",
];
/// Keys that describe the chain to a person.
const NOTES: [&str; 6] = [
    "model",
    "name",
    "description",
    "comment",
    "boundary_states",
    "phases",
];

/// A QBD as its file gives it. Entries that are not numbers await their values.
#[derive(Clone, Debug)]
pub struct QbdFile {
    name: String,
    blocks: Blocks<Block>,
    expressions: IndexSet<String>,
    pub rewards: IndexMap<String, LevelFunction>,
    asked: Option<Time>,
}

#[derive(Clone, Debug)]
struct Block {
    name: &'static str,
    columns: usize,
    /// The entries that are not zero, by column.
    rows: Vec<Vec<(usize, Entry)>>,
}

#[derive(Clone, Debug)]
enum Entry {
    Number(Rational),
    /// An index into the file's expressions.
    Expression(usize),
}

impl QbdFile {
    /// The file, and what the user should know about it. `name` starts the errors of `build`.
    pub(super) fn read(name: &str, text: &str, asked: Option<Time>) -> Result<(Self, Vec<String>)> {
        let mut reader = read::Reader::default();
        let (mut found, mut rewards, mut warnings) = (HashMap::new(), None, Vec::new());
        for (key, value) in json::members(text)? {
            let plain = key.trim().to_lowercase().replace([' ', '-'], "_");
            if let Some(name) = BLOCKS.into_iter().find(|&name| name == plain) {
                if found.insert(name, reader.block(name, value)?).is_some() {
                    return Err(Error::input(format!("the block `{name}` is given twice")));
                }
            } else if plain == "rewards" {
                rewards = Some(value);
            } else if plain == "witness" {
                return Err(Error::input(
                    "this is a certificate; check it with `exactq verify`",
                ));
            } else if !NOTES.contains(&plain.as_str()) {
                warnings.push(format!(
                    "the key {} is no block, and is ignored",
                    quoted(&key)
                ));
            }
        }
        let block = |name: &str| {
            let repeating = name.strip_prefix("boundary_").unwrap_or(name);
            let block = found.get(name).or_else(|| found.get(repeating)).cloned();
            block.ok_or_else(|| {
                Error::input(format!(
                    "the block `{repeating}` is missing; a QBD has `down`, `local`, `up` and `boundary`"
                ))
            })
        };
        let blocks = Blocks {
            down: block("down")?,
            local: block("local")?,
            up: block("up")?,
            boundary: block("boundary")?,
            boundary_up: block("boundary_up")?,
            boundary_down: block("boundary_down")?,
        };
        check_shapes(&blocks)?;
        let sizes = (blocks.boundary.rows.len(), blocks.local.rows.len());
        let rewards = rewards
            .map(|value| reader.rewards(value, sizes.0, sizes.1))
            .transpose()?;
        let file = Self {
            rewards: rewards.unwrap_or_default(),
            name: name.to_owned(),
            blocks,
            expressions: reader.expressions,
            asked,
        };
        Ok((file, warnings))
    }

    /// The distinct entries that are not numbers.
    pub fn expressions(&self) -> &IndexSet<String> {
        &self.expressions
    }

    /// The chain, where `evaluate` gives the value of each entry that is not a number.
    pub fn build(&self, evaluate: &dyn Fn(&str) -> Result<Rational>) -> Result<Qbd> {
        self.evaluated(evaluate)
            .map_err(|error| error.at(&self.name))
    }

    /// The chain of a file whose entries are all numbers.
    pub fn build_plain(&self) -> Result<Qbd> {
        self.build(&|text| {
            Err(Error::input(format!(
                "{} is not a number; only a claim can give an expression its parameters",
                quoted(text)
            )))
        })
    }

    fn evaluated(&self, evaluate: &dyn Fn(&str) -> Result<Rational>) -> Result<Qbd> {
        let mut values: Vec<Option<Rational>> = vec![None; self.expressions.len()];
        let mut denominator = CommonDenominator::default();
        let mut evaluated = |block: &Block| {
            let mut rows = vec![Vec::new(); block.rows.len()];
            for (from, row) in block.rows.iter().enumerate() {
                for (to, entry) in row {
                    let at = |error: Error| error.at(place(block.name, from, *to));
                    let value = match entry {
                        Entry::Number(value) => value,
                        Entry::Expression(index) => match &mut values[*index] {
                            Some(value) => value,
                            unknown => {
                                unknown.insert(evaluate(&self.expressions[*index]).map_err(at)?)
                            }
                        },
                    };
                    let is_diagonal = from == *to && matches!(block.name, "boundary" | "local");
                    if value.is_negative() && !is_diagonal {
                        let rate = short_fraction(value);
                        return Err(at(Error::input(format!("the rate {rate} is negative"))));
                    }
                    denominator.admit(value)?;
                    rows[from].push((*to, value.clone()));
                }
            }
            let (name, columns) = (block.name, block.columns);
            Ok(Matrix {
                name,
                columns,
                rows,
            })
        };
        let matrices = try_map(&self.blocks, &mut evaluated)?;
        check_sums(&matrices, self.asked)?;
        Qbd::new(try_map(&matrices, Matrix::rates)?)
    }
}

/// A block whose entries all have their values.
struct Matrix {
    name: &'static str,
    columns: usize,
    rows: Vec<Vec<(usize, Rational)>>,
}

impl Matrix {
    fn rates(&self) -> Result<Rates> {
        let entries = self.rows.iter().enumerate().flat_map(|(from, row)| {
            let positive = row.iter().filter(|(_, value)| value.is_positive());
            positive.map(move |(to, value)| (from, *to, value.clone()))
        });
        Rates::new(self.rows.len(), self.columns, entries)
    }
}

fn try_map<Old, New>(
    blocks: &Blocks<Old>,
    mut convert: impl FnMut(&Old) -> Result<New>,
) -> Result<Blocks<New>> {
    Ok(Blocks {
        down: convert(&blocks.down)?,
        local: convert(&blocks.local)?,
        up: convert(&blocks.up)?,
        boundary: convert(&blocks.boundary)?,
        boundary_up: convert(&blocks.boundary_up)?,
        boundary_down: convert(&blocks.boundary_down)?,
    })
}

fn place(block: &str, row: usize, column: usize) -> String {
    format!("`{block}`, row {}, column {}", row + 1, column + 1)
}

fn check_shapes(blocks: &Blocks<Block>) -> Result<()> {
    let size = |level| {
        [&blocks.boundary, &blocks.local][usize::from(level > 0)]
            .rows
            .len()
    };
    Qbd::check_size(size(0) as u128, size(1) as u128)?;
    for level in [2, 0, 1] {
        for (target, block) in blocks.leaving(level) {
            let (rows, columns) = (block.rows.len(), block.columns);
            let (height, width) = (size(level), size(target));
            if (rows, columns) != (height, width) {
                let advice = match level < 2 && !block.name.starts_with("boundary") {
                    true => "; a level 0 of another size needs `boundary_up` and `boundary_down`",
                    false => "",
                };
                return Err(Error::input(format!(
                    "the block `{}` is {rows} × {columns}, but must be {height} × {width}{advice}",
                    block.name
                )));
            }
        }
    }
    Ok(())
}

/// Each state's row sums to 0, or to 1 if no entry is negative and time is thus discrete.
fn check_sums(blocks: &Blocks<Matrix>, asked: Option<Time>) -> Result<()> {
    let mut entries = blocks
        .local
        .rows
        .iter()
        .chain(&blocks.boundary.rows)
        .flatten();
    let (target, advice) = match entries.any(|(_, value)| value.is_negative()) {
        true => (
            Time::Continuous
                .confirmed(asked)
                .map(|_| Rational::zero())?,
            "",
        ),
        false if asked == Some(Time::Continuous) => return Ok(()),
        false => (
            Rational::one(),
            "; if the entries are rates, give the diagonals or pass --ctmc",
        ),
    };
    for level in [2, 0, 1] {
        let leaving: Vec<&Matrix> = blocks
            .leaving(level)
            .into_iter()
            .map(|pair| pair.1)
            .collect();
        for row in 0..leaving[0].rows.len() {
            let entries = leaving.iter().flat_map(|block| &block.rows[row]);
            let sum = total(entries.map(|(_, value)| value));
            if order(&sum, &target).is_ne() {
                let names: Vec<String> = leaving
                    .iter()
                    .map(|block| format!("`{}`", block.name))
                    .collect();
                return Err(Error::input(format!(
                    "row {} of {} sums to {}, but must sum to {target}{}{advice}",
                    row + 1,
                    names.join(" + "),
                    short_fraction(&sum),
                    rounding_advice(&sum, &target)
                )));
            }
        }
    }
    Ok(())
}
