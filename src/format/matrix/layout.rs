//! Finds a matrix in its table: under a title, perhaps with a header row and an index column.

use std::collections::HashSet;
use std::ops::Range;

use num_traits::Signed;

use crate::error::{Error, Result};
use crate::format::numbers::{Numbers, is_numeric};
use crate::format::reading::Time;
use crate::format::sums::Sum;
use crate::format::table::Row;
use crate::number::fraction_text;

/// Where the matrix lies in its table. It need not be square.
pub struct Layout<'a> {
    pub rows: &'a [Row],
    pub columns: Range<usize>,
    /// What the header row and the index column call the states; either may be empty.
    pub column_names: Vec<&'a str>,
    pub row_names: Vec<&'a str>,
    /// Whether the index column has a heading, and so is no program's own count of the rows.
    pub is_index_named: bool,
}

/// Whether a cell says that there is no transition, without a number.
pub fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "." | "-" | "–" | "—")
}

/// Whether the cells count up from `first`.
pub fn counts_from(first: usize, cells: &[impl AsRef<str>], numbers: &Numbers) -> bool {
    (cells.iter().zip(first..)).all(|(cell, n)| numbers.count(cell.as_ref()) == Ok(n))
}

/// Whether the cells count up from 0 or from 1.
pub fn is_numbering(cells: &[impl AsRef<str>], numbers: &Numbers) -> bool {
    counts_from(0, cells, numbers) || counts_from(1, cells, numbers)
}

/// Each name without regard to case and spacing, or to how its number is spelt.
pub fn folded(names: &[&str], numbers: &Numbers) -> Vec<String> {
    let fold = |name: &&str| match is_numeric(name).then(|| numbers.read(name)) {
        Some(Ok(number)) => fraction_text(&number),
        _ => name.to_lowercase().replace([' ', '_', '.'], ""),
    };
    names.iter().map(fold).collect()
}

/// The number of cells through the last number; what follows may be a remark.
pub fn extent(row: &Row) -> usize {
    (1..=row.width())
        .rfind(|&end| is_numeric(row.cell(end - 1)))
        .unwrap_or(0)
}

/// The first cell that is not empty.
pub fn label(row: &Row) -> &str {
    row.cells()
        .find(|cell| !cell.is_empty())
        .unwrap_or_default()
}

pub fn column(rows: &[Row], column: usize) -> Vec<&str> {
    rows.iter().map(|row| row.cell(column)).collect()
}

fn cells<'a>(row: &'a Row, span: &Range<usize>) -> Vec<&'a str> {
    span.clone().map(|column| row.cell(column)).collect()
}

fn is_word(cell: &str) -> bool {
    !is_numeric(cell) && !is_blank(cell)
}

impl<'a> Layout<'a> {
    /// In a matrix between brackets, a number is always an entry.
    pub fn find(table: &'a [Row], numbers: &Numbers, is_literal: bool) -> Result<Self> {
        let (above, rows) = table.split_at(first_row(table)?);
        let mut span = filled_columns(rows)?;
        let is_bare = is_literal && rows.iter().flat_map(Row::cells).all(is_numeric);
        let is_numbered = !is_bare && is_header_of_numbers(above.last(), rows, &span, numbers);
        let (header, rows) = match is_numbered {
            true => (Some(&rows[0]), &rows[1..]),
            false => (header_of_words(above, rows, &span, numbers), rows),
        };
        let (size, index) = (rows.len(), column(rows, span.start));
        // A column of blanks has no number to show where the matrix ends.
        let is_state = |column: usize| {
            header.is_some_and(|row| is_word(row.cell(column)) && index.contains(&row.cell(column)))
        };
        while is_state(span.end) && rows.iter().all(|row| is_blank(row.cell(span.end))) {
            span.end += 1;
        }
        let top = header.map_or(Vec::new(), |row| cells(row, &span));
        let names = |count: usize| {
            let end = top.iter().rposition(|name| !name.is_empty());
            let names = end.and_then(|end| top.get((end + 1).checked_sub(count)?..=end));
            let names = names.filter(|names| !names.contains(&""));
            names.unwrap_or_default().to_vec()
        };
        let has_corner = top.len() > 1 && (top[0].is_empty() || is_numbered && is_word(top[0]));
        let is_one_wider = span.len() == size + 1
            && (index.iter().any(|cell| is_word(cell))
                || index == names(size)
                || (is_numbering(&index, numbers) && !sum_without_index(rows, &span, numbers)));
        let has_index = !is_bare
            && (is_one_wider
                || index.iter().all(|cell| is_word(cell))
                || (has_corner && !names(span.len() - 1).is_empty()));
        let columns = span.start + usize::from(has_index)..span.end;
        let column_names = names(columns.len());
        let row_names = match has_index {
            true => index,
            false => Some(column(rows, span.end))
                .filter(|names| share_half(names, &column_names, numbers))
                .unwrap_or_default(),
        };
        let is_stray = |(place, row): &(usize, &Row)| {
            let is_named = row_names
                .get(*place)
                .is_some_and(|name| column_names.contains(name));
            extent(row) <= columns.start && !is_named && row.cells().skip(1).all(str::is_empty)
        };
        if let Some((_, row)) = rows.iter().enumerate().find(is_stray) {
            return Err(Error::input(format!(
                "line {} has no entry, so it is not part of the matrix; remove it, or write its zeros",
                row.line
            )));
        }
        Ok(Self {
            rows,
            columns,
            column_names,
            row_names,
            is_index_named: is_numbered && is_word(top[0]),
        })
    }

    /// The error for a matrix that has more rows than columns, or fewer.
    pub fn not_square(&self) -> Error {
        let (size, entries) = (self.rows.len(), self.columns.len());
        let cause = match (size < entries, self.column_names.is_empty(), entries) {
            (true, false, _) => "is the file cut short? An absorbing state needs a row of zeros",
            (true, ..) => "is the file cut short?",
            (false, _, 3) => {
                "is one a row of totals? A list of edges has the header `from,to,rate`"
            }
            (false, ..) => "is one a row of totals?",
        };
        Error::input(format!(
            "the matrix on lines {} to {} is not square: it has {size} rows of {entries} entries; {cause}",
            self.rows[0].line,
            self.rows[size - 1].line,
        ))
    }
}

/// The last line above the rows, unless one further up names their states, as it does above units.
fn header_of_words<'a>(
    above: &'a [Row],
    rows: &[Row],
    span: &Range<usize>,
    numbers: &Numbers,
) -> Option<&'a Row> {
    let index = column(rows, span.start);
    let names_states = |row: &&Row| {
        row.width() + 1 >= span.end
            && is_word(index[0])
            && share_half(&index, &cells(row, span), numbers)
    };
    above
        .iter()
        .rev()
        .take(5)
        .find(names_states)
        .or(above.last())
}

/// Whether half of the rows or more are named among the columns.
fn share_half(rows: &[&str], columns: &[&str], numbers: &Numbers) -> bool {
    let known = HashSet::<String>::from_iter(folded(columns, numbers));
    let names = folded(rows, numbers).into_iter();
    2 * names
        .filter(|name| !name.is_empty() && known.contains(name))
        .count()
        >= rows.len()
}

/// The first row that is neither a title nor a header of words.
fn first_row(table: &[Row]) -> Result<usize> {
    let last = table.iter().map(extent).rfind(|&cells| cells > 0);
    let last = last.ok_or_else(|| Error::input("there is no matrix: no row has a number"))?;
    let is_title = |place: &usize| {
        let (row, above) = (
            &table[*place],
            place.checked_sub(1).map(|place| &table[place]),
        );
        let first = label(row);
        let is_under_header = above.is_some_and(|above| above.width() >= last.max(3));
        let ends_in_blanks = row.written >= last && is_under_header;
        let is_announced =
            above.is_some_and(|above| above.cells().skip(1).any(|name| name == first));
        match extent(row) {
            0 => !(ends_in_blanks && is_announced && row.cells().skip(1).all(is_blank)),
            _ => !is_numeric(first) && row.width() < last && !ends_in_blanks,
        }
    };
    Ok((0..table.len()).take_while(is_title).count())
}

/// The columns between an empty margin and any remarks.
fn filled_columns(rows: &[Row]) -> Result<Range<usize>> {
    let widest = rows.iter().rev().max_by_key(|row| extent(row));
    let widest = widest.unwrap_or(&rows[0]);
    let end = extent(widest);
    if let Some(row) = rows.iter().find(|row| row.written < end) {
        return Err(Error::input(format!(
            "line {} has {} cells, but line {} has {end}: a row is cut short, or is not part of the matrix",
            row.line, row.written, widest.line
        )));
    }
    let is_empty = |&column: &usize| rows.iter().all(|row| row.cell(column).is_empty());
    Ok((0..end).take_while(is_empty).count()..end)
}

/// Whether the first row is a header, though it holds numbers. It is if it counts 0, 1, 2, … above a matrix
/// that is square without it, or if it shares its names with the index column.
fn is_header_of_numbers(
    above: Option<&Row>,
    rows: &[Row],
    span: &Range<usize>,
    numbers: &Numbers,
) -> bool {
    let (top, below) = (cells(&rows[0], span), &rows[1..]);
    if below.is_empty() || is_numeric(top[0]) {
        return below.len() == top.len() && is_numbering(&top, numbers);
    }
    let (names, index) = (&top[1..], column(below, span.start));
    let is_announced = above.is_some_and(|row| row.cells().skip(1).any(|name| name == top[0]));
    let is_entry_of_corner = top[0].is_empty() && sum_without_index(rows, span, numbers);
    if (is_announced && is_word(top[0]))
        || is_entry_of_corner
        || sum_without_index(below, span, numbers)
    {
        return false;
    }
    if names == index || (names.len() == below.len() && is_numbering(names, numbers)) {
        return true;
    }
    let [known, distinct] =
        [&index[..], names].map(|side| HashSet::<String>::from_iter(folded(side, numbers)));
    let has_diagonal =
        (below.iter().zip(span.start + 1..)).any(|(row, place)| !is_blank(row.cell(place)));
    (known.len(), distinct.len()) == (index.len(), names.len())
        && !names.iter().any(|name| is_blank(name))
        && 2 * distinct.intersection(&known).count() >= names.len()
        && has_diagonal
}

/// Whether the rows sum as they stand, as those of a matrix would whose first column only looks like an index.
fn sum_without_index(rows: &[Row], span: &Range<usize>, numbers: &Numbers) -> bool {
    let fits = |time: Time| {
        rows.iter().all(|row| {
            let filled = cells(row, span).into_iter().filter(|cell| !is_blank(cell));
            let values: Result<Vec<_>> = filled.map(|cell| numbers.read(cell)).collect();
            values.is_ok_and(|values| {
                // The diagonal is not known yet, but no other entry can be negative.
                let placed = values
                    .iter()
                    .map(|value| (usize::from(value.is_positive()), value));
                Sum::of(0, placed).fits(time)
            })
        })
    };
    fits(Time::Discrete) || fits(Time::Continuous)
}
