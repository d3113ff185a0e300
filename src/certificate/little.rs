//! The metrics that Little's law gives from a job's delay, under any policy.

use std::ops::{Mul, Sub};

use crate::number::{Rational, whole};
use crate::queue::{Metric, Model};

/// What is known of a queue, as enclosures or as formulas.
pub struct LittlesLaw<Number> {
    pub lambda: Number,
    /// 1/μ.
    pub service_time: Number,
    pub job_delay: Number,
    pub p_drop: Number,
}

impl<Number> LittlesLaw<Number>
where
    for<'a> &'a Number: Mul<Output = Number> + Sub<Output = Number>,
{
    /// One of [`Metric::BY_LITTLE`]. No policy interrupts a job, so its delay is its wait and one service.
    pub fn metric(&self, metric: Metric, model: Model, number: fn(Rational) -> Number) -> Number {
        let (servers, jobs) = model.servers_and_jobs();
        let admitted = &self.lambda * &(&number(whole(1)) - &self.p_drop);
        let job_rate = &admitted * &number(whole(jobs));
        let wait = &self.job_delay - &self.service_time;
        match metric {
            Metric::MeanWait => wait,
            Metric::MeanQueueLength => &job_rate * &wait,
            Metric::Utilization => {
                &(&job_rate * &self.service_time) * &number(whole(servers).recip())
            }
            _ => unreachable!("{metric} has a reward of its own"),
        }
    }
}
