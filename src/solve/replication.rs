//! Replication's metrics, on a chain that is infinite in two directions.
//!
//! One side is an M/M/r queue, solved exactly. What depends on both sides is solved as a population chain.

use num_traits::ToPrimitive;

use super::{GUARD_DIGITS, PopulationProof, PopulationSolver};
use crate::certificate::replication::by_one_side;
use crate::chain::population::Function;
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Enclosure, Polynomial, whole};
use crate::queue::{Metric, Replication};

/// No window holds more jobs a side than this, and the checker's work grows with the square of the servers.
const MAX_USUAL_JOBS: f64 = 1_600.0;
const MAX_SERVERS: usize = 2_000;

/// The solver for both sides together, unless their usual states are plainly past its limits.
pub fn joint_solver(replication: &Replication) -> Result<Option<PopulationSolver>> {
    let offered = replication.side.lambda() / replication.side.mu();
    let slack = whole(1) - &offered / whole(replication.servers);
    let usual = (offered + whole(6) / slack)
        .to_f64()
        .unwrap_or(f64::INFINITY);
    let fits = usual <= MAX_USUAL_JOBS && replication.servers <= MAX_SERVERS;
    // Each side's own potential is about its square, so this gives narrower bounds than the search's choice.
    let [i, j] = [0, 1].map(Polynomial::parameter);
    let squares = Function::uniform(1, &[], &(&i * &i) + &(&j * &j));
    let solver = fits.then(|| PopulationSolver::new(replication.joint_chain(), Some(squares)));
    solver.transpose()
}

/// Proves metrics of both sides together, unless that is past a limit.
pub fn joint_proof(
    replication: &Replication,
    solver: Option<&PopulationSolver>,
    metrics: &[Metric],
    digits: u32,
) -> Result<Option<PopulationProof>> {
    let Some(solver) = solver else {
        return Ok(None);
    };
    let rewards = |listed: &[_], bits| {
        let named = |&metric: &Metric| {
            Ok((
                metric.to_string(),
                replication.reward(metric, listed, bits)?,
            ))
        };
        metrics.iter().map(named).collect()
    };
    match solver.prove(&rewards, digits) {
        Err(error) if error.kind() == ErrorKind::Undecided => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// The metrics of both sides together, given one side's values of the same metrics.
pub fn replication_metrics(
    replication: &Replication,
    prove: impl FnOnce(&[Metric]) -> Result<Option<PopulationProof>>,
    metrics: &[Metric],
    of_side: &[Enclosure],
    digits: u32,
) -> Result<Vec<Enclosure>> {
    let digits = digits + GUARD_DIGITS;
    let bounded = |(&metric, value)| by_one_side(replication, metric, value);
    let mut values: Vec<_> = metrics.iter().zip(of_side).map(bounded).collect();
    let is_open = |metric: &Metric| {
        let mut own = metrics.iter().zip(&values).filter(|pair| pair.0 == metric);
        own.any(|(_, value)| !value.has_digits(digits))
    };
    let joint = Vec::from_iter(Replication::JOINT.into_iter().filter(is_open));
    let means = prove(&joint)?.map(|proof| proof.means).unwrap_or_default();
    for (metric, value) in metrics.iter().zip(&mut values) {
        if let Some((_, mean)) = joint.iter().zip(&means).find(|pair| pair.0 == metric) {
            let disjoint = || Error::internal("two enclosures of one value are disjoint");
            *value = value.intersect(mean).ok_or_else(disjoint)?;
        }
        *value = value.rounded_outward(digits + 2);
    }
    Ok(values)
}
