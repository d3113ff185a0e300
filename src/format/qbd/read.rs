//! The entries of a QBD file, from its JSON.

use indexmap::{IndexMap, IndexSet};
use num_traits::Zero;
use serde_json::value::RawValue;

use super::json::{items, members};
use super::{Block, Entry, place};
use crate::chain::{LevelFunction, MAX_PHASES, MAX_STATES};
use crate::error::{Error, ErrorKind, Result};
use crate::format::builder::ChainBuilder;
use crate::format::numbers::{CommonDenominator, Numbers, is_numeric};
use crate::format::text::quoted;
use crate::number::Vector;

#[derive(Default)]
pub struct Reader {
    numbers: Numbers,
    pub expressions: IndexSet<String>,
    entries: usize,
    denominator: CommonDenominator,
}

impl Reader {
    pub fn block(&mut self, name: &'static str, value: &RawValue) -> Result<Block> {
        let limit = if name.starts_with("boundary") {
            MAX_STATES
        } else {
            MAX_PHASES
        };
        let (mut rows, mut columns, mut is_flat) = (Vec::new(), None, true);
        for (from, row) in items(name, value, limit)?.into_iter().enumerate() {
            is_flat &= !row.get().starts_with('[');
            let cells = items(name, row, limit)?;
            let width = *columns.get_or_insert(cells.len());
            if cells.len() != width {
                return Err(Error::input(format!(
                    "row {} of `{name}` has {} entries, but row 1 has {width}",
                    from + 1,
                    cells.len()
                )));
            }
            let mut entries = Vec::new();
            for (to, cell) in cells.into_iter().enumerate() {
                let entry = self
                    .entry(cell.get())
                    .map_err(|error| error.at(place(name, from, to)))?;
                entries.extend(entry.map(|entry| (to, entry)));
            }
            self.entries = ChainBuilder::check_transitions(self.entries + entries.len())?;
            rows.push(entries);
        }
        let columns = columns.unwrap_or(0);
        Ok(Block {
            name,
            columns,
            is_flat,
            rows,
        })
    }

    /// Name → `{"boundary": […], "phase": […], "per_level": […]}`. A list left out is zero.
    pub fn rewards(
        &mut self,
        value: &RawValue,
        boundary: usize,
        phases: usize,
    ) -> Result<IndexMap<String, LevelFunction>> {
        let object = |value: &'_ RawValue| match value.get().starts_with('{') {
            true => Ok(()),
            false => Err(Error::input(
                "`rewards` maps each name to an object of lists",
            )),
        };
        object(value)?;
        let mut rewards = IndexMap::new();
        for (name, parts) in members(value.get())? {
            object(parts)?;
            let mut lists = [boundary, phases, phases].map(Vector::zeros);
            for (key, list) in members(parts.get())? {
                let at = |error: Error| {
                    error.at(format!("the reward {}, {}", quoted(&name), quoted(&key)))
                };
                let mut keys = ["boundary", "phase", "per_level"].into_iter();
                let part = keys.position(|known| key.trim().eq_ignore_ascii_case(known));
                let part = part.ok_or_else(|| {
                    at(Error::input(
                        "the lists are `boundary`, `phase` and `per_level`",
                    ))
                })?;
                lists[part] = self.list(list, lists[part].len()).map_err(at)?;
            }
            let [table, constant, slope] = lists;
            let polynomial = vec![constant, slope];
            if rewards
                .insert(name.clone(), LevelFunction { table, polynomial })
                .is_some()
            {
                return Err(Error::input(format!(
                    "the reward {} is given twice",
                    quoted(&name)
                )));
            }
        }
        Ok(rewards)
    }

    fn list(&mut self, value: &RawValue, length: usize) -> Result<Vector> {
        let cells = items("rewards", value, MAX_STATES)?;
        if cells.len() != length {
            return Err(Error::input(format!(
                "it has {} entries, but needs {length}",
                cells.len()
            )));
        }
        let values = cells
            .iter()
            .map(|cell| self.numbers.read(cell.get().trim_matches('"')));
        self.denominator.vector(values.collect::<Result<_>>()?)
    }

    /// A JSON number is read from its digits, never through a float.
    fn entry(&mut self, json: &str) -> Result<Option<Entry>> {
        let value = match json {
            "0" | "\"0\"" => return Ok(None),
            _ if json.starts_with('"') => {
                let text: String = serde_json::from_str(json).map_err(Error::input)?;
                match self.numbers.read(text.trim()) {
                    Err(error) if error.kind() == ErrorKind::Input && !is_ambiguous(&text) => {
                        return Ok(Some(Entry::Expression(
                            self.expressions.insert_full(text).0,
                        )));
                    }
                    value => value?,
                }
            }
            _ => self.numbers.read(json)?,
        };
        Ok((!value.is_zero()).then_some(Entry::Number(value)))
    }
}

/// A number with a comma that failed to read is not to be tried as an expression.
fn is_ambiguous(text: &str) -> bool {
    text.contains(',') && is_numeric(text)
}
