//! A chain in pieces and its drift function, as a term of `proofs/Checker/Plane.v`.

use num_bigint::BigInt;
use num_traits::Signed;

use super::data::{File, list, option, record};
use crate::certificate::population::{PopulationProblem, PopulationWitness};
use crate::chain::population::{Function, Inequality, Piece};
use crate::error::Result;
use crate::number::{Polynomial, Value, from_dashu};

/// The certificate of `claims`.
pub fn term<'a>(
    file: &mut File,
    problem: &PopulationProblem,
    witness: Option<&PopulationWitness>,
    claims: impl IntoIterator<Item = (&'a String, &'a Value)>,
) -> Result<String> {
    let mut metrics = Vec::new();
    for (name, value) in claims {
        let reward = (problem.rewards.get(name)).filter(|reward| reward.denominator.is_positive());
        let potential = witness.and_then(|given| given.potentials.get(name));
        let (Some(reward), Some(potential)) = (reward, potential) else {
            // Coq rejects a certificate with no metric.
            metrics.clear();
            break;
        };
        let table = match &reward.table {
            Some(table) => {
                let values = file.vector(&table.values)?;
                Some(format!("({values}, {})", file.fraction(&table.error)?))
            }
            None => None,
        };
        metrics.push(record(&[
            ("formula", function(file, &reward.terms)?),
            ("formula_divisor", file.positive(&reward.denominator)?),
            ("tabled", option(table)),
            ("listed_potential", file.vector(&potential.values)?),
            ("drift_share", file.fraction(&potential.scale.0)?),
            ("plane_claim", file.bounds(value)?),
        ]));
    }
    let [phase, i, j] = problem.chain.start;
    let shifts = list(&problem.chain.pieces, |pieces| {
        list(pieces, |part| piece(file, part))
    })?;
    let listed = problem.listed.iter().flatten().copied().map(BigInt::from);
    let nothing = Function(Vec::new());
    let drift = witness.map_or(&nothing, |given| &given.drift);
    Ok(record(&[
        ("first_place", format!("(N.to_nat {phase}, ({i}, {j})%Z)")),
        ("shifts", shifts),
        ("listing", format!("places_of {}", file.integers(listed)?)),
        ("drift_function", function(file, drift)?),
        ("dip", file.vector(witness.map(|given| &given.drift_table))?),
        ("plane_metrics", list(metrics, Ok)?),
    ]))
}

fn piece(file: &mut File, piece: &Piece) -> Result<String> {
    let shifts = list(&piece.moves, |step| {
        let [i, j] = step.jump;
        Ok(record(&[
            ("next_phase", format!("N.to_nat {}", step.phase)),
            ("offsets", format!("({i}, {j})%Z")),
            ("speed", polynomial(file, &step.rate)?),
        ]))
    })?;
    Ok(format!("({}, {shifts})", guard(file, &piece.guard)?))
}

fn function(file: &mut File, function: &Function) -> Result<String> {
    list(&function.0, |terms| {
        list(terms, |term| {
            let value = polynomial(file, &term.value)?;
            Ok(format!("({}, {value})", guard(file, &term.guard)?))
        })
    })
}

fn guard(file: &mut File, guard: &[Inequality]) -> Result<String> {
    let entries = guard.iter().flatten().copied().map(BigInt::from);
    Ok(format!("guard_of {}", file.integers(entries)?))
}

fn polynomial(file: &mut File, polynomial: &Polynomial) -> Result<String> {
    let entries = polynomial.terms().iter().flat_map(|(power, coefficient)| {
        let [of_i, of_j] = [0, 1].map(|axis| BigInt::from(power.exponent(axis)));
        [of_i, of_j, from_dashu(coefficient.clone())]
    });
    Ok(format!("bivariate_of {}", file.integers(entries)?))
}
