//! A QBD's certificate as a term of Coq.

use std::iter::once;

use num_bigint::BigInt;

use super::data::{File, common_scale, list, option, record};
use crate::certificate::{CAPACITY, Certificate, Problem, Support, Witness};
use crate::chain::LevelFunction;
use crate::error::{Error, Result};
use crate::number::{Value, Vector, lcm_of};

/// The certificate of `claims`.
pub fn term(
    file: &mut File,
    certificate: &Certificate,
    claims: Vec<(&String, &Value)>,
) -> Result<String> {
    let Problem::Qbd { rewards, .. } = &certificate.problem else {
        return Err(Error::internal("the problem is not a QBD"));
    };
    let (drift, potentials, passage, recurrence, support) = match &certificate.witness {
        Witness::Qbd {
            drift,
            potentials,
            passage,
            distribution,
            support,
            ..
        } => (
            Some(drift),
            Some(potentials),
            passage.as_ref(),
            distribution.as_ref(),
            support.as_deref(),
        ),
        _ => Default::default(),
    };
    let matrix = file.vector(passage.map(|given| &given.matrix))?;
    let low = file.vector(recurrence.map(|given| &given.table))?;
    let coefficients = file.vector(recurrence.map(|given| &given.coefficients))?;
    let support = option(support.map(|given| set(file, given)).transpose()?);
    let metrics = list(claims, |(name, value)| {
        let claim = file.bounds(value)?;
        if name == CAPACITY {
            return Ok(format!("Capacity {claim}"));
        }
        let reward = function(file, rewards.get(name))?;
        let Some(potential) = potentials.and_then(|all| all.get(name)) else {
            return Ok(format!(
                "Summed {reward} {support} {low} {coefficients} {claim}"
            ));
        };
        let potential = function(file, Some(potential))?;
        let Some(start) = passage.and_then(|given| given.starts.get(name)) else {
            return Ok(format!("Mean {reward} {potential} {claim}"));
        };
        let start = file.vector(start)?;
        Ok(format!(
            "Geometric {reward} {potential} {matrix} {start} {claim}"
        ))
    })?;
    chain_term(file, &certificate.problem, drift, metrics)
}

/// The certificate of a chain, given the term for its list of metrics.
pub fn chain_term(
    file: &mut File,
    problem: &Problem,
    drift: Option<&Vector>,
    metrics: String,
) -> Result<String> {
    let Problem::Qbd {
        boundary_states,
        phases,
        boundary,
        boundary_up,
        boundary_down,
        down,
        local,
        up,
        ..
    } = problem
    else {
        return Err(Error::internal("the problem is not a QBD"));
    };
    let scale = common_scale([boundary, boundary_up, boundary_down, down, local, up]);
    let blocks = record(&[
        ("boundary_states", format!("{boundary_states}%N")),
        ("phases", format!("{phases}%N")),
        ("boundary", file.transitions(boundary, &scale)?),
        ("boundary_up", file.transitions(boundary_up, &scale)?),
        ("boundary_down", file.transitions(boundary_down, &scale)?),
        ("down", file.transitions(down, &scale)?),
        ("local", file.transitions(local, &scale)?),
        ("up", file.transitions(up, &scale)?),
    ]);
    Ok(record(&[
        ("qbd_scale", file.positive(&scale)?),
        ("blocks", blocks),
        ("drift", file.vector(drift)?),
        ("qbd_metrics", metrics),
    ]))
}

fn set(file: &mut File, support: &Support) -> Result<String> {
    let marks = support.holds.iter().map(|&holds| BigInt::from(holds));
    Ok(record(&[
        ("members", file.integers(marks)?),
        ("highest", format!("{}%N", support.levels)),
    ]))
}

pub fn function(file: &mut File, function: Option<&LevelFunction>) -> Result<String> {
    let nothing = Vector::zeros(0);
    let (table, polynomial) = match function {
        Some(function) => (&function.table, &function.polynomial[..]),
        None => (&nothing, &[][..]),
    };
    let divisor = lcm_of(once(table).chain(polynomial).map(Vector::denominator));
    let written_divisor = file.positive(&divisor)?;
    let mut over_divisor = |vector: &Vector| {
        let factor = &divisor / vector.denominator();
        file.integers(vector.numerators().iter().map(|entry| entry * &factor))
    };
    Ok(record(&[
        ("divisor", written_divisor),
        ("table", over_divisor(table)?),
        ("polynomial", list(polynomial, over_divisor)?),
    ]))
}
