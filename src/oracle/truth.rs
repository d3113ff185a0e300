//! True values, to as many digits as a question needs.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::case::bracket_only;
use crate::analysis::{Instance, Question, System};
use crate::error::Result;
use crate::number::Enclosure;
use crate::progress::{Progress, Steps};
use crate::queue::Model;

/// The digits of each attempt. A question that the last leaves open stays open.
const DIGITS: [u32; 4] = [20, 40, 160, 1_000];

/// Each answer, narrowed until `settles` accepts it with its position, or until a limit is met; or why it has
/// none. An unstable model still has its capacity, and an infinite mean leaves the others finite.
pub fn settled_values(
    system: &System,
    questions: &[Question],
    settles: impl Fn(usize, &Enclosure) -> bool,
) -> Result<Vec<Result<Enclosure>>> {
    system.separately(questions.len(), |some| {
        narrowed(system, &questions[some.clone()], |place, value| {
            settles(some.start + place, value)
        })
    })
}

fn narrowed(
    system: &System,
    questions: &[Question],
    settles: impl Fn(usize, &Enclosure) -> bool,
) -> Result<Vec<Enclosure>> {
    let mut values = system.values(questions, DIGITS[0])?;
    for attempt in DIGITS.windows(2) {
        for (position, value) in values.iter_mut().enumerate() {
            let can_narrow = !value.is_exact() && value.has_digits(attempt[0]);
            if can_narrow && !settles(position, value) {
                *value = system.value(questions[position].clone(), attempt[1])?;
            }
        }
    }
    Ok(values)
}

/// Refuses what is known at once to have no value, so that a long run does not end in it.
pub fn check_size(instance: &Instance) -> Result<()> {
    let Some(queue) = instance.queue() else {
        return Ok(());
    };
    match (queue.model(), queue.max_jobs()) {
        (Model::Mds { .. }, _) => Err(bracket_only()),
        (Model::Replication { .. }, _) | (_, Some(_)) => Ok(()),
        (model, None) if model.is_enclosed() => Ok(()),
        (model, None) => model.rule()?.check_size(),
    }
}

/// Works on all cores. The results, and the first error, are those of a run in order.
pub fn on_all_cores<Item: Sync, Output: Send>(
    items: &[Item],
    progress: Progress,
    work: impl Fn(&Item) -> Result<Output> + Sync,
) -> Result<Vec<Output>> {
    let steps = Steps::new(progress, items.len());
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |(position, item)| {
        (position < first_failure.load(Ordering::Relaxed)).then(|| {
            let result = work(item);
            if result.is_err() {
                first_failure.fetch_min(position, Ordering::Relaxed);
            }
            steps.advance();
            result
        })
    };
    let items = items.par_iter().with_max_len(1).enumerate();
    let results: Vec<_> = items.filter_map(attempt).collect();
    results.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;
    use crate::number::whole;
    use crate::progress::SILENT;
    use crate::queue::{Metric, Queue};

    #[test]
    fn digits_are_added_until_the_question_is_settled() {
        let model = Model::Reservation { n: 4, k: 2, t: 2 };
        let queue = Queue::new(model, whole(1), whole(1)).unwrap();
        let needs = [10, 100];
        let settles = |position: usize, value: &Enclosure| value.has_digits(needs[position]);
        let values = narrowed(
            &System::new(queue),
            &[Metric::PEmpty; 2].map(Question::from),
            settles,
        )
        .unwrap();
        assert!(!values[0].has_digits(100) && values[1].has_digits(100));
        assert!(values[0].encloses(&values[1]));
    }

    #[test]
    fn the_error_of_a_parallel_run_is_the_first_in_order() {
        let items: Vec<u32> = (0..500).collect();
        let work = |&item: &u32| {
            if item % 100 == 99 {
                Err(Error::input(item))
            } else {
                Ok(item)
            }
        };
        assert_eq!(on_all_cores(&items, SILENT, work), Err(Error::input(99)));
        assert_eq!(
            on_all_cores(&items[..99], SILENT, work).unwrap(),
            items[..99]
        );
    }
}
