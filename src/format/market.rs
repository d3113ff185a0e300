//! Square matrices in Matrix Market's coordinate and array forms.

use super::builder::{ChainBuilder, FiniteChain, Shape};
use super::reading::Reading;
use super::records::{Record, Section, check_count};
use super::sums::Notes;
use crate::error::{Error, Result};

const BANNER: &str = "`%%MatrixMarket matrix coordinate|array real|integer general|symmetric`";

pub fn is_banner(record: Record) -> bool {
    let start = record.text.trim_start_matches('%').get(..12);
    record.is_comment() && start.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
}

pub fn read(text: Section, reading: Reading) -> Result<(FiniteChain, Notes)> {
    let (is_array, is_symmetric) = read_banner(text)?;
    let numbers = text.survey();
    let mut records = text.data_records();
    let cut_short = || Error::input("the file is cut short before its sizes");
    let header = records.next().ok_or_else(cut_short)?;
    let sizes = header
        .few_fields()
        .into_iter()
        .map(|size| numbers.count(size));
    let (rows, columns, listed) = match header.reading(|| sizes.collect::<Result<Vec<_>>>())?[..] {
        [rows, columns] if is_array => (rows, columns, None),
        [rows, columns, entries] if !is_array => (rows, columns, Some(entries)),
        _ if is_array => return Err(header.expected("`rows columns`")),
        _ => return Err(header.expected("`rows columns entries`")),
    };
    if rows != columns {
        return Err(header.error(format!("the matrix is {rows} × {columns}, not square")));
    }
    let mut builder = ChainBuilder::new(reading);
    header.reading(|| builder.grow(rows))?;
    let dense = if is_symmetric {
        rows * (rows + 1) / 2
    } else {
        rows * rows
    };
    let promised = header.reading(|| ChainBuilder::check_transitions(listed.unwrap_or(dense)))?;
    // An array lists column after column; a symmetric one starts each at the diagonal.
    let mut places = (0..rows).flat_map(|to| {
        let top = if is_symmetric { to } else { 0 };
        (top..rows).map(move |from| (from, to))
    });
    let index = |cell| match numbers.count(cell)? {
        index if (1..=rows).contains(&index) => Ok(index - 1),
        index => Err(Error::input(format!(
            "the index {index} is not between 1 and {rows}"
        ))),
    };
    let (mut found, mut has_lower, mut has_upper) = (0, false, false);
    for record in records {
        found += 1;
        let ((from, to), value) = match record.few_fields()[..] {
            _ if found > promised => continue,
            [row, column, value] if !is_array => {
                (record.reading(|| Ok((index(row)?, index(column)?)))?, value)
            }
            [_] | [_, _] if is_array => (places.next().unwrap_or_default(), record.text),
            _ if is_array => return Err(record.expected("one number")),
            _ => return Err(record.expected("`row column value`")),
        };
        (has_lower, has_upper) = (has_lower || from > to, has_upper || from < to);
        if is_symmetric && has_lower && has_upper {
            return Err(record.error("a symmetric matrix lists one triangle, but this lists both"));
        }
        record.reading(|| {
            let value = numbers.read(value)?;
            if is_symmetric && from != to {
                builder.add_entry(record.line, to, from, value.clone())?;
            }
            builder.add_entry(record.line, from, to, value)
        })?;
    }
    check_count(header, promised, found, "entries")?;
    let time = builder.check_entries(Shape::Matrix, reading.time)?;
    builder.finish(time)
}

/// Whether the matrix is an array, and whether it is symmetric.
fn read_banner(text: Section) -> Result<(bool, bool)> {
    let missing = || Error::input(format!("the first line must be {BANNER}"));
    let banner = text
        .all_records()
        .find(|&record| is_banner(record))
        .ok_or_else(missing)?;
    let words: Vec<String> = banner
        .fields()
        .skip(1)
        .take(5)
        .map(str::to_lowercase)
        .collect();
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [
            "matrix",
            layout @ ("coordinate" | "array"),
            "real" | "double" | "integer" | "unsigned-integer" | "rational",
            symmetry @ ("general" | "symmetric"),
        ] => Ok((layout == "array", symmetry == "symmetric")),
        _ => Err(banner.error(format!("the matrix of a chain starts with {BANNER}"))),
    }
}
