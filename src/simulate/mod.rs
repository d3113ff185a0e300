//! Seeded simulation: of every policy server by server, and of any other chain as a [`Process`].
//! Its results are estimates, never certified.

mod histogram;
#[cfg(test)]
mod lumping;
mod process;
mod run;
mod scheduler;
#[cfg(test)]
mod servers;
mod statistics;
#[cfg(test)]
mod tests;
mod unseen;

use indexmap::IndexMap;
use num_traits::ToPrimitive;

pub use process::Process;
pub use statistics::Estimate;
pub use unseen::Visit;

use crate::error::{Error, Result};
use crate::number::Rational;
use crate::queue::{Model, Queue};
use run::{Observations, Run, SEGMENTS, SEGMENTS_PER_GROUP, Tally};
use scheduler::{Coded, Policy, Replicated};

/// The number of times that [`simulate`] reports progress.
pub const STEPS: u64 = SEGMENTS as u64;
const MAX_REQUESTS: u64 = 1_000_000_000_000;
const MAX_SERVERS: u32 = 1_000_000;
/// The largest x in P(jobs > x).
const MAX_TAIL: u64 = 100_000;
/// The rates must lie between this and its inverse, so that no float overflows.
const SMALLEST_RATE: f64 = 1e-50;
/// The most work offered to a bounded queue, in units of what its servers can do. A drop is an event too.
const MAX_OVERLOAD: f64 = 100.0;
/// The warm-up lasts a tenth of the run, and at least this many mean service times.
const WARM_UP_TIME: f64 = 30.0;
/// Independent segments pass this once in about 10,000 runs.
const MAX_CORRELATION: f64 = 0.37;
/// An event must occur in this many segments for its interval to be settled. Segments are nearly
/// independent, where occurrences are not: one long queue makes thousands of them.
const MIN_SEGMENTS: usize = SEGMENTS / 2;

pub const TOO_SHORT: &str = "the run is too short for this load, so the estimates may be biased \
                         and their intervals too narrow; raise --requests";

/// What to run. The same settings always give the same estimates.
#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    /// The admitted requests to measure, after the warm-up.
    pub requests: u64,
    pub seed: u64,
    /// Each x for which to estimate P(jobs > x).
    pub tails: &'a [u64],
}

/// What a run found.
#[derive(Clone, Debug, PartialEq)]
pub struct Simulation {
    pub p_empty: Estimate,
    pub mean_jobs: Estimate,
    pub job_delay: Estimate,
    pub request_delay: Estimate,
    pub request_delay_p99: Estimate,
    pub p_wait: Estimate,
    /// For a queue with a bound on its jobs. Delays and waits are then those of admitted requests.
    pub p_drop: Option<Estimate>,
    /// In the order of [`Settings::tails`].
    pub tails: Vec<Estimate>,
    /// Whether the run was long against the queue's memory. If not, the intervals are too narrow.
    pub is_long_enough: bool,
    /// The requests that arrived before measuring began.
    pub warm_up: u64,
    pub events: u64,
}

impl Simulation {
    /// The names of [`Self::metrics`], for a queue with or without a bound on its jobs.
    pub fn names(is_bounded: bool) -> &'static [&'static str] {
        const NAMES: &[&str] = &[
            "p_empty",
            "mean_jobs",
            "job_delay",
            "request_delay",
            "request_delay_p99",
            "p_wait",
            "p_drop",
        ];
        &NAMES[..NAMES.len() - usize::from(!is_bounded)]
    }

    /// The estimates by name, but for the tails.
    pub fn metrics(&self) -> IndexMap<&'static str, Estimate> {
        let estimates = [
            self.p_empty,
            self.mean_jobs,
            self.job_delay,
            self.request_delay,
            self.request_delay_p99,
            self.p_wait,
        ];
        let names = Self::names(self.p_drop.is_some()).iter().copied();
        names
            .zip(estimates.into_iter().chain(self.p_drop))
            .collect()
    }
}

/// What to tell the user of these named estimates of a sound run, if any is not settled.
pub fn unsettled<'a>(estimates: impl IntoIterator<Item = (&'a str, Estimate)>) -> Option<String> {
    let rare = estimates.into_iter().filter(|(_, found)| !found.settled);
    let names = Vec::from_iter(rare.map(|(name, _)| name));
    (!names.is_empty()).then(|| {
        format!(
            "the run saw too few independent occurrences to settle {}, so the truth may lie far \
             outside the interval; raise --requests, or use `exactq solve`",
            names.join(", ")
        )
    })
}

/// The policy of any model but replication.
fn policy(model: Model) -> Option<Policy> {
    match model {
        Model::Replication { .. } => None,
        Model::Bos { .. } => Some(Policy::Window(1)),
        Model::Reservation { t: 0, .. } | Model::Mmc { .. } => Some(Policy::WholeBatches),
        Model::Reservation { t, .. } => Some(Policy::Window(t as usize)),
        Model::Mkmn { t, .. } => Some(Policy::RelaxedBeyond(t as usize)),
        Model::Mds { .. } | Model::MdsQueue { .. } => Some(Policy::MDS),
    }
}

/// Simulates a queue that has a bound on its jobs, or that the caller knows to be stable.
/// [`Model::Mds`] is the true MDS queue here, whatever its t.
pub fn simulate(queue: &Queue, settings: Settings, step_done: impl Fn()) -> Result<Simulation> {
    let (servers, jobs) = queue.model().servers_and_jobs();
    let Settings { requests, seed, .. } = settings;
    let largest_tail = settings.tails.iter().copied().max().unwrap_or(0);
    within(
        "the number of servers",
        servers.into(),
        1,
        MAX_SERVERS.into(),
    )?;
    within("the number of requests", requests, STEPS, MAX_REQUESTS)?;
    within("x in P(jobs > x)", largest_tail, 0, MAX_TAIL)?;
    let mu = rate("mu", queue.mu())?;
    let arrival_rate = rate("lambda", queue.lambda())? / mu;
    if arrival_rate * f64::from(jobs) > MAX_OVERLOAD * f64::from(servers) {
        return Err(Error::limit(format!(
            "the load is past the simulator's limit of {MAX_OVERLOAD} times what the servers can do"
        )));
    }

    let warm_up = (requests / 10).max((WARM_UP_TIME * arrival_rate).ceil() as u64);
    let tracked = largest_tail as usize + 1;
    let seen = match policy(queue.model()) {
        Some(policy) => {
            let scheduler = Coded::new(servers as usize, jobs as usize, policy);
            Run::new(scheduler, arrival_rate, tracked, seed)
                .bounded(queue.max_jobs())
                .observe(warm_up, requests, step_done)
        }
        None => {
            let scheduler = Replicated::new(servers as usize / 2);
            Run::new(scheduler, arrival_rate, tracked, seed)
                .bounded(queue.max_jobs())
                .observe(warm_up, requests, step_done)
        }
    };

    let is_long_enough = seen.is_long_enough();
    let mean = |parts: &dyn Fn(&Tally) -> (f64, f64)| seen.ratio(parts).settled_if(is_long_enough);
    // `parts` gives how much of a segment had the event, and how much did not.
    let probability = |parts: &dyn Fn(&Tally) -> (f64, f64)| {
        let is_seen = seen.is_common(|t| parts(t).0 > 0.0) && seen.is_common(|t| parts(t).1 > 0.0);
        let share = seen.ratio(|t| (parts(t).0, parts(t).0 + parts(t).1));
        (share.as_probability(requests)).settled_if(is_long_enough && is_seen)
    };
    let tail = |&jobs: &u64| probability(&|t| t.time_above_and_within(jobs));
    let job_delay = mean(&|t| (t.job_delay, t.requests * f64::from(jobs)));
    let request_delay = mean(&|t| (t.request_delay, t.requests));
    let percentile = statistics::quantile(&seen.delays, 0.99).times(mu.recip());
    Ok(Simulation {
        p_empty: probability(&|t| {
            let (busy, empty) = t.time_above_and_within(0);
            (empty, busy)
        }),
        mean_jobs: mean(&|t| (t.job_time, t.time)),
        job_delay: job_delay.times(mu.recip()),
        request_delay: request_delay.times(mu.recip()),
        request_delay_p99: percentile.settled_if(is_long_enough),
        p_wait: probability(&|t| (t.waited, t.requests - t.waited)),
        p_drop: (queue.max_jobs()).map(|_| probability(&|t| (t.dropped, t.requests))),
        tails: settings.tails.iter().map(tail).collect(),
        is_long_enough,
        warm_up,
        events: seen.events,
    })
}

impl Observations {
    /// The long-run ratio of the two sums that `parts` picks from a tally.
    fn ratio(&self, parts: impl Fn(&Tally) -> (f64, f64)) -> Estimate {
        statistics::ratio(std::array::from_fn(|group| {
            let segments = &self.segments[group * SEGMENTS_PER_GROUP..][..SEGMENTS_PER_GROUP];
            let parts = segments.iter().map(&parts);
            parts.fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1))
        }))
    }

    fn is_common(&self, occurs: impl Fn(&Tally) -> bool) -> bool {
        self.segments.iter().filter(|tally| occurs(tally)).count() >= MIN_SEGMENTS
    }

    fn is_long_enough(&self) -> bool {
        let backlog: Vec<f64> = self.segments.iter().map(|t| t.job_time / t.time).collect();
        statistics::serial_correlation(&backlog) <= MAX_CORRELATION
    }
}

fn within(name: &str, value: u64, least: u64, most: u64) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(Error::limit(format!(
        "{name} is {value}, outside the simulator's limits of {least} to {most}"
    )))
}

fn rate(name: &str, rate: &Rational) -> Result<f64> {
    let (least, most) = (SMALLEST_RATE, SMALLEST_RATE.recip());
    let rate = rate.to_f64().filter(|rate| (least..=most).contains(rate));
    rate.ok_or_else(|| {
        Error::limit(format!(
            "the rate {name} is outside the simulator's limits of {least:.0e} to {most:.0e}"
        ))
    })
}
