//! The blocks of a QBD in JSON.

mod json;
mod parametric;
mod read;
mod rows;
mod station;

pub use station::StationFile;

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};
use num_traits::Signed;

use super::numbers::CommonDenominator;
use super::reading::{Reading, Time};
use super::sums::{Notes, Rounding};
use super::text::quoted;
use crate::chain::{Blocks, LevelFunction, Qbd, Rates};
use crate::error::{Error, Result};
use crate::number::{Rational, short_fraction};

const BLOCKS: [&str; 6] = [
    "boundary",
    "boundary_up",
    "boundary_down",
    "down",
    "local",
    "up",
];
/// What BuTools calls the blocks: backward, local and forward, with a 0 at the boundary.
const LETTERS: [&str; 6] = ["l0", "f0", "b0", "b", "l", "f"];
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
    reading: Reading,
}

#[derive(Clone, Debug)]
struct Block {
    name: &'static str,
    columns: usize,
    /// Written as one flat list, as MATLAB writes both a row and a column. It is held as a column.
    is_flat: bool,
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
    pub(super) fn read(name: &str, text: &str, reading: Reading) -> Result<(Self, Notes)> {
        reading.refuse_transpose()?;
        let mut reader = read::Reader::default();
        let (mut found, mut rewards, mut warnings) = (HashMap::new(), None, Vec::new());
        let members = json::members(text)?;
        let keys = Vec::from_iter(members.iter().map(|(key, _)| plain(key)));
        let spellings = spellings(&keys)?;
        for ((key, value), plain) in members.into_iter().zip(keys) {
            let is_spelt = |&block: &usize| [BLOCKS[block], spellings[block]].contains(&&*plain);
            if let Some(name) = (0..BLOCKS.len()).find(is_spelt).map(|block| BLOCKS[block]) {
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
                    "the block `{repeating}` is missing; a QBD has `down`, `local`, `up` and `boundary`, \
                     and a finite chain in JSON is a bare list of rows"
                ))
            })
        };
        let mut blocks = Blocks {
            down: block("down")?,
            local: block("local")?,
            up: block("up")?,
            boundary: block("boundary")?,
            boundary_up: block("boundary_up")?,
            boundary_down: block("boundary_down")?,
        };
        if blocks.boundary.rows.len() == 1 {
            blocks.boundary_up.make_row();
        }
        if blocks.local.rows.len() == 1 {
            blocks.boundary_down.make_row();
        }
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
            reading,
        };
        let rounding = match file.expressions.is_empty() {
            true => file.matrices(&not_a_number)?.2,
            false => None,
        };
        Ok((
            file,
            Notes {
                warnings,
                rounding,
                ..Notes::default()
            },
        ))
    }

    /// The distinct entries that are not numbers.
    pub fn expressions(&self) -> &IndexSet<String> {
        &self.expressions
    }

    /// The entries that are not numbers, of `up` and of the other moves between high levels.
    pub fn rising_and_other_expressions(&self) -> [Vec<&str>; 2] {
        let of = |block: &Block| {
            let cells = block.rows.iter().enumerate().flat_map(|(from, row)| {
                row.iter()
                    .filter(move |(to, _)| from != *to || block.name != "local")
            });
            Vec::from_iter(cells.filter_map(|(_, entry)| match entry {
                Entry::Expression(index) => Some(self.expressions[*index].as_str()),
                Entry::Number(_) => None,
            }))
        };
        let Blocks {
            up, down, local, ..
        } = &self.blocks;
        [of(up), [of(down), of(local)].concat()]
    }

    /// The chain and its kind of time, where `evaluate` gives the value of each entry that is not a number.
    pub fn chain(&self, evaluate: &dyn Fn(&str) -> Result<Rational>) -> Result<(Qbd, Time)> {
        let built = (self.matrices(evaluate)).and_then(|(matrices, time, _)| {
            let blocks = try_map(&matrices, |matrix| rates(&matrix.rows, matrix.columns))?;
            Ok((Qbd::new(blocks)?, time))
        });
        built.map_err(|error| error.at(&self.name))
    }

    /// The chain of a file whose entries are all numbers.
    #[cfg(test)]
    pub fn build_plain(&self) -> Result<Qbd> {
        Ok(self.chain(&not_a_number)?.0)
    }

    /// The blocks with their values, once their rows are checked.
    fn matrices(
        &self,
        evaluate: &dyn Fn(&str) -> Result<Rational>,
    ) -> Result<(Blocks<Matrix>, Time, Option<Rounding>)> {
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
        let mut matrices = try_map(&self.blocks, &mut evaluated)?;
        let is_written_out = self.expressions.is_empty();
        let (time, rounding) = rows::check(&mut matrices, self.reading, is_written_out)?;
        Ok((matrices, time, rounding))
    }
}

fn not_a_number(text: &str) -> Result<Rational> {
    Err(Error::input(format!(
        "{} is not a number; only a claim can give an expression its parameters",
        quoted(text)
    )))
}

/// A key without regard to case, spaces or hyphens.
fn plain(key: &str) -> String {
    key.trim().to_lowercase().replace([' ', '-'], "_")
}

/// What a file with these keys calls each of [`BLOCKS`].
fn spellings(keys: &[String]) -> Result<[&'static str; 6]> {
    let has = |name: &str| keys.iter().any(|key| key.replace('_', "") == name);
    if has("local") {
        return Ok(BLOCKS);
    }
    if has("a0") && has("a1") {
        return Err(Error::input(
            "the blocks are numbered A0, A1, …, and books differ on whether A0 goes up or down; \
             name them `down`, `local` and `up`, and those of level 0 `boundary`, `boundary_up` \
             and `boundary_down`",
        ));
    }
    Ok(LETTERS)
}

impl Block {
    /// Takes a flat list as one row.
    fn make_row(&mut self) {
        if self.is_flat {
            self.columns = self.rows.len();
            let cells = std::mem::take(&mut self.rows).into_iter().enumerate();
            let entries = cells.filter_map(|(to, mut cell)| Some((to, cell.pop()?.1)));
            self.rows = vec![entries.collect()];
        }
    }
}

/// A block whose entries all have their values.
struct Matrix {
    name: &'static str,
    columns: usize,
    rows: Vec<Vec<(usize, Rational)>>,
}

/// The positive entries, as moves.
fn rates(rows: &[Vec<(usize, Rational)>], columns: usize) -> Result<Rates> {
    let entries = rows.iter().enumerate().flat_map(|(from, row)| {
        let positive = row.iter().filter(|(_, value)| value.is_positive());
        positive.map(move |(to, value)| (from, *to, value.clone()))
    });
    Rates::new(rows.len(), columns, entries)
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
