//! Reads a user's table of results: one value a row, or one column a metric.

use std::borrow::Cow;

use super::columns::Reader;
use super::distribution;
use super::subject::{Reported, Subject, column_name};
use crate::analysis::System;
use crate::error::{Error, Result};
use crate::format::{Row, Table, list, without_vector_frame};

/// The most values in a table.
const MAX_VALUES: usize = 1_000_000;

/// At least one value, and what the user should know about the reading.
pub struct Results {
    pub rows: Vec<Reported>,
    pub warnings: Vec<String>,
    /// The model of the first row, as far as the reading has built it.
    pub(super) sample: System,
}

/// With `rates_as_f64`, each rate is the float nearest to its cell.
pub fn read_results(text: &str, subject: &Subject, rates_as_f64: bool) -> Result<Results> {
    let sole = match (subject, &subject.required()[..]) {
        (Subject::Own(template, fixed), []) => Some(System::new(template.at(fixed)?)),
        _ => None,
    };
    let vector = sole
        .as_ref()
        .map(|system| stationary_vector(text, subject, system));
    match (vector.transpose()?.flatten(), sole) {
        (Some(rows), Some(sample)) => Ok(Results {
            rows,
            warnings: Vec::new(),
            sample,
        }),
        (_, sole) => read_table(text, subject, sole, rates_as_f64),
    }
}

/// `sole` is the subject's model, if no column need give an input.
fn read_table(
    text: &str,
    subject: &Subject,
    sole: Option<System>,
    rates_as_f64: bool,
) -> Result<Results> {
    if text.trim_start().starts_with(['{', '[']) {
        return Err(Error::input(format!(
            "this is JSON; give a table with the columns {}",
            subject.form()
        )));
    }
    let known = [subject.columns(), vec!["metric".into(), "value".into()]].concat();
    let least = match subject {
        Subject::Queues => 3,
        Subject::Own(..) => subject.required().len().min(1),
    };
    let is_header = |cells: &mut dyn Iterator<Item = &str>| {
        cells.filter_map(|cell| column_name(&known, cell)).count() >= least
    };
    let Table { rows, numbers } = Table::parse(&with_header_uncommented(text, is_header))?;
    let start = rows.iter().position(|row| is_header(&mut row.cells()));
    let start = start.ok_or_else(|| match rows.is_empty() {
        true => Error::input("there are no rows, so nothing passes"),
        false => Error::input(format!("no line names the columns {}", subject.form())),
    })?;
    let header = &rows[start];
    let at_line = |row: &Row, error: Error| error.at(format_args!("line {}", row.line));
    let reader = Reader::new(subject, header, &known, &numbers, rates_as_f64)
        .map_err(|error| at_line(header, error))?;
    // Files that were joined end to end repeat their header.
    let below = rows[start + 1..].iter();
    let below = Vec::from_iter(below.filter(|row| !row.cells().eq(header.cells())));
    let Some(first) = below.first() else {
        return Err(Error::input(
            "there are no rows below the header, so nothing passes",
        ));
    };
    let instance = reader
        .instance(first)
        .map_err(|error| at_line(first, error))?;
    let sample = sole.filter(|sole| *sole.instance() == instance);
    let sample = sample.unwrap_or_else(|| System::new(instance));
    let known_questions = sample.questions().map_err(|error| at_line(first, error))?;
    let wide = reader
        .wide_form(&sample)
        .map_err(|error| at_line(header, error))?;
    if below.len() * wide.len().max(1) > MAX_VALUES {
        return Err(Error::limit(format!(
            "the table is past the limit of {MAX_VALUES} values"
        )));
    }
    let (fixed, mut reported) = (reader.fixed_columns(&sample), Vec::new());
    for row in below {
        let read = reader.read(row, &sample, &wide, &fixed, &mut reported);
        read.map_err(|error| at_line(row, error))?;
    }
    Ok(Results {
        rows: reported,
        warnings: reader.misspelt_columns(&sample, &known_questions),
        sample,
    })
}

/// The values of a text that names no input and no metric.
fn stationary_vector(
    text: &str,
    subject: &Subject,
    system: &System,
) -> Result<Option<Vec<Reported>>> {
    let text = &without_vector_frame(text);
    if let Some(list) = list(text)? {
        return distribution::read_list(&list, system).map(Some);
    }
    let known = [subject.columns(), vec!["metric".into()]].concat();
    let is_column =
        |cell: &str| column_name(&known, cell).is_some() || system.question(cell).is_ok();
    let is_header = |cells: &mut dyn Iterator<Item = &str>| cells.take(1_000).any(is_column);
    let table = Table::parse(&with_header_uncommented(text, is_header))?;
    let is_vector = table
        .rows
        .first()
        .is_some_and(|row| !is_header(&mut row.cells()));
    match is_vector && !text.trim_start().starts_with('{') {
        true => distribution::read_table(&table, system).map(Some),
        false => Ok(None),
    }
}

/// NumPy's `savetxt` puts `# ` before the header.
fn with_header_uncommented(
    text: &str,
    is_header: impl Fn(&mut dyn Iterator<Item = &str>) -> bool,
) -> Cow<'_, str> {
    let names = |line: &&str| {
        let words = line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        is_header(&mut words.take(100))
    };
    let (comments, others): (Vec<&str>, Vec<&str>) = text
        .lines()
        .take(100)
        .filter(names)
        .partition(|line| line.starts_with("# "));
    match comments.last().filter(|_| others.is_empty()) {
        Some(header) => Cow::Owned(text.replacen(header, &header[2..], 1)),
        None => Cow::Borrowed(text),
    }
}
