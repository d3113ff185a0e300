//! How far the states that no run has met could move an estimate.
//!
//! The chain is cut down to the states nearest to where a run ended, and solved there in floats. Only the
//! difference that the unseen states make is used, so an estimate still owes nothing to a solver.

use foldhash::fast::FixedState;
use indexmap::IndexSet;

use crate::chain::{predecessors, reach};
use crate::error::Result;

const NEAREST: usize = 1_000;

/// The value of each variable.
pub type State = Vec<i64>;

/// What happens in a state.
pub struct Visit {
    /// Each target with its rate, or its chance in one step.
    pub moves: Vec<(State, f64)>,
    /// For each measure, an amount and a weight. The measure is the ratio of their long-run means.
    pub values: Vec<(f64, f64)>,
}

/// For each measure, how much the unseen states near `centre` change it. `share` is the part of all
/// moves that were made from a state.
pub(super) fn shifts(
    centre: &State,
    visit: impl Fn(&[i64]) -> Result<Visit>,
    share: impl Fn(&State) -> f64,
) -> Result<Vec<f64>> {
    let mut states = IndexSet::<State, FixedState>::from_iter([centre.clone()]);
    let (mut moves, mut values) = (Vec::new(), Vec::new());
    while values.len() < states.len().min(NEAREST) {
        let (from, found) = (values.len(), visit(&states[values.len()])?);
        let steps = found.moves.into_iter();
        moves.extend(steps.map(|(to, rate)| (from, states.insert_full(to).0, rate)));
        values.push(found.values);
    }
    let masses = stationary(values.len(), &moves);
    let shares = Vec::from_iter(states.iter().take(values.len()).map(share));
    let mean = |measure: usize, counts: &dyn Fn(usize) -> bool| {
        let kept = (0..values.len()).filter(|&state| counts(state));
        let (amount, weight) = kept.fold((0.0, 0.0), |sums, state| {
            let (mass, (amount, weight)) = (masses[state], values[state][measure]);
            (sums.0 + mass * amount, sums.1 + mass * weight)
        });
        amount / weight
    };
    let (is_seen, near) = (|state| shares[state] > 0.0, shares.iter().sum::<f64>());
    let shift = |measure| match near > 0.0 {
        true => near * (mean(measure, &|_| true) - mean(measure, &is_seen)).abs(),
        false => 0.0,
    };
    Ok((0..values[0].len()).map(shift).collect())
}

/// The stationary measure of the states below `size` that lead back to state 0, by GTH elimination.
/// A move out of them does not happen.
fn stationary(size: usize, moves: &[(usize, usize, f64)]) -> Vec<f64> {
    let sources = predecessors(size, moves.iter().map(|&(from, to, _)| (from, to)));
    let returning = reach(size, [0], |state| sources[state].iter().copied());
    let is_kept = |state: usize| state < size && returning.contains(state);
    let mut rates = vec![vec![0.0; size]; size];
    for &(from, to, rate) in moves.iter().filter(|it| is_kept(it.0) && is_kept(it.1)) {
        rates[from][to] += rate;
    }
    for last in (1..size).rev().filter(|&state| is_kept(state)) {
        let (earlier, row) = rates.split_at_mut(last);
        let exits = &row[0][..last];
        let leaving: f64 = exits.iter().sum();
        for row in earlier.iter_mut().filter(|row| row[last] > 0.0) {
            let entering = row[last] / leaving;
            row[last] = entering;
            (row.iter_mut().zip(exits)).for_each(|(rate, exit)| *rate += entering * exit);
        }
    }
    // Beyond a high barrier the mass comes back from below the range of floats.
    let mut logarithms = vec![0.0];
    for state in 1..size {
        let sources = logarithms.iter().zip(&rates).filter(|it| it.1[state] > 0.0);
        let inflows = Vec::from_iter(sources.map(|(mass, row)| mass + row[state].ln()));
        let (greatest, parts) = scaled(&inflows);
        logarithms.push(greatest + parts.iter().sum::<f64>().ln());
    }
    scaled(&logarithms).1
}

/// The greatest of some logarithms, and each number as a part of the greatest.
fn scaled(logarithms: &[f64]) -> (f64, Vec<f64>) {
    let greatest = logarithms.iter().copied().fold(f64::MIN, f64::max);
    let parts = logarithms.iter().map(|it| (it - greatest).exp());
    (greatest, parts.collect())
}
