//! Progress of long work, in steps told to a callback, or on meters within a solve. Only a front end draws it.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// Called, from any thread, with the steps that are done and their total.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// For a caller that shows no progress.
pub const SILENT: Progress = &|_, _| {};

/// Counts finished steps for a callback.
pub struct Steps<'a> {
    progress: Progress<'a>,
    done: AtomicU64,
    total: u64,
}

impl<'a> Steps<'a> {
    pub fn new(progress: Progress<'a>, total: usize) -> Self {
        let (done, total) = (AtomicU64::new(0), total as u64);
        progress(0, total);
        Self {
            progress,
            done,
            total,
        }
    }

    pub fn advance(&self) {
        crate::stop::checkpoint();
        (self.progress)(self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
    }
}

/// The meters of this process, the oldest first.
static METERS: Mutex<Vec<Weak<Meter>>> = Mutex::new(Vec::new());

/// How far one stage of a solve has got, such as `bits: 35 of 44`. It is among the [`readings`] until dropped.
pub struct Meter {
    label: &'static str,
    done: AtomicU64,
    total: AtomicU64,
}

impl Meter {
    pub fn start(label: &'static str) -> Arc<Self> {
        let (done, total) = Default::default();
        let meter = Arc::new(Self { label, done, total });
        let mut meters = METERS.lock().unwrap_or_else(PoisonError::into_inner);
        meters.retain(|meter| meter.strong_count() > 0);
        meters.push(Arc::downgrade(&meter));
        meter
    }

    /// A count with no known end.
    pub fn count(&self, done: usize) {
        self.done.store(done as u64, Ordering::Relaxed);
    }

    /// A count toward `total`, which may be a guess that changes. It is shown as no less than 0 and no more than that.
    pub fn reach<Count: TryInto<u64>>(&self, done: Count, total: Count) {
        let [done, total] = [done, total].map(|count| count.try_into().unwrap_or(0));
        self.done.store(done.min(total), Ordering::Relaxed);
        self.total.store(total, Ordering::Relaxed);
    }
}

impl fmt::Display for Meter {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match [&self.done, &self.total].map(|count| count.load(Ordering::Relaxed)) {
            [0, 0] => write!(out, "{}", self.label),
            [done, 0] => write!(out, "{}: {done}", self.label),
            [done, total] => write!(out, "{}: {done} of {total}", self.label),
        }
    }
}

/// What is under way, from the whole to its parts. Of the meters with one label, the oldest speaks for all.
pub fn readings() -> Vec<String> {
    let meters = METERS.lock().unwrap_or_else(PoisonError::into_inner);
    let mut labels = std::collections::HashSet::new();
    let live = meters.iter().filter_map(Weak::upgrade);
    let shown = live.filter(|meter| labels.insert(meter.label));
    shown.map(|meter| meter.to_string()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_label_is_read_once_while_a_meter_of_it_lives() {
        let own = || Vec::from_iter(readings().into_iter().filter(|it| it.starts_with("test")));
        let [first, second, other] = ["tests", "tests", "tested"].map(Meter::start);
        first.reach(7, 5);
        second.count(3);
        assert_eq!(own(), ["tests: 5 of 5", "tested"]);
        drop((first, other));
        assert_eq!(own(), ["tests: 3"]);
    }
}
