//! The exact table, for chains whose phase forgets its past after a few steps down.
//!
//! In such a chain the true potential is its polynomial from a low level on, so a finite linear system
//! holds all of it.

use num_traits::Zero;
use rayon::prelude::*;

use super::tail::{Start, Tail};
use crate::chain::{LevelFunction, Qbd};
use crate::number::{Rational, Vector, add, multiply, whole};
use crate::solve::linear;

/// Potentials whose tables end `memory` levels past the rewards'; only the checker can tell if they are exact.
pub fn potentials(
    qbd: &Qbd,
    tail: &Tail,
    starts: &[Start],
    memory: usize,
) -> Option<Vec<LevelFunction>> {
    let sources: Vec<_> = starts.iter().map(source).collect();
    let last_source = sources.iter().filter_map(|source| {
        source
            .numerators()
            .iter()
            .rposition(|entry| !entry.is_zero())
    });
    let depth = qbd.locate(last_source.max().unwrap_or(0)).0.max(1) + memory;
    let unknowns = qbd.states_through(depth);

    // The equation of state 0 gives the mean. One of the level above the table takes its place: as in
    // the cut recurrence, the system can then often be solved a few states at a time.
    let classes = qbd.phase_generator().closed_classes();
    let descending = classes[0]
        .iter()
        .find(|&&phase| !qbd.blocks().down.row(phase).is_empty())?;
    let equations: Vec<_> = (1..unknowns).chain([unknowns + descending]).collect();
    let rows: Vec<_> = equations
        .iter()
        .map(|&state| row(qbd, state, unknowns))
        .collect();
    let all_sources = sources.iter().chain([&tail.descent_excess]);
    let right_sides: Vec<_> = all_sources
        .map(|source| source.select(equations.iter().copied()))
        .collect();
    let mut tables = linear::solve(&rows, &right_sides)?;

    let first_row = row(qbd, 0, unknowns);
    let leftover = |source: &Vector, table: &Vector| {
        let (states, rates): (Vec<_>, Vec<_>) = first_row.iter().cloned().unzip();
        add(
            &source.get(0),
            &-table.select(states).dot(&rates.into_iter().collect()),
        )
    };
    let descent_table = tables.pop()?;
    let descent_leftover = leftover(&tail.descent_excess, &descent_table);
    if descent_leftover.is_zero() {
        return None;
    }
    let descent = LevelFunction {
        table: descent_table,
        polynomial: tail.descent.polynomial.clone(),
    };
    let potential = |((start, source), table): ((&Start, &Vector), Vector)| {
        let mean = multiply(&leftover(source, &table), &descent_leftover.recip());
        let polynomial = start.potential.polynomial.clone();
        descent
            .times(&-mean)
            .plus(&LevelFunction { table, polynomial })
    };
    Some(
        starts
            .par_iter()
            .zip(&sources)
            .zip(tables)
            .map(potential)
            .collect(),
    )
}

/// f + Qh before there is a table.
fn source(start: &Start) -> Vector {
    start
        .residual
        .low
        .clone()
        .concatenated(&start.residual.high)
}

/// A row of −Q, on the first `columns` states.
fn row(qbd: &Qbd, state: usize, columns: usize) -> Vec<(usize, Rational)> {
    let total = qbd
        .transitions(state)
        .fold(whole(0), |sum, (_, rate)| add(&sum, rate));
    let entries = qbd
        .transitions(state)
        .map(|(to, rate)| (to, -rate))
        .chain([(state, total)]);
    entries
        .filter(|(column, entry)| *column < columns && !entry.is_zero())
        .collect()
}
