//! The exact table, for chains in which a low power of G has rank one. G holds the chances of the phase in which
//! the level below is first reached.
//!
//! In such a chain the true potential is its polynomial from a low level on, so a finite linear system
//! holds all of it.

use num_traits::Zero;
use rayon::prelude::*;

use super::phase_process::{PhaseProcess, Start};
use crate::chain::{LevelFunction, Qbd};
use crate::number::{Rational, Vector, whole};
use crate::solve::linear;

/// How to look for exact tables.
#[derive(Clone, Copy)]
pub struct Search {
    /// The power of G that may have rank one.
    pub power: usize,
    /// A recurrent state on level 0 or 1.
    pub root: usize,
    /// The most bits that a table is allowed to be expected to take.
    pub most_bits: u128,
}

/// Whether all steps down leave from one phase, or all arrive in one. G then has rank one.
pub fn is_rank_one(qbd: &Qbd) -> bool {
    let mut steps = qbd.blocks().down.entries();
    steps.next().is_some_and(|(first_from, first_to, _)| {
        steps.clone().all(|(from, ..)| from == first_from) || steps.all(|(_, to, _)| to == first_to)
    })
}

/// Potentials whose tables end `power` levels past the rewards'; only the checker can tell if they are exact.
pub fn potentials(
    qbd: &Qbd,
    process: &PhaseProcess,
    starts: &[Start],
    Search {
        power,
        root,
        most_bits,
    }: Search,
) -> Option<Vec<LevelFunction>> {
    let sources: Vec<_> = starts.iter().map(Start::source).collect();
    let last_source = sources.iter().filter_map(|source| {
        source
            .numerators()
            .iter()
            .rposition(|entry| !entry.is_zero())
    });
    let depth = qbd.locate(last_source.max().unwrap_or(0)).0.max(1) + power;
    let unknowns = qbd.states_through(depth);

    // The unknowns are the table and the mean. The root's equation is set aside, to give the mean at the end, and
    // the equation of a state just above the table takes its place. As in the cut recurrence, the table can
    // then often be solved a few states at a time, from the top down.
    let classes = qbd.phase_generator().closed_classes();
    let descending = classes[0]
        .iter()
        .find(|&&phase| !qbd.blocks().down.steps(phase).is_empty())?;
    let others = (0..unknowns).filter(|&state| state != root);
    let equations: Vec<_> = others.chain([unknowns + descending]).collect();
    let rows: Vec<_> = equations
        .iter()
        .map(|&state| row(qbd, state, unknowns))
        .collect();
    let system = linear::System::new(&rows).ok()?;
    if system.estimated_bits() > most_bits {
        return None;
    }
    let table_for = |sources: &[&Vector]| {
        let right_side = |source: &&Vector| source.select(equations.iter().copied());
        system
            .solve(&sources.iter().map(right_side).collect::<Vec<_>>())
            .ok()
    };
    let mut tables = table_for(
        &sources
            .iter()
            .chain([&process.descent_excess])
            .collect::<Vec<_>>(),
    )?;
    let descent_table = tables.pop()?;

    let (neighbours, rates): (Vec<_>, Vec<_>) = row(qbd, root, unknowns).into_iter().unzip();
    let rates: Vector = rates.into_iter().collect();
    let leftover = |source: &Vector, table: &Vector| {
        &source.select([root]).get(0) - table.select(neighbours.iter().copied()).dot(&rates)
    };
    let descent_leftover =
        Some(leftover(&process.descent_excess, &descent_table)).filter(|left| !left.is_zero())?;
    let potential = |((start, source), table): ((&Start, &Vector), Vector)| {
        let descents = -(&leftover(source, &table) * &descent_leftover.recip());
        // A recurrence is run again sooner than two long tables are combined.
        let table = if system.is_recurrence() {
            table_for(&[&process.descent_excess.times(&descents).plus(source)])?.pop()?
        } else {
            descent_table.times(&descents).plus(&table)
        };
        let polynomial = process
            .descent
            .times(&descents)
            .plus(&start.potential)
            .polynomial;
        Some(LevelFunction { table, polynomial })
    };
    starts
        .par_iter()
        .zip(&sources)
        .zip(tables)
        .map(potential)
        .collect()
}

/// A row of −Q, on the first `columns` states.
pub fn row(qbd: &Qbd, state: usize, columns: usize) -> Vec<(usize, Rational)> {
    let total = qbd
        .transitions(state)
        .fold(whole(0), |sum, (_, rate)| &sum + rate);
    let entries = qbd
        .transitions(state)
        .map(|(to, rate)| (to, -rate))
        .chain([(state, total)]);
    entries
        .filter(|(column, entry)| *column < columns && !entry.is_zero())
        .collect()
}
