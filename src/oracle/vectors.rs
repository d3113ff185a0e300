//! Golden values for floating-point solvers.

use indexmap::{IndexMap, IndexSet};

use super::float::rounded;
use super::truth::{check_size, on_all_cores, settled_values};
use crate::analysis::{Instance, Question, System};
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Enclosure, parse_rational};
use crate::progress::Progress;
use crate::queue::{Model, Queue};

/// One value of one model.
pub struct TestVector<'a> {
    pub instance: &'a Instance,
    pub question: &'a Question,
    pub truth: Enclosure,
    /// The `f64` nearest to the truth.
    pub rounded: f64,
}

/// The vectors of these models and questions in order, and warnings, as of those that are left out.
/// A question that means nothing at any point is refused.
pub fn test_vectors<'a>(
    cases: &'a [(Instance, Vec<Question>)],
    progress: Progress,
) -> Result<(Vec<TestVector<'a>>, Vec<String>)> {
    cases
        .iter()
        .try_for_each(|(instance, _)| check_size(instance))?;
    let solved = on_all_cores(cases, progress, |(instance, questions)| {
        let system = System::new(instance.clone());
        let values = settled_values(&system, questions, |_, value| rounded(value).is_some());
        Ok((
            values.map_err(|error| error.at(instance))?,
            system.remarks(questions),
        ))
    })?;
    let (mut vectors, mut omissions, mut remarks) = (Vec::new(), IndexSet::new(), IndexSet::new());
    let mut unanswered = IndexMap::new();
    for ((instance, questions), (values, own)) in cases.iter().zip(solved) {
        remarks.extend(own);
        let instability = questions.iter().zip(&values).find_map(|asked| match asked {
            (Question::Mean(_), Err(error)) if error.kind() == ErrorKind::Unstable => {
                Some(error.clone())
            }
            _ => None,
        });
        for (question, truth) in questions.iter().zip(values) {
            let truth = instability
                .clone()
                .map_or(truth, Err)
                .map_err(|error| match instability {
                    Some(_) => error,
                    None => error.at(instance),
                });
            let failure = unanswered.entry(question).or_insert(truth.clone().err());
            *failure = failure.take().filter(|_| truth.is_err());
            match truth.map(|truth| (rounded(&truth), truth)) {
                Ok((Some(rounded), truth)) => vectors.push(TestVector { instance, question, truth, rounded }),
                Ok((None, truth)) => drop(omissions.insert(format!(
                    "{instance}: the solver's limits leave {question} at {truth}, short of a certain f64"
                ))),
                Err(error) => drop(omissions.insert(error.to_string())),
            }
        }
    }
    let is_hopeless = unanswered.values().all(Option::is_some);
    let mut failures = unanswered.into_values().flatten();
    if let Some(error) = failures.find(|error| is_hopeless || error.kind() == ErrorKind::Input) {
        return Err(error);
    }
    if let Some(first) = omissions.first() {
        let message = match omissions.len() - 1 {
            0 => format!("left out: {first}"),
            more => format!("left out, with {more} more: {first}"),
        };
        if vectors.is_empty() {
            return Err(Error::limit(message));
        }
        remarks.insert(message);
    }
    Ok((vectors, remarks.into_iter().collect()))
}

/// Ordinary loads and the corners where floats lose digits. Every rate is an `f64`.
///
/// Most rates near capacity are whole numbers with μ = 2³², since those survive printing at 15 digits.
pub fn default_queues() -> Vec<Instance> {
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
    let queues = (sets.into_iter()).flat_map(|(model, rates)| {
        rates
            .iter()
            .map(move |&rates| queue(model, rates).map(Instance::Queue))
    });
    queues.collect::<Result<_>>().expect("these are queues")
}

/// M/M/c and M/M/c/K at ordinary loads, and at the corners where queueing libraries have failed.
/// Every rate is an `f64`.
pub fn textbook_queues() -> Vec<Instance> {
    const BELOW_ONE: &str = "9007199254740991/9007199254740992";
    const ABOVE_ONE: &str = "4503599627370497/4503599627370496";
    let sets: [(u32, &str, &str, &[Option<u64>]); 14] = [
        (1, "0.5", "1", &[None, Some(1), Some(10)]),
        (3, "2", "1", &[None, Some(3), Some(8)]),
        (10, "12", "1.5", &[None, Some(10)]),
        (4, "10", "1", &[Some(4), Some(2_000)]),
        // A load of 0.998.
        (1, "499", "500", &[None]),
        (8, "499", "62.5", &[None]),
        // c! and (λ/μ)^c overflow.
        (200, "180", "1", &[None, Some(200)]),
        (1_000, "950", "1", &[None, Some(1_000), Some(1_100)]),
        // The usual closed form is 0/0 at ρ = 1, and cancels beside it.
        (1, "1", "1", &[Some(100)]),
        (1, BELOW_ONE, "1", &[Some(10), Some(100)]),
        (1, ABOVE_ONE, "1", &[Some(10), Some(100)]),
        (4, BELOW_ONE, "0.25", &[Some(50)]),
        // The chances to wait and to be dropped are near 10^−88.
        (100, "5.25", "1", &[None, Some(100)]),
        (1, "0.125", "1", &[Some(97)]),
    ];
    let queues = sets.into_iter().flat_map(|(c, lambda, mu, bounds)| {
        bounds.iter().map(move |bound| {
            let queue = Queue::new(
                Model::Mmc { c },
                parse_rational(lambda)?,
                parse_rational(mu)?,
            )?;
            bound
                .iter()
                .try_fold(queue, |queue, &jobs| queue.truncated(jobs))
        })
    });
    let queues = queues.map(|queue| queue.map(Instance::Queue));
    queues.collect::<Result<_>>().expect("these are queues")
}
