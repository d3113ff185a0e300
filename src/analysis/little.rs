//! A built-in queue's mean wait, queue length and utilisation, which follow from other answers.

use super::{Answer, Question, System};
use crate::certificate::LittlesLaw;
use crate::error::Result;
use crate::number::{Enclosure, MAX_DIGITS, whole};
use crate::queue::{Metric, Queue};

fn by_little(question: &Question) -> Option<Metric> {
    let mut metrics = Metric::BY_LITTLE.into_iter();
    metrics.find(|&metric| *question == metric.into())
}

impl System {
    /// All the answers, if any of them follows by Little's law.
    pub(super) fn answers_by_little(
        &self,
        questions: &[Question],
        digits: u32,
    ) -> Result<Option<Vec<Answer>>> {
        let metrics = Vec::from_iter(questions.iter().filter_map(by_little));
        let Some(queue) = self.instance().queue().filter(|_| !metrics.is_empty()) else {
            return Ok(None);
        };
        let others = questions.iter().filter(|asked| by_little(asked).is_none());
        let others = Vec::from_iter(others.cloned());
        let answers = self.answers(&others, digits)?;
        let solve = |metric: Metric, precision| {
            let mut known = others.iter().zip(&answers);
            match known.find(|known| *known.0 == metric.into()) {
                Some((_, Answer::Finite(value))) if precision == digits => Ok(value.clone()),
                _ => self.value(metric, precision),
            }
        };
        let derived = derived(queue, &metrics, digits, solve)?;
        let (mut others, mut derived) = (answers.into_iter(), derived.into_iter());
        let answer = |question| match by_little(question) {
            Some(_) => derived.next().map(Answer::Finite),
            None => others.next(),
        };
        Ok(questions.iter().map(answer).collect())
    }
}

/// At light load the wait is a small difference, so the delay may need many more digits than it.
fn derived(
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
