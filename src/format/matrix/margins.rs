//! Removes what programs print round a matrix: rules, totals and the name of the index.

use std::borrow::Cow;

use num_traits::Signed;

use super::layout::{column, extent, is_blank, is_numbering, label};
use crate::format::numbers::{Numbers, is_numeric};
use crate::format::sums::{HAND_ROUNDING, total};
use crate::format::table::Row;
use crate::number::{Rational, whole};

/// The most rows above a matrix that are searched for its header.
const TITLE_ROWS: usize = 20;

/// Whether R prints this word as a position: `[1,]` before a row, `[,1]` above a column, `[1]` in a vector.
fn is_r_position(word: &str) -> bool {
    let inside = word
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    inside.is_some_and(|index| index.trim_matches(',').parse::<usize>().is_ok())
}

/// Without what R, MATLAB and pandas print round a vector. Each line keeps its number.
pub fn without_vector_frame(text: &str) -> String {
    let lines = text.lines().map(|line| match line.trim().split_once(' ') {
        _ if line.trim_end().ends_with('=') || line.contains("dtype: ") => "",
        _ if line.contains("[,") && line.split_whitespace().all(is_r_position) => "",
        Some((index, rest)) if is_r_position(index) => rest,
        _ => line,
    });
    let plain = Vec::from_iter(lines).join("\n");
    // R wraps a long vector, and brackets make one list of its lines.
    match text.trim_start().starts_with("[1] ") {
        true => format!("[{plain}\n]"),
        false => plain,
    }
}

/// Turns R's positions of a matrix's rows and columns into plain numbers.
pub fn without_r_brackets(text: &str) -> Cow<'_, str> {
    let is_label = |word: &str| word.contains(',') && is_r_position(word);
    if !text.contains("[1,]") && !text.contains("[,1]") {
        return Cow::Borrowed(text);
    }
    let words = text.split_inclusive(char::is_whitespace);
    let plain = words.map(|word| match is_label(word.trim_end()) {
        true => Cow::Owned(word.replace(['[', ',', ']'], "")),
        false => Cow::Borrowed(word),
    });
    Cow::Owned(plain.collect())
}

/// Whether a row is a line drawn across the table, as in Markdown.
pub fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.chars().all(|letter| "-=+:|".contains(letter));
    row.cells().all(is_drawn) && row.cells().any(|cell| cell.len() >= 3)
}

pub fn is_total(name: &str) -> bool {
    let name = name.to_lowercase().replace(['_', '.'], " ");
    let last = name.trim_end_matches([':', 's']).rsplit(' ').next();
    name == "all" || matches!(last, Some("total" | "sum" | "rowsum" | "colsum" | "σ"))
}

/// Leaves the titles, the header and the rows of the matrix.
pub fn trim(rows: &mut Vec<Row>, numbers: &Numbers) {
    let top = |rows: &[Row]| 0..rows.len().saturating_sub(1).min(TITLE_ROWS);
    if let Some(place) = top(rows).skip(1).find(|&place| is_index_name(rows, place)) {
        rows.remove(place);
    }
    let first = rows.iter().position(|row| extent(row) > 0);
    if let Some(place) = first.filter(|&place| lacks_corner(&rows[place..], numbers)) {
        rows[place].indent();
    }
    let totals =
        top(rows).find_map(|place| Some((place, column_of_totals(&rows[place..], numbers)?)));
    if let Some((place, (names, column))) = totals {
        rows[place].truncate(names);
        rows[place + 1..]
            .iter_mut()
            .for_each(|row| row.truncate(column));
    }
    if let Some((last, others)) = rows.split_last().filter(|(last, _)| is_total(label(last))) {
        let is_state = (others.iter().take(TITLE_ROWS)).any(|row| {
            row.cells()
                .skip(1)
                .any(|name| name.eq_ignore_ascii_case(label(last)))
        });
        let entries = last.cells().filter(|cell| is_numeric(cell)).count();
        let filled = others.iter().filter(|row| extent(row) > 0).count();
        if totals.is_some() || (!is_state && filled >= entries) {
            rows.pop();
        }
    }
}

/// pandas prints the name of the index on a line of its own, under the header.
fn is_index_name(rows: &[Row], place: usize) -> bool {
    let (header, row, below) = (&rows[place - 1], &rows[place], &rows[place + 1..]);
    let is_column = |name: &str| {
        header
            .cells()
            .skip(1)
            .any(|cell| cell.eq_ignore_ascii_case(name))
    };
    row.width() == 1
        && !is_numeric(row.cell(0))
        && !is_column(row.cell(0))
        && rows[..place - 1].iter().all(|row| extent(row) == 0)
        && below
            .iter()
            .take(TITLE_ROWS)
            .any(|row| is_column(row.cell(0)))
}

/// Whether the first row is a header of numbers that starts where the index does, as it does when
/// columns are lined up with spaces.
fn lacks_corner(rows: &[Row], numbers: &Numbers) -> bool {
    let (header, below) = (&rows[0], &rows[1..]);
    let (mut names, mut index) = (Vec::from_iter(header.cells()), column(below, 0));
    if names.len() != below.len() || below.iter().any(|row| row.written != header.written + 1) {
        return false;
    }
    let is_counted = is_numbering(&names, numbers) && !index.iter().any(|name| is_numeric(name));
    let are_counted = is_numbering(&names, numbers) && is_numbering(&index, numbers);
    names.sort_unstable();
    index.sort_unstable();
    is_counted || are_counted || names == index
}

/// The place of the last column of numbers in the first row and in the others, if it is called a
/// total and does hold their totals.
fn column_of_totals(rows: &[Row], numbers: &Numbers) -> Option<(usize, usize)> {
    let (header, below) = rows.split_first()?;
    let place = extent(below.first()?).checked_sub(1)?;
    let name = place - usize::from(header.width() == place && place > 0);
    if !is_total(header.cell(name)) {
        return None;
    }
    // A cell that is no number is reported later, as itself.
    let is_sum = |parts: Vec<&str>, sum: &str| {
        let parts = parts.into_iter().filter(|cell| !is_blank(cell));
        let parts: Option<Vec<Rational>> = parts.map(|cell| numbers.read(cell).ok()).collect();
        parts
            .zip(numbers.read(sum).ok())
            .is_none_or(|(parts, sum)| {
                let size = total(Vec::from_iter(parts.iter().map(Signed::abs)).iter());
                (total(parts.iter()) - sum).abs() * whole(HAND_ROUNDING) <= size
            })
    };
    let sums_from = |first: usize| {
        let parts = |row| Row::cells(row).take(place).skip(first).collect();
        below.iter().all(|row| is_sum(parts(row), row.cell(place)))
    };
    let (last, others) = below.split_last()?;
    // A state may be called `all`. Then it has a row too, but not one of totals.
    let is_state = is_total(label(last))
        && !(others.len() > 1 && is_sum(column(others, place), last.cell(place)));
    let margin = last.cells().take_while(|cell| cell.is_empty()).count();
    let is_bare = below.iter().all(|row| is_numeric(label(row)));
    (!is_state && (sums_from(margin + 1) || (is_bare && sums_from(0)))).then_some((name, place))
}
