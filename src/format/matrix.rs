//! A square matrix in a table, perhaps under a title, with a header row and an index column.

use std::collections::HashMap;

use num_traits::{One, Zero};

use super::draft::{Draft, FiniteChain, Time, total};
use super::numbers::{Numbers, is_numeric};
use super::table::{Row, Table};
use crate::error::{Error, Result};

/// Where the matrix lies in its table.
struct Layout<'a> {
    rows: &'a [Row],
    /// The column of the first entry.
    left: usize,
    /// What the header row and the index column call the states; either may be empty.
    column_names: Vec<&'a str>,
    row_names: Vec<&'a str>,
}

pub fn read(text: &str, asked: Option<Time>) -> Result<(FiniteChain, Vec<String>)> {
    let Table { rows, numbers } = Table::parse(text)?;
    let layout = Layout::find(&rows, &numbers)?;
    let mut draft = Draft::default();
    draft.grow(layout.rows.len())?;
    let targets = layout.targets();
    for (from, row) in layout.rows.iter().enumerate() {
        for (column, &to) in (layout.left..).zip(&targets) {
            let value = match row.cell(column) {
                "0" => continue,
                "" => Err(Error::input("the cell is empty; write 0 for no transition")),
                cell => numbers.read(cell),
            };
            (value.and_then(|value| draft.add_entry(row.line, from, to, value)))
                .map_err(|error| error.at(format!("line {}, column {}", row.line, column + 1)))?;
        }
    }
    let mut names = [layout.row_names, layout.column_names].into_iter();
    let named = names.find(|names| !names.is_empty() && !is_numbering(names, &numbers));
    draft.names = named.into_iter().flatten().map(str::to_owned).collect();
    draft.finish_matrix(asked)
}

/// Whether the cells count up from 0 or from 1.
fn is_numbering(cells: &[&str], numbers: &Numbers) -> bool {
    let counts_from =
        |first| (cells.iter().zip(first..)).all(|(cell, n)| numbers.count(cell) == Ok(n));
    counts_from(0) || counts_from(1)
}

impl<'a> Layout<'a> {
    fn find(table: &'a [Row], numbers: &Numbers) -> Result<Self> {
        let (above, mut rows) = table.split_at(first_row(table)?);
        let width = rows[0].width();
        let is_margin = |column| rows.iter().all(|row| row.cell(column).is_empty());
        let margin = (0..width).take_while(|&column| is_margin(column)).count();
        if let Some(row) = rows.iter().find(|row| row.width() != width) {
            return Err(Error::input(format!(
                "line {} has {} cells, but line {} has {width}: a row is cut short, or is not part of the matrix",
                row.line,
                row.width(),
                rows[0].line
            )));
        }
        let column = |rows: &'a [Row]| rows.iter().map(|row| row.cell(margin)).collect::<Vec<_>>();
        let mut header = above.last();
        // A header of numbers looks like one more row.
        let corner = rows[0].cell(margin);
        let has_corner = corner.is_empty() || (!is_numeric(corner) && rows.len() == width - margin);
        let top: Vec<&str> = rows[0]
            .cells()
            .skip(margin + usize::from(has_corner))
            .collect();
        let names_the_rows = has_corner && top == column(&rows[1..]);
        if rows.len() == top.len() + 1
            && !top.is_empty()
            && (names_the_rows || is_numbering(&top, numbers))
        {
            (header, rows) = (Some(&rows[0]), &rows[1..]);
        }
        let (size, index) = (rows.len(), column(rows));
        let header_cells = header.into_iter().flat_map(Row::cells).skip(margin);
        let mut column_names: Vec<&str> = header_cells.collect();
        if column_names.len() == size + 1 {
            column_names.remove(0);
        }
        if column_names.len() != size || column_names.contains(&"") {
            column_names.clear();
        }
        let has_index = width - margin == size + 1
            && (!index.iter().all(|cell| is_numeric(cell))
                || index == column_names
                || (is_numbering(&index, numbers) && !could_be_cut_short(rows, margin, numbers)));
        let left = margin + usize::from(has_index);
        if width - left != size {
            let entries = width - margin - usize::from(!is_numeric(index[0]));
            let cause = if size < entries {
                "; is the file cut short?"
            } else {
                ""
            };
            return Err(Error::input(format!(
                "the matrix on lines {} to {} is not square: it has {size} rows of {entries} entries{cause}",
                rows[0].line,
                rows[size - 1].line,
            )));
        }
        Ok(Self {
            rows,
            left,
            column_names,
            row_names: if has_index { index } else { Vec::new() },
        })
    }

    /// The state of each column: by name where the rows have the same names, else in order.
    fn targets(&self) -> Vec<usize> {
        let mut states: HashMap<&str, usize> = self.row_names.iter().copied().zip(0..).collect();
        let named: Vec<usize> = (self.column_names.iter())
            .filter_map(|name| states.remove(name))
            .collect();
        match named.len() == self.rows.len() {
            true => named,
            false => (0..self.rows.len()).collect(),
        }
    }
}

/// The first row that is neither a title nor a header of words.
fn first_row(table: &[Row]) -> Result<usize> {
    let last = table.iter().rfind(|row| row.has_number());
    let last = last.ok_or_else(|| Error::input("there is no matrix: no row has a number"))?;
    let is_title = |row: &Row| {
        let starts_with_number = row
            .cells()
            .find(|cell| !cell.is_empty())
            .is_some_and(is_numeric);
        !row.has_number() || (!starts_with_number && row.width() < last.width())
    };
    Ok(table.iter().take_while(|row| is_title(row)).count())
}

/// Whether these could be the rows of a larger matrix, whose first column only looks like an index.
fn could_be_cut_short(rows: &[Row], margin: usize, numbers: &Numbers) -> bool {
    let sum = |row: &Row| {
        let values: Result<Vec<_>> = row
            .cells()
            .skip(margin)
            .map(|cell| numbers.read(cell))
            .collect();
        values.ok().map(|values| total(values.iter()))
    };
    // With an index, the third row's sum would be at least 2.
    rows.len() <= 2
        && (rows
            .iter()
            .all(|row| sum(row).is_some_and(|sum| sum.is_one()))
            || rows
                .iter()
                .all(|row| sum(row).is_some_and(|sum| sum.is_zero())))
}
