//! The metrics of a queue, and the reward whose mean is each.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::Zero;

use super::rule::Move;
use super::{Event, Model, Queue, Rule, State};
use crate::error::{Error, Result};
use crate::number::{Rational, Vector, whole};

/// A long-run measure of a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Metric {
    /// `p_empty`: the probability that there is no job.
    PEmpty,
    /// `mean_jobs`: the mean number of jobs, waiting or in service.
    MeanJobs,
    /// `job_delay`: the mean time from a job's arrival to its completion.
    JobDelay,
    /// `request_delay`: the mean time from a request's arrival to the completion of all its jobs.
    RequestDelay,
    /// `p_wait`: the probability that some job of an arriving request must wait.
    PWait,
    /// `max_throughput`: the arrival rate at which the unlimited queue stops being stable.
    MaxThroughput,
    /// `p_drop`: the probability that an arriving request is dropped.
    PDrop,
    /// `mean_wait`: the mean time from a job's arrival to the start of its service.
    MeanWait,
    /// `mean_queue_length`: the mean number of jobs that wait.
    MeanQueueLength,
    /// `utilization`: the share of the time for which a server is busy.
    Utilization,
}

impl Metric {
    pub(crate) const ALL: [Self; 10] = [
        Self::PEmpty,
        Self::MeanJobs,
        Self::JobDelay,
        Self::RequestDelay,
        Self::PWait,
        Self::MaxThroughput,
        Self::PDrop,
        Self::MeanWait,
        Self::MeanQueueLength,
        Self::Utilization,
    ];

    /// The metrics that follow from the job delay and `p_drop`, and so need no reward.
    pub(crate) const BY_LITTLE: [Self; 3] =
        [Self::MeanWait, Self::MeanQueueLength, Self::Utilization];

    /// The metrics that are means of rewards on an infinite chain.
    pub(crate) const MEANS: [Self; 5] = [
        Self::PEmpty,
        Self::MeanJobs,
        Self::JobDelay,
        Self::RequestDelay,
        Self::PWait,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::PEmpty => "p_empty",
            Self::MeanJobs => "mean_jobs",
            Self::JobDelay => "job_delay",
            Self::RequestDelay => "request_delay",
            Self::PWait => "p_wait",
            Self::MaxThroughput => "max_throughput",
            Self::PDrop => "p_drop",
            Self::MeanWait => "mean_wait",
            Self::MeanQueueLength => "mean_queue_length",
            Self::Utilization => "utilization",
        }
    }

    /// The metrics that are shown for a queue.
    pub(crate) fn of(queue: &Queue) -> impl Iterator<Item = Self> + use<> {
        let drops = queue.max_jobs().is_some();
        let is_textbook = matches!(queue.model(), Model::Mmc { .. });
        Self::ALL.into_iter().filter(move |metric| match metric {
            Self::PDrop => drops,
            _ => is_textbook || !Self::BY_LITTLE.contains(metric),
        })
    }

    /// Whether this is an average over admitted requests, rather than over time.
    pub(super) fn is_per_request(self) -> bool {
        matches!(self, Self::JobDelay | Self::RequestDelay | Self::PWait)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let name = if name == "utilisation" {
            "utilization"
        } else {
            name
        };
        let found = Self::ALL.into_iter().find(|metric| metric.name() == name);
        found.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::input(format!("`{name}` is not a metric; the metrics are {names}"))
        })
    }
}

/// The reward of `metric` in each of `states`. Where arrivals can be dropped, the mean of a
/// per-request reward is still to be divided by the probability of admission.
pub(super) fn rewards(metric: Metric, queue: &Queue, rule: &Rule, states: &[State]) -> Vector {
    let admits = |state: &State| admits(queue, rule, state);
    let counts = |count: &dyn Fn(&State) -> u64| {
        Vector::new(
            states.iter().map(|state| count(state).into()).collect(),
            1.into(),
        )
    };
    let jobs = || counts(&|state| rule.jobs(state));
    match metric {
        Metric::PEmpty => counts(&|state| (rule.jobs(state) == 0).into()),
        Metric::MeanJobs => jobs(),
        Metric::JobDelay => jobs().times(&(queue.lambda() * whole(rule.k)).recip()),
        Metric::PWait => {
            counts(&|state| (admits(state) && rule.arrival(state).to.batches() > 0).into())
        }
        Metric::PDrop => counts(&|state| (!admits(state)).into()),
        Metric::RequestDelay => {
            let present = requests_present(rule.k, admitted_moves(queue, rule, states));
            request_delay(present, queue.lambda(), queue.mu())
        }
        _ => unreachable!("{metric} has no reward"),
    }
}

fn admits(queue: &Queue, rule: &Rule, state: &State) -> bool {
    let jobs = rule.jobs(state) + u64::from(rule.k);
    queue.max_jobs().is_none_or(|most| jobs <= most)
}

/// For each state its waiting batches, and its moves but for an arrival that is dropped.
pub(super) fn admitted_moves(
    queue: &Queue,
    rule: &Rule,
    states: &[State],
) -> impl Iterator<Item = (u64, Vec<Move>)> {
    states.iter().map(|state| {
        let mut moves = rule.moves(state);
        moves.retain(|step| step.event != Event::Arrival || admits(queue, rule, state));
        (state.batches(), moves)
    })
}

/// A reward whose mean is the number of unfinished requests, from the waiting batches and the moves in
/// each state. It is the first vector plus λ/μ times the second, and neither depends on the rates.
///
/// A request waits until its last job starts. If s of its jobs are then in service, it stays for the
/// longest of s exponential times, H(s)/μ on average; that is charged to the transition.
pub(super) fn requests_present<To>(
    k: u32,
    states: impl Iterator<Item = (u64, Vec<Move<To>>)>,
) -> [Vector; 2] {
    let (inverses, denominator) =
        Vector::from_iter((1..=k).map(|count| whole(count).recip())).into_parts();
    let mut harmonic = vec![BigInt::zero()];
    for inverse in inverses {
        harmonic.push(inverse + &harmonic[harmonic.len() - 1]);
    }
    let present = |(batches, moves): (u64, Vec<Move<To>>)| {
        let (mut fixed, mut per_load) = (&denominator * batches, BigInt::zero());
        for step in moves {
            let stay = &harmonic[step.last_start.unwrap_or(0) as usize];
            match step.event {
                Event::Arrival => per_load += stay,
                Event::Completion(servers) => fixed += stay * servers,
            }
        }
        (fixed, per_load)
    };
    let (fixed, per_load) = states.map(present).unzip();
    [fixed, per_load].map(|part| Vector::new(part, denominator.clone()))
}

/// By Little's law, from [`requests_present`].
pub(super) fn request_delay(
    [fixed, per_load]: [Vector; 2],
    lambda: &Rational,
    mu: &Rational,
) -> Vector {
    (fixed.times(&lambda.recip())).plus(&per_load.times(&mu.recip()))
}
