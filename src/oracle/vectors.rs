//! Golden values for floating-point solvers.

use super::float::rounded;
use super::truth::{check_size, on_all_cores, settled_values};
use crate::error::{ErrorKind, Result};
use crate::number::{Enclosure, parse_rational};
use crate::queue::{Metric, Model, Queue};

/// One metric of one queue.
pub struct TestVector<'a> {
    pub queue: &'a Queue,
    pub metric: Metric,
    pub truth: Enclosure,
    /// The `f64` nearest to the truth.
    pub rounded: f64,
}

/// The vectors of these queues in order, and why any is left out. No metrics means all.
pub fn test_vectors<'a>(
    queues: &'a [Queue],
    metrics: &[Metric],
) -> Result<(Vec<TestVector<'a>>, Vec<String>)> {
    queues.iter().try_for_each(check_size)?;
    let metrics_of = |queue| match metrics {
        [] => Metric::of(queue).collect(),
        _ => metrics.to_vec(),
    };
    let solve =
        |queue: &Queue, metrics: &[Metric]| match settled_values(queue, metrics, |_, value| {
            rounded(value).is_some()
        }) {
            Err(error) if error.kind() != ErrorKind::Unstable => Err(error.at(queue)),
            solved => Ok(solved),
        };
    let tasks: Vec<(&Queue, Vec<Metric>)> = queues
        .iter()
        .map(|queue| (queue, metrics_of(queue)))
        .collect();
    let solved = on_all_cores(&tasks, |(queue, metrics)| solve(queue, metrics))?;
    if let Some(Err(unstable)) = solved.first().filter(|_| solved.iter().all(Result::is_err)) {
        return Err(unstable.clone());
    }
    let (mut vectors, mut omissions) = (Vec::new(), Vec::new());
    for ((queue, metrics), values) in tasks.into_iter().zip(solved) {
        let values = values.unwrap_or_else(|unstable| {
            omissions.push(unstable.to_string());
            Vec::new()
        });
        for (metric, truth) in metrics.into_iter().zip(values) {
            match rounded(&truth) {
                Some(rounded) => vectors.push(TestVector {
                    queue,
                    metric,
                    truth,
                    rounded,
                }),
                None => omissions.push(format!(
                    "{queue}: the solver's limits leave {metric} at {truth}, short of a certain f64"
                )),
            }
        }
    }
    Ok((vectors, omissions))
}

/// Ordinary loads and the corners where floats lose digits. Every rate is an `f64`.
///
/// Most rates near capacity are whole numbers with μ = 2³², since those survive printing at 15 digits.
pub fn default_queues() -> Vec<Queue> {
    const LIGHT: (&str, &str) = ("1/1048576", "1");
    const FAST: &str = "4294967296";
    let reservation = |n, k, t| Model::Reservation { n, k, t };
    let mkmn = |n, k, t| Model::Mkmn { n, k, t };
    let sets: [(Model, &[(&str, &str)]); 12] = [
        (
            Model::Bos { r: 2 },
            &[
                LIGHT,
                ("1", "1"),
                ("2.25", "1.5"),
                ("1.90625", "1"),
                ("8246337208", FAST),
                ("2061584302/1073741824", "1"),
            ],
        ),
        (
            Model::Bos { r: 10 },
            &[LIGHT, ("5", "1"), ("9.875", "1"), ("42893234493", FAST)],
        ),
        // Here the a_l of the closed form pass the largest f64, and p_empty is subnormal.
        (Model::Bos { r: 512 }, &[("480", "1")]),
        (Model::Replication { r: 2 }, &[LIGHT, ("0.5", "1")]),
        (
            reservation(4, 1, 0),
            &[LIGHT, ("9", "5"), ("17179869183", FAST)],
        ),
        (
            reservation(4, 2, 0),
            &[LIGHT, ("1", "1"), ("7362801078", FAST)],
        ),
        (
            reservation(4, 2, 2),
            &[LIGHT, ("1", "1"), ("1.9375", "1"), ("8481201242", FAST)],
        ),
        (reservation(6, 3, 1), &[("1", "1"), ("0.875", "0.5")]),
        (reservation(10, 5, 2), &[("0.125", "1"), ("1.5", "1")]),
        (mkmn(4, 2, 0), &[LIGHT, ("1", "1"), ("8589934591", FAST)]),
        (mkmn(6, 3, 1), &[("1", "1"), ("8589934591", FAST)]),
        (mkmn(10, 5, 1), &[("1.5", "1")]),
    ];
    let queue =
        |model, (lambda, mu)| Queue::new(model, parse_rational(lambda)?, parse_rational(mu)?);
    let queues = (sets.into_iter())
        .flat_map(|(model, rates)| rates.iter().map(move |&rates| queue(model, rates)));
    queues.collect::<Result<_>>().expect("these are queues")
}
