//! Matches the columns of a matrix to its rows: by name where they share names, else in order.

use std::collections::HashMap;

use super::layout::{Layout, counts_from, folded, is_numbering};
use super::margins::is_total;
use crate::error::{Error, Result};
use crate::format::numbers::Numbers;
use crate::format::text::quoted;

/// The states of a matrix. Row i is state i, and states that have only a column come last.
pub struct States {
    pub count: usize,
    /// Empty if the file names no state, or calls each by its own number.
    pub names: Vec<String>,
    pub of_columns: Vec<usize>,
    pub warning: Option<String>,
}

/// For each column, the row of the same name.
type Matching = Vec<Option<usize>>;

impl States {
    pub fn of(layout: &Layout, numbers: &Numbers) -> Result<Self> {
        let (rows, columns) = (&layout.row_names, &layout.column_names);
        if rows.is_empty() || columns.is_empty() || rows == columns {
            return Self::in_order(layout, numbers);
        }
        let [folded_rows, folded_columns] = [rows, columns].map(|names| folded(names, numbers));
        let [row_stems, column_stems] = [&folded_rows, &folded_columns].map(|names| stems(names));
        let by_name = matching(&folded_rows, &folded_columns).or_else(|| matching(rows, columns));
        let by_stem = matching(&row_stems, &column_stems);
        let is_whole = |found: &&Matching| rows.len() == columns.len() && !found.contains(&None);
        if let Some(found) = by_name.iter().chain(&by_stem).find(is_whole) {
            return Ok(Self::by_name(layout, found, numbers));
        }
        let is_counted = [&row_stems, &column_stems].map(|stems| is_numbering(stems, numbers));
        let shared = |found: &Matching| found.iter().flatten().count();
        match by_name {
            Some(found) if 2 * shared(&found) >= columns.len() => {
                let are_counted = is_numbering(rows, numbers) && is_numbering(columns, numbers);
                check_overlap(layout, &found, are_counted && !layout.is_index_named)?;
                Ok(Self::by_name(layout, &found, numbers))
            }
            // `V1, V2, …` and `0, 1, …` are what a program calls columns and rows that have no names.
            Some(found) if is_counted[0] || (is_counted[1] && shared(&found) == 0) => {
                Self::in_order(layout, numbers)
            }
            _ => {
                let places = HashMap::<&String, usize>::from_iter(row_stems.iter().zip(0..));
                let is_misplaced = |place: &usize| {
                    let (stem, name) = (&column_stems[*place], &folded_columns[*place]);
                    row_stems.get(*place) != Some(stem)
                        && folded_rows.get(*place) != Some(name)
                        && (places.contains_key(stem) || folded_rows.contains(name))
                };
                let states = Self::in_order(layout, numbers)?;
                if let Some(place) = (0..columns.len()).find(is_misplaced) {
                    return Err(unmatched(rows[place], columns[place]));
                }
                let warning = "the columns are not named as the rows are, so they are taken in the same order";
                let warning = Some(warning.to_owned());
                Ok(Self { warning, ..states })
            }
        }
    }

    fn in_order(layout: &Layout, numbers: &Numbers) -> Result<Self> {
        let count = layout.rows.len();
        if count != layout.columns.len() {
            return Err(layout.not_square());
        }
        let sides = [&layout.row_names, &layout.column_names].into_iter();
        let words = sides.clone().find(|names| !is_numbering(names, numbers));
        let names = words.or(sides.clone().find(|names| !names.is_empty()));
        Ok(Self {
            count,
            names: kept(names.cloned().unwrap_or_default(), numbers),
            of_columns: (0..count).collect(),
            warning: None,
        })
    }

    fn by_name(layout: &Layout, found: &Matching, numbers: &Numbers) -> Self {
        let mut names = layout.row_names.clone();
        let mut of_columns = Vec::new();
        for (row, name) in found.iter().zip(&layout.column_names) {
            of_columns.push(row.unwrap_or(names.len()));
            names.extend(row.is_none().then_some(name));
        }
        let warning = rows_without_column(layout, found).first().map(|&row| {
            let name = quoted(names[row]);
            let lone = (names.get(layout.row_names.len())).map_or(String::new(), |column| {
                format!(", while the column {} has no row", quoted(column))
            });
            format!("columns are matched to rows by name, and none leads to the row {name}{lone}")
        });
        Self {
            count: names.len(),
            names: kept(names, numbers),
            of_columns,
            warning,
        }
    }
}

/// The names that are worth keeping: any but 0, 1, 2, ….
pub fn kept(names: Vec<&str>, numbers: &Numbers) -> Vec<String> {
    match counts_from(0, &names, numbers) {
        true => Vec::new(),
        false => names.into_iter().map(str::to_owned).collect(),
    }
}

fn rows_without_column(layout: &Layout, found: &Matching) -> Vec<usize> {
    let mut is_entered = vec![false; layout.rows.len()];
    found
        .iter()
        .flatten()
        .for_each(|&row| is_entered[row] = true);
    (0..is_entered.len())
        .filter(|&row| !is_entered[row])
        .collect()
}

/// A table of counted steps lacks the column of a state that is never entered, and the row of one
/// that is never left. This refuses what only looks like that.
fn check_overlap(layout: &Layout, found: &Matching, are_counted: bool) -> Result<()> {
    let (rows, columns) = (&layout.row_names, &layout.column_names);
    let mut in_place = found.iter().enumerate().take(rows.len());
    if rows.len() < columns.len() && in_place.all(|(column, row)| *row == Some(column)) {
        return Err(layout.not_square());
    }
    let lone_rows = rows_without_column(layout, found);
    for column in (0..columns.len()).filter(|&column| found[column].is_none()) {
        let name = columns[column];
        if is_total(name) {
            return Err(Error::input(format!(
                "the column {} has no row, and does not hold the totals of the rows",
                quoted(name)
            )));
        }
        let is_misspelt = |row: &&usize| are_counted || are_alike(rows[**row], name);
        if let Some(&row) = lone_rows.iter().take(1_000).find(is_misspelt) {
            return Err(unmatched(rows[row], name));
        }
    }
    Ok(())
}

/// Whether one name may be a misspelling of the other. Other digits make another name.
fn are_alike(one: &str, other: &str) -> bool {
    let parts = |name: &str| -> (String, String) {
        let letters = name.chars().take(40).flat_map(char::to_lowercase);
        letters.partition(char::is_ascii_digit)
    };
    let ((digits, letters), (other_digits, other_letters)) = (parts(one), parts(other));
    digits == other_digits && strsim::jaro_winkler(&letters, &other_letters) > 0.8
}

fn unmatched(row: &str, column: &str) -> Error {
    Error::input(format!(
        "it is ambiguous whether the row {} and the column {} are one state; \
         give each state a row and a column of the same name, with zeros where need be",
        quoted(row),
        quoted(column)
    ))
}

/// Nothing if a name is repeated on either side.
fn matching(rows: &[impl AsRef<str>], columns: &[impl AsRef<str>]) -> Option<Matching> {
    fn places(names: &[impl AsRef<str>]) -> Option<HashMap<&str, usize>> {
        let places = HashMap::from_iter(names.iter().map(AsRef::as_ref).zip(0..));
        (places.len() == names.len()).then_some(places)
    }
    let (rows, _) = (places(rows)?, places(columns)?);
    Some(Vec::from_iter(
        columns.iter().map(|name| rows.get(name.as_ref()).copied()),
    ))
}

/// Each name without the words that they all start and end with, as in `to_a`, `to_b` or `X1`, `X2`.
fn stems(names: &[String]) -> Vec<String> {
    let mut stems: Vec<Vec<char>> = names.iter().map(|name| name.chars().collect()).collect();
    for _end in 0..2 {
        let first = stems[0].clone();
        let is_common = |(place, letter): &(usize, &char)| {
            let has_it = |stem: &Vec<char>| stem.len() > place + 1 && stem[*place] == **letter;
            !letter.is_ascii_digit() && stems.iter().all(has_it)
        };
        let common = first.iter().enumerate().take_while(is_common).count();
        for stem in &mut stems {
            stem.drain(..common);
            stem.reverse();
        }
    }
    stems.into_iter().map(String::from_iter).collect()
}
