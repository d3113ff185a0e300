//! Reads a user's stationary vector: a row, a column, a bracketed list, or a state beside each value.

use std::collections::{HashMap, HashSet};

use super::subject::Reported;
use crate::analysis::{Chain, Question, System};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::format::{Numbers, Row, Table, is_not_finite};

/// One value as it was written, with its line and perhaps its state.
struct Cell<'a> {
    line: usize,
    state: Option<&'a str>,
    text: &'a str,
}

impl<'a> Cell<'a> {
    fn of(row: &'a Row, state: Option<&'a str>, value: usize) -> Self {
        Self {
            line: row.line,
            state,
            text: row.cell(value),
        }
    }
}

/// Reads the cells of a bracketed list, in their order.
pub(super) fn read_list(list: &Table, system: &System) -> Result<Vec<Reported>> {
    let cells = list.rows.iter();
    let cells =
        cells.flat_map(|row| (0..row.width()).map(move |column| Cell::of(row, None, column)));
    reported(&Vec::from_iter(cells), &Numbers::default(), system)
}

pub(super) fn read_table(table: &Table, system: &System) -> Result<Vec<Reported>> {
    let is_value = |cell: &str| is_not_finite(cell) || table.numbers.read(cell).is_ok();
    // A data frame heads its index with a blank, and an unnamed column with 0.
    let is_header = |row: &Row| row.cell(0).is_empty() || !row.cells().last().is_some_and(is_value);
    let (states, lines) = (system.chain()?.states_through(0), table.rows.len());
    let numbers_columns = |row: &Row| {
        let fits = [(1, states + 1), (states, 2)].contains(&(row.width(), lines));
        let is_of_names = states > 2 && (row.width(), lines) == (states, 2);
        is_of_names
            || fits
                && row
                    .cells()
                    .zip(0_usize..)
                    .all(|(cell, column)| cell == column.to_string())
    };
    let header = table
        .rows
        .first()
        .filter(|row| is_header(row) || numbers_columns(row));
    let rows = &table.rows[usize::from(header.is_some())..];
    let widths = HashSet::<usize>::from_iter(rows.iter().map(Row::width));
    let cells: Vec<Cell> = match (rows, &Vec::from_iter(widths)[..]) {
        ([row], _) if row.width() > 1 => {
            let is_indexed = header.is_some_and(|names| names.cell(0).is_empty());
            let cell = |column| Cell::of(row, header.map(|names| names.cell(column)), column);
            (usize::from(is_indexed)..row.width()).map(cell).collect()
        }
        (_, [1]) => rows.iter().map(|row| Cell::of(row, None, 0)).collect(),
        (_, [2]) => rows
            .iter()
            .map(|row| Cell::of(row, Some(row.cell(0)), 1))
            .collect(),
        _ => {
            return Err(Error::input(
                "no line names a metric, and this is no stationary vector: that is one row, one column, \
                 or two columns with the states and their probabilities",
            ));
        }
    };
    reported(&cells, &table.numbers, system)
}

fn reported(cells: &[Cell], numbers: &Numbers, system: &System) -> Result<Vec<Reported>> {
    let states = states(cells, system.chain()?)?;
    let row = |(cell, state): (&Cell, usize)| {
        let value = (!is_not_finite(cell.text)).then(|| numbers.read(cell.text));
        let at_line = |error: Error| error.at(format_args!("line {}", cell.line));
        Ok(Reported {
            line: cell.line,
            instance: system.instance().clone(),
            question: Question::State(state),
            text: cell.text.to_owned(),
            value: value.transpose().map_err(at_line)?,
        })
    };
    cells.iter().zip(states).map(row).collect()
}

/// The state of each value: by its name, by its number from 0 or from 1, or by its place.
fn states(cells: &[Cell], chain: &dyn Chain) -> Result<Vec<usize>> {
    let (given, is_finite) = (cells.len(), chain.qbd().is_none());
    let count = chain.named_states();
    if given == 0 || given > count || (is_finite && given < count) {
        return Err(Error::input(match is_finite {
            true => format!("the vector has {given} entries, but the chain has {count} states"),
            false => format!(
                "a vector on an infinite chain has from 1 to {count} entries, and this has {given}"
            ),
        }));
    }
    if cells[0].state.is_none() {
        return Ok((0..given).collect());
    }
    let named = |name: &dyn Fn(usize) -> String| {
        let known = HashMap::<_, _>::from_iter((0..count).map(|state| (name(state), state)));
        let mut seen = HashSet::new();
        let find = |cell: &Cell| {
            let name = cell.state.unwrap_or_default();
            let found = known.get(name).filter(|&&state| seen.insert(state));
            found.copied().ok_or_else(|| {
                Error::input(format!(
                    "line {}: {} is no state, or comes twice; `exactq solve --distribution` lists them",
                    cell.line,
                    quoted(name)
                ))
            })
        };
        cells.iter().map(find).collect::<Result<Vec<_>>>()
    };
    // Only a vector that lists every state shows where its numbers start.
    let numbered = |first: usize| named(&|state| (state + first).to_string()).ok();
    named(&|state| chain.name(state)).or_else(|error| {
        numbered(0)
            .or_else(|| numbered(1))
            .filter(|_| is_finite)
            .ok_or(error)
    })
}
