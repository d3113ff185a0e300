//! `exactq solve --generator`: a queue's generator, row by row.

use serde::Serialize;

use super::values::widest;
use super::{Outcome, output};
use crate::error::Result;
use crate::number::{Rational, fraction_text};
use crate::queue::{FiniteQueue, InfiniteChain, Queue};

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

pub fn run(queue: &Queue, json: bool) -> Result<Outcome> {
    let (rows, ending) = if queue.max_jobs().is_some() {
        let chain = FiniteQueue::new(queue)?;
        let name = |state: usize| chain.names[state].clone();
        let moves = |state| {
            chain
                .generator
                .rates()
                .row(state)
                .iter()
                .map(|(to, rate)| (*to, rate))
        };
        let rows = (0..chain.names.len()).map(|state| row(state, moves(state), name));
        (rows.collect::<Vec<_>>(), "")
    } else {
        let chain = InfiniteChain::new(queue)?;
        let name = |state| queue.model().state_name(chain.rule(), &chain.state(state));
        let states = 0..chain.qbd().states_through(2);
        let rows = states.map(|state| row(state, chain.qbd().transitions(state), name));
        (
            rows.collect(),
            "  … and the last level's rows repeat for ever, with one more batch each time\n",
        )
    };
    if json {
        output::print_json(&Json { generator: rows })?;
    } else {
        output::print(&format!("{queue}\n{}{ending}", text(&rows)))?;
    }
    Ok(Outcome::Passed)
}

fn row<'a>(
    state: usize,
    moves: impl Iterator<Item = (usize, &'a Rational)>,
    name: impl Fn(usize) -> String,
) -> Row {
    let moves: Vec<_> = moves.collect();
    let total: Rational = moves.iter().map(|(_, rate)| *rate).sum();
    let transition = |&(to, rate): &(usize, &Rational)| Transition {
        to: name(to),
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
