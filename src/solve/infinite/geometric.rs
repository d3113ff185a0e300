//! Potentials that go on geometrically, for chains whose table would be too deep.
//!
//! With a stochastic matrix in the place of G, each climb past a level ends at once where that matrix
//! says. What is left is a finite chain, and its Poisson equation is solved exactly.

use std::sync::Arc;

use rayon::prelude::*;

use super::certified::{Certified, Proof};
use super::exact::row;
use super::phase_process::{PhaseProcess, Start};
use super::reduction::first_passages;
use crate::certificate::PassageMatrix;
use crate::chain::{LevelFunction, Qbd};
use crate::error::Result;
use crate::number::{Rational, Vector};
use crate::solve::float::bits_for;
use crate::solve::linear;

/// The matrices are dense, and their entries long.
const MAX_PHASES: usize = 128;
/// The most bits in a row of G.
const MAX_ROW_BITS: usize = 1 << 16;
/// The most states in the finite chain.
const MAX_STATES: usize = 5_000;
/// Bits for what the chain's slowness costs, at the first try.
const SPARE_BITS: usize = 128;

/// The precisions of G to try, in rising order. There are none for a problem past the limits.
pub fn precisions(qbd: &Qbd, rewards: &[LevelFunction], digits: u32) -> Vec<usize> {
    let most = MAX_ROW_BITS / qbd.phases();
    let first = bits_for(digits) as usize + SPARE_BITS;
    let states = qbd.states_through(depth(qbd, rewards) + 1);
    if qbd.phases() > MAX_PHASES || states > MAX_STATES || first > most {
        return Vec::new();
    }
    let next = |&bits: &usize| (bits < most).then(|| most.min(2 * bits));
    std::iter::successors(Some(first), next).collect()
}

/// The means that G to `bits` bits proves. None if the finite chain has no single solution.
pub fn certify(
    qbd: &Qbd,
    process: &PhaseProcess,
    rewards: &[LevelFunction],
    starts: &[Start],
    bits: usize,
) -> Result<Option<Vec<Certified>>> {
    let Some(matrix) = first_passages(qbd, bits) else {
        return Ok(None);
    };
    let depth = depth(qbd, rewards);
    let (in_table, states) = (qbd.states_through(depth), qbd.states_through(depth + 1));
    let sources = starts.iter().map(|start| start.source().select(0..states));
    let rows = equations(qbd, process, &matrix, depth + 1);
    let Ok(solutions) = linear::solve(&rows, &sources.collect::<Vec<_>>()) else {
        return Ok(None);
    };
    let passage = Arc::new(PassageMatrix::new(qbd, matrix)?);
    let certified = |((reward, start), solution): ((_, &Start), Vector)| {
        let mean = solution.get(0);
        let values = Vector::zeros(1).concatenated(&solution.select(1..states));
        let (table, onward) = values.split_at(in_table);
        let polynomial = process
            .descent
            .times(&-mean)
            .plus(&start.potential)
            .polynomial;
        let potential = LevelFunction { table, polynomial };
        Ok(Certified {
            mean: passage.bounds(qbd, reward, &potential, &onward)?,
            proof: Proof::Continued(potential, Arc::clone(&passage), onward),
        })
    };
    let solved = rewards.par_iter().zip(starts).zip(solutions);
    solved.map(certified).collect::<Result<_>>().map(Some)
}

fn depth(qbd: &Qbd, rewards: &[LevelFunction]) -> usize {
    let depths = rewards.iter().map(|reward| reward.depth(qbd));
    depths.max().unwrap_or(0)
}

/// −Q on the levels through `last_level`. The potential is zero at state 0, whose column holds the
/// mean instead.
fn equations(
    qbd: &Qbd,
    process: &PhaseProcess,
    matrix: &Vector,
    last_level: usize,
) -> Vec<Vec<(usize, Rational)>> {
    let (phases, states) = (qbd.phases(), qbd.states_through(last_level));
    let mut rows: Vec<_> = (0..states).map(|state| row(qbd, state, states)).collect();
    let top = qbd.index(last_level, 0);
    for to in 0..phases {
        let column = matrix.select((to..phases * phases).step_by(phases));
        let returns = qbd.blocks().up.times(&column);
        for (row, rate) in rows[top..].iter_mut().zip(returns.iter()) {
            row.push((top + to, -rate));
        }
    }
    let excesses = process.descent_excess.select(0..states);
    for (row, excess) in rows.iter_mut().zip(excesses.iter()) {
        row.retain(|(column, _)| *column != 0);
        row.push((0, excess));
    }
    rows
}
