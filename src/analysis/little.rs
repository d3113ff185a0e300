//! A built-in queue's mean wait, queue length and utilisation, which follow from other answers.

use super::question::Question;
use crate::certificate::LittlesLaw;
use crate::error::Result;
use crate::number::{Enclosure, MAX_DIGITS, whole};
use crate::queue::{Metric, Queue};

pub fn by_little(question: &Question) -> Option<Metric> {
    let mut metrics = Metric::BY_LITTLE.into_iter();
    metrics.find(|&metric| *question == metric.into())
}

/// At light load the wait is a small difference, so the delay may need many more digits than it.
pub fn derived(
    queue: &Queue,
    metrics: &[Metric],
    digits: u32,
    solve: impl Fn(Metric, u32) -> Result<Enclosure>,
) -> Result<Vec<Enclosure>> {
    let mut precision = digits;
    loop {
        let job_delay = solve(Metric::JobDelay, precision)?;
        let can_narrow = job_delay.has_digits(precision) && precision < MAX_DIGITS;
        let known = LittlesLaw {
            lambda: queue.lambda().clone().into(),
            service_time: queue.mu().recip().into(),
            job_delay,
            p_drop: match queue.max_jobs() {
                Some(_) => solve(Metric::PDrop, precision)?,
                None => whole(0).into(),
            },
        };
        let value = |&metric| known.metric(metric, queue.model(), Enclosure::from);
        let values = Vec::from_iter(metrics.iter().map(value));
        if !can_narrow || values.iter().all(|value| value.has_digits(digits)) {
            return Ok(values);
        }
        precision = (2 * precision).min(MAX_DIGITS);
    }
}
