//! A named queue as the terms of `proofs/Rules`, where Coq compares a certificate with its rule.
//!
//! Coq is told which state each index stands for. A wrong list can only make it reject.

use std::iter::once;

use num_bigint::BigInt;

use super::data::{File, list, option, record};
use crate::certificate::{Certificate, Extension, Problem};
use crate::error::{Error, Result};
use crate::queue::mds::Quantity;
use crate::queue::{Family, InfiniteChain, Metric, Model, Queue, Rule, State, TruncatedChain};

/// The most servers and jobs, summed over the states that are listed. Coq counts them one by one.
const MAX_COUNTED: u64 = 10_000_000;

/// The kinds of witness whose rewards `Compare.v` finds.
const COMPARED: [Extension; 3] = [
    Extension::HigherDegrees,
    Extension::Recurrence,
    Extension::Support,
];

/// Coq's finding on the term `certificate`, which it has accepted, as the chain of `queue`.
///
/// The error says why Coq cannot compare them.
pub fn finding(file: &mut File, certificate: &Certificate, queue: &Queue) -> Result<String> {
    if certificate.has_queue_properties() {
        return Err(Error::input("it has no rule for properties"));
    }
    let mut extensions = certificate.extensions().into_iter();
    if let Some(kind) = extensions.find(|kind| !COMPARED.contains(kind)) {
        return Err(Error::input(format!("it compares no model for {kind}")));
    }
    let model = queue.model();
    let rule = (model.rule()).map_err(|_| Error::input(format!("it has no rule for {model}")))?;
    let (function, states) = match (&certificate.problem, queue.max_jobs()) {
        (Problem::Finite { .. }, Some(_)) => ("finite_finding", TruncatedChain::new(queue)?.states),
        (Problem::Qbd { rewards, .. }, None) => {
            let chain = InfiniteChain::new(queue)?;
            // A reward is compared through its table.
            let longest = rewards.values().map(|reward| reward.table.len()).max();
            let tabled = (0..longest.unwrap_or(0)).map(|index| rule.jobs(&chain.state(index)));
            limit_counting(rule.n, tabled)?;
            let indices = 0..chain.qbd().states_through(1);
            let states = indices.map(|index| chain.state(index));
            ("qbd_finding", states.collect())
        }
        _ => return Ok("NotTheModel".to_owned()),
    };
    limit_counting(rule.n, states.iter().map(|state| rule.jobs(state)))?;
    let [n, k, t] = [rule.n, rule.k, rule.t].map(natural);
    let policy = match (model, rule.family) {
        (Model::Bos { r }, _) => format!("bos_rule {}", natural(r)),
        (_, Family::Reservation) => format!("reservation_rule {n} {k} {t}"),
        (_, Family::Mkmn) => format!("mkmn_rule {n} {k} {t}"),
    };
    let model = record(&[
        ("policy", policy),
        ("lambda", file.fraction(queue.lambda())?),
        ("mu", file.fraction(queue.mu())?),
        ("limit", option(queue.max_jobs().map(natural))),
    ]);
    let states = rows(file, states.iter().map(|state| written(&rule, state)))?;
    let names = list(certificate.metrics.keys(), |name| {
        Ok(metric(name.parse().ok().map(Quantity::Mean)))
    })?;
    Ok(format!("{function} {model} {states} {names} certificate"))
}

/// Refuses states with these numbers of jobs if Coq would take many minutes over them.
pub fn limit_counting(servers: u32, jobs: impl Iterator<Item = u64>) -> Result<()> {
    if jobs.map(|jobs| jobs + u64::from(servers)).sum::<u64>() > MAX_COUNTED {
        return Err(Error::limit(format!(
            "the states together are past the limit for --coq of {MAX_COUNTED} servers and jobs"
        )));
    }
    Ok(())
}

/// The untouched batches at the back, and then the rest of a state as `Policies.v` writes it.
fn written(rule: &Rule, state: &State) -> Vec<u64> {
    let (behind, rest): (_, Vec<_>) = match rule.family {
        Family::Reservation => {
            let reach = &state.front[..state.front.len().min(rule.t as usize)];
            let started = reach.iter().map(|batch| rule.k - batch.waiting);
            let behind = state.batches() - reach.len() as u64;
            (behind, started.chain([state.idle]).collect())
        }
        Family::Mkmn => {
            let batches = state.front.iter();
            let counts = batches.flat_map(|batch| [batch.waiting, batch.serving]);
            (state.behind, once(state.idle).chain(counts).collect())
        }
    };
    once(behind)
        .chain(rest.into_iter().map(u64::from))
        .collect()
}

/// Lists of numbers, as `rows_of` reads them.
pub fn rows(file: &mut File, rows: impl Iterator<Item = Vec<u64>>) -> Result<String> {
    let ended = |row: Vec<u64>| row.into_iter().map(BigInt::from).chain([(-1).into()]);
    file.integers(rows.flat_map(ended))
}

pub fn natural(number: impl Into<u64>) -> String {
    format!("(N.to_nat {}%N)", number.into())
}

/// Its constructor in `Rewards.v`.
pub fn metric(quantity: Option<Quantity>) -> String {
    match quantity {
        Some(Quantity::Mean(metric))
            if Metric::MEANS.contains(&metric)
                || matches!(metric, Metric::PDrop | Metric::MaxThroughput) =>
        {
            format!("{metric:?}")
        }
        Some(Quantity::Tail(jobs)) => format!("(MoreThan {})", natural(jobs)),
        _ => "Unknown".to_owned(),
    }
}
