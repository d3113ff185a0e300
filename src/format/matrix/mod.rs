//! A chain in a table: a matrix, as it is saved, printed or typed, or a list of edges.

mod code;
mod edges;
mod latex;
mod layout;
mod literal;
mod margins;
mod names;

use super::builder::{ChainBuilder, FiniteChain, Shape};
use super::numbers::Numbers;
use super::reading::{Reading, Time};
use super::sums::Notes;
use super::table::{Row, Table};
use crate::error::{Error, ErrorKind, Result};
use edges::Edges;
use layout::{Layout, is_blank};
use names::States;

pub use literal::list;
pub use margins::without_vector_frame;

const MAY_BE_EDGES: &str = "each line may be an edge, and not a row of a matrix; \
                            to read it so, put `from,to,rate` or `from,to,probability` above them";

pub fn read(text: &str, reading: Reading) -> Result<(FiniteChain, Notes)> {
    let literal = literal::table(text)?;
    let is_literal = literal.is_some();
    let Table { mut rows, numbers } = match literal {
        Some(table) => table,
        None => Table::parse(&edges::with_header_uncommented(
            &margins::without_r_brackets(text),
        ))?,
    };
    rows.retain(|row| !margins::is_rule(row));
    if let Some(edges) = Edges::find(&rows, &numbers)? {
        return edges.read(&numbers, reading);
    }
    let is_elided = |row: &&Row| layout::extent(row) > 0 && row.cells().any(|cell| cell == "...");
    if let Some(row) = rows.iter().rfind(is_elided) {
        return Err(Error::input(format!(
            "line {}: {}",
            row.line,
            literal::ELIDED
        )));
    }
    let may_be_edges = edges::are_numbered_edges(&rows, &numbers);
    margins::trim(&mut rows, &numbers);
    let matrix = Layout::find(&rows, &numbers, is_literal).and_then(|layout| {
        let states = States::of(&layout, &numbers)?;
        Ok((layout, states))
    });
    if !may_be_edges {
        let (layout, states) = matrix?;
        return read_matrix(&layout, states, &numbers, reading);
    }
    let Ok((layout, states)) = matrix else {
        return Edges::unnamed(&rows).read(&numbers, reading);
    };
    // Only the row sums tell a 3×3 matrix from three edges. Rates need have no particular sum, and
    // `--normalize` gives one to any row, so the first case is refused and the second warned of.
    if reading.time == Some(Time::Continuous) {
        return Err(Error::input(format!(
            "{MAY_BE_EDGES}; to read a matrix, put the names of the states there"
        )));
    }
    let (chain, mut notes) =
        read_matrix(&layout, states, &numbers, reading).map_err(|error| match error.kind() {
            ErrorKind::Input => error.reworded(format!("{MAY_BE_EDGES}. As a matrix: {error}")),
            _ => error,
        })?;
    (notes.warnings).extend(reading.normalize.then(|| MAY_BE_EDGES.to_owned()));
    Ok((chain, notes))
}

fn read_matrix(
    layout: &Layout,
    states: States,
    numbers: &Numbers,
    reading: Reading,
) -> Result<(FiniteChain, Notes)> {
    let mut builder = ChainBuilder::new(reading);
    builder.grow(states.count)?;
    builder.names = states.names;
    builder.notes.warnings.extend(states.warning.clone());
    // A row that is matched to the wrong column has its diagonal among its rates.
    let with_matching = |error: Error| match &states.warning {
        Some(matching) => error.reworded(format!("{matching}; read so, {error}")),
        None => error,
    };
    let mut first_blank = None;
    for (from, row) in layout.rows.iter().enumerate() {
        for (column, &to) in layout.columns.clone().zip(&states.of_columns) {
            let place = || format!("line {}, column {}", row.line, column + 1);
            match row.cell(column) {
                "0" => {}
                cell if is_blank(cell) => {
                    first_blank = first_blank.or_else(|| (from != to).then(place));
                }
                cell => (numbers.read(cell))
                    .and_then(|value| {
                        (builder.add_entry(row.line, from, to, value)).map_err(with_matching)
                    })
                    .map_err(|error| error.at(place()))?,
            }
        }
    }
    let time = builder.check_entries(Shape::Matrix, reading.time)?;
    // Where rows must sum, a number that is missing cannot pass for 0.
    let is_unchecked = reading.normalize || reading.time == Some(Time::Continuous);
    if let Some(place) = first_blank.filter(|_| is_unchecked) {
        let warning = format!("{place}: this cell, and any other that is blank, is read as 0");
        builder.notes.warnings.push(warning);
    }
    builder.finish(time)
}
