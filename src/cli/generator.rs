//! `exactq solve --generator`: a model's generator, row by row.

use serde::Serialize;

use super::values::widest;
use super::{Outcome, output};
use crate::analysis::System;
use crate::error::Result;
use crate::number::{Rational, fraction_text};
use crate::source::printable;

#[derive(Serialize)]
struct Json {
    generator: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    state: String,
    diagonal: String,
    transitions: Vec<Transition>,
}

#[derive(Serialize)]
struct Transition {
    to: String,
    rate: String,
}

pub fn run(system: &System, json: bool) -> Result<Outcome> {
    let chain = system.chain()?;
    let name = |state| printable(&chain.name(state));
    let states = 0..chain.states_through(2);
    let rows = Vec::from_iter(states.map(|state| row(state, &chain.transitions(state), name)));
    let ending = match (chain.qbd(), system.instance().queue()) {
        (None, _) => "",
        (_, None) => "  … and the last level's rows repeat for ever\n",
        _ => "  … and the last level's rows repeat for ever, with one more batch each time\n",
    };
    if json {
        output::print_json(&Json { generator: rows })?;
    } else {
        output::print(&format!("{}\n{}{ending}", system.instance(), text(&rows)))?;
    }
    Ok(Outcome::Passed)
}

fn row(state: usize, moves: &[(usize, Rational)], name: impl Fn(usize) -> String) -> Row {
    let total: Rational = moves.iter().map(|(_, rate)| rate).sum();
    let transition = |(to, rate): &(usize, Rational)| Transition {
        to: name(*to),
        rate: fraction_text(rate),
    };
    Row {
        state: name(state),
        diagonal: fraction_text(&-total),
        transitions: moves.iter().map(transition).collect(),
    }
}

fn text(rows: &[Row]) -> String {
    let state_width = widest(rows.iter().map(|row| &row.state)).max(5);
    let diagonal_width = widest(rows.iter().map(|row| &row.diagonal)).max(8);
    let line = |state: &str, diagonal: &str, rest: &str| {
        format!("  {state:state_width$}  {diagonal:diagonal_width$}  {rest}\n")
    };
    let mut text = line("state", "diagonal", "rate → state");
    for row in rows {
        let moves = row
            .transitions
            .iter()
            .map(|Transition { to, rate }| format!("{rate} → {to}"));
        text += &line(
            &row.state,
            &row.diagonal,
            &moves.collect::<Vec<_>>().join("   "),
        );
    }
    text
}
