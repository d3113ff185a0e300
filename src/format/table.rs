//! Tables as spreadsheets and scripts save them, whatever the separator.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::numbers::{Numbers, is_numeric};
use crate::error::{Error, Result};

/// The most lines in a table.
const MAX_ROWS: usize = 1_000_000;
/// The most cells in a table.
const MAX_CELLS: usize = 10_000_000;

/// The rows of a table, without blank rows and comments.
pub struct Table {
    pub rows: Vec<Row>,
    pub numbers: Numbers,
}

/// Trimmed cells, up to the last that is not empty.
pub struct Row {
    pub line: usize,
    /// The number of cells as written, with the empty ones at the end.
    pub written: usize,
    cells: StringRecord,
}

impl Row {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        // The CSV reader leaves the quotes on a cell that follows a space.
        let cell = self.cells.get(column).unwrap_or_default();
        cell.trim_matches('"').trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// Nothing for a row whose cells are all empty.
    fn new(line: usize, mut cells: StringRecord) -> Option<Self> {
        let written = cells.len();
        let last = (0..written).rfind(|&column| !cells[column].is_empty())?;
        cells.truncate(last + 1);
        Some(Self {
            line,
            written,
            cells,
        })
    }

    /// Puts an empty cell first.
    pub(super) fn indent(&mut self) {
        self.cells = [""].into_iter().chain(&self.cells).collect();
        self.written += 1;
    }

    pub(super) fn truncate(&mut self, cells: usize) {
        self.cells.truncate(cells);
        self.written = self.written.min(cells);
    }
}

/// A table from cells that come one by one.
#[derive(Default)]
pub(super) struct TableBuilder {
    rows: Vec<Row>,
    row: StringRecord,
    line: usize,
    cells: usize,
}

impl TableBuilder {
    pub fn push(&mut self, line: usize, cell: &str) -> Result<()> {
        if self.row.is_empty() {
            self.line = line;
        }
        self.row.push_field(cell.trim());
        self.cells += 1;
        check_counts(self.rows.len(), self.cells)
    }

    pub fn end_row(&mut self) {
        if self.is_in_row() {
            (self.rows).extend(Row::new(self.line, std::mem::take(&mut self.row)));
        }
    }

    pub fn is_in_row(&self) -> bool {
        !self.row.is_empty()
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn has_numbers(&self) -> bool {
        self.rows.iter().flat_map(Row::cells).any(is_numeric)
    }

    pub fn finish(self) -> Table {
        let numbers = Numbers::survey(self.rows.iter().flat_map(Row::cells), false);
        let rows = self.rows;
        Table { rows, numbers }
    }
}

impl Table {
    /// Cells may be separated by commas, semicolons, tabs, bars or spaces.
    pub fn parse(text: &str) -> Result<Self> {
        let separator = declared_separator(text).unwrap_or_else(|| likely_separator(text));
        check_size(text, separator)?;
        let text = without_comments(text, separator);
        let mut rows = Vec::new();
        let (mut line, mut counted) = (1, 0);
        for cells in records(&text, separator) {
            // A record's position is where the previous one ended, before any empty lines.
            let end = cells.position().map_or(0, |at| at.byte() as usize);
            let start = text.len() - text[end..].trim_start_matches('\n').len();
            line += text[counted..start].matches('\n').count();
            counted = start;
            rows.extend(Row::new(line, cells));
        }
        let swallowed_lines = |row: &Row| row.cells().any(|cell| cell.contains('\n'));
        if rows.last().is_some_and(swallowed_lines) && text[counted..].matches('"').count() % 2 == 1
        {
            return Err(Error::input(format!("line {line}: a quote never closes")));
        }
        let numbers = Numbers::survey(rows.iter().flat_map(Row::cells), separator == b';');
        Ok(Self { rows, numbers })
    }
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    let records = reader.into_records();
    records.map(|record| record.expect("text split at ASCII is text"))
}

/// Whether a line is a comment. A `#` or `%` that is part of a cell, as in `#N/A,1` or `#,policy`, starts none.
fn is_comment(line: &str, separator: u8) -> bool {
    let line = line.trim_start();
    match line.strip_prefix(['#', '%']) {
        Some(rest) => rest.starts_with([' ', '#', '%']) || !rest.contains(char::from(separator)),
        None => line.starts_with("sep="),
    }
}

/// The same lines, with comments emptied and runs of separating spaces made one.
fn without_comments(text: &str, separator: u8) -> String {
    let mut plain = String::with_capacity(text.len());
    for line in text.lines() {
        plain += &match separator {
            _ if is_comment(line, separator) => Cow::Borrowed(""),
            b' ' => Cow::Owned(line.split_whitespace().collect::<Vec<_>>().join(" ")),
            _ => Cow::Borrowed(line),
        };
        plain.push('\n');
    }
    plain
}

/// The separator that a first line such as `sep=;` names for Excel.
fn declared_separator(text: &str) -> Option<u8> {
    let first = text.trim_start().strip_prefix("sep=")?.bytes().next();
    first.filter(|byte| b",;\t|".contains(byte))
}

/// The separator that leaves the most whole numbers and the fewest broken ones.
fn likely_separator(text: &str) -> u8 {
    const SAMPLE: usize = 1 << 16;
    let text = text.trim_start();
    let end = (0..=SAMPLE.min(text.len())).rfind(|&end| text.is_char_boundary(end));
    let sample = &text[..end.unwrap_or(0)];
    let is_name =
        |cell: &str| cell.starts_with(char::is_alphabetic) && !cell.contains([',', ';', '\t', '|']);
    let worth = |cell: &str| match cell.contains(|letter: char| letter.is_ascii_digit()) {
        true if is_numeric(cell) => 1,
        true if is_name(cell) => 0,
        true => -1,
        false if matches!(cell, "|" | ";" | ",") => -1,
        false => 0,
    };
    let score = |&separator: &u8| -> i64 {
        let sample = without_comments(sample, separator);
        let rows = records(&sample, separator);
        rows.map(|row| row.iter().map(worth).sum::<i64>()).sum()
    };
    // Of separators with the same score, the last in this list is taken.
    let candidates = b" |,\t;".iter().copied();
    let present = candidates.filter(|separator| sample.as_bytes().contains(separator));
    present.max_by_key(score).unwrap_or(b' ')
}

fn check_size(text: &str, separator: u8) -> Result<()> {
    let rows = text.bytes().filter(|&byte| byte == b'\n').count();
    let cells = match separator {
        b' ' => text.split_ascii_whitespace().count(),
        _ => rows + text.bytes().filter(|&byte| byte == separator).count(),
    };
    check_counts(rows, cells)
}

fn check_counts(rows: usize, cells: usize) -> Result<()> {
    for (count, limit, what) in [(rows, MAX_ROWS, "lines"), (cells, MAX_CELLS, "cells")] {
        if count > limit {
            return Err(Error::limit(format!(
                "{count} {what} are past the limit of {limit}"
            )));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    #[test]
    fn every_separator_gives_the_same_cells() {
        for text in [
            "a,0.5,2\nb,1,0.25",
            "a; 0,5; 2;\nb;1;0,25;\n;;;\n",
            "a\t0,5\t2\nb\t1\t0,25",
            "  a   0.5  2\n  b   1    0.25",
            "sep=|\na|0.5|2\nb|1|0.25",
            "\"a\", \"0.5\", \"2\"\n# 1;2;3;4;5;6;7;8\nb,1,\"0,25\"",
        ] {
            let Table { rows, numbers } = Table::parse(text).unwrap();
            let read = |row: usize, column| numbers.read(rows[row].cell(column)).unwrap();
            assert_eq!((rows.len(), rows[0].width()), (2, 3), "{text}");
            assert_eq!((read(0, 1), read(1, 2)), (exact("1/2"), exact("1/4")));
        }
    }

    #[test]
    fn rows_keep_their_line_numbers() {
        let table = Table::parse("\n# note\n1,\"two\nlines\"\n\n\n3,4\n").unwrap();
        let lines: Vec<usize> = table.rows.iter().map(|row| row.line).collect();
        assert_eq!(lines, [3, 7]);
    }

    #[test]
    fn an_open_quote_cannot_swallow_the_rows_below() {
        let error = Table::parse("1,2\n3,\"note\n5,6\n").err().unwrap();
        assert_eq!(error.to_string(), "line 2: a quote never closes");
    }
}
