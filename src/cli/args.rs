//! The flags that several commands share.

use clap::ValueEnum;

use crate::error::{Error, Result};
use crate::number::{Rational, check_digits, parse_rational, whole};
use crate::queue::{Model, Queue};

/// The word for a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Policy {
    /// Blocking-one Scheduling on 2r servers (--r)
    Bos,
    /// Two M/M/r queues fed together (--r)
    Replication,
    /// MDS-Reservation(t) (--n --k --t)
    Reservation,
    /// M^k/M/n(t) (--n --k --t)
    Mkmn,
    /// The MDS queue (--n --k)
    Mds,
}

/// A policy and its sizes.
#[derive(clap::Args, Clone, Debug)]
pub struct ModelArgs {
    /// The scheduling policy
    #[arg(value_name = "MODEL", ignore_case = true)]
    pub policy: Option<Policy>,
    /// The redundancy: there are 2r servers
    #[arg(long, value_parser = count::<u32>, allow_hyphen_values = true)]
    pub r: Option<u32>,
    /// The number of servers
    #[arg(long, value_parser = count::<u32>, allow_hyphen_values = true)]
    pub n: Option<u32>,
    /// The number of jobs in a request
    #[arg(long, value_parser = count::<u32>, allow_hyphen_values = true)]
    pub k: Option<u32>,
    /// The number of waiting batches that are scheduled as in the MDS queue
    #[arg(long, value_parser = count::<u32>, allow_hyphen_values = true)]
    pub t: Option<u32>,
}

impl ModelArgs {
    /// The model, if exactly its own sizes are given.
    pub fn model(&self) -> Result<Model> {
        let Self { policy, r, n, k, t } = *self;
        let policy = policy.ok_or_else(|| {
            Error::input("name a model: bos, replication, reservation, mkmn or mds")
        })?;
        let model = match (policy, r, n, k, t) {
            (Policy::Bos, Some(r), None, None, None) => Model::Bos { r },
            (Policy::Replication, Some(r), None, None, None) => Model::Replication { r },
            (Policy::Reservation, None, Some(n), Some(k), Some(t)) => {
                Model::Reservation { n, k, t }
            }
            (Policy::Mkmn, None, Some(n), Some(k), Some(t)) => Model::Mkmn { n, k, t },
            (Policy::Mds, None, Some(n), Some(k), Some(t)) => Model::Mds { n, k, t },
            (Policy::Mds, None, Some(n), Some(k), None) => Model::mds(n, k),
            _ => {
                let flags = match policy {
                    Policy::Bos | Policy::Replication => "--r",
                    Policy::Reservation | Policy::Mkmn => "--n, --k and --t",
                    Policy::Mds => "--n, --k and perhaps --t",
                };
                let name = format!("{policy:?}").to_lowercase();
                return Err(Error::input(format!(
                    "{name} needs {flags}, and no other size"
                )));
            }
        };
        model.checked()
    }
}

/// A model and its rates.
#[derive(clap::Args, Clone, Debug)]
pub struct QueueArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The arrival rate of requests
    #[arg(long, value_name = "X", value_parser = parse_rational, allow_hyphen_values = true)]
    pub lambda: Option<Rational>,
    /// The service rate of each server [default: 1]
    #[arg(long, value_name = "X", value_parser = parse_rational, allow_hyphen_values = true)]
    pub mu: Option<Rational>,
}

impl QueueArgs {
    /// The queue, truncated if `max_jobs` is given.
    pub fn queue(&self, max_jobs: Option<u64>) -> Result<Queue> {
        let model = self.model.model()?;
        let lambda = self.lambda.clone();
        let lambda = lambda.ok_or_else(|| Error::input("give the arrival rate with --lambda"))?;
        let queue = Queue::new(model, lambda, self.mu.clone().unwrap_or_else(|| whole(1)))?;
        match max_jobs {
            Some(jobs) => queue.truncated(jobs),
            None => Ok(queue),
        }
    }
}

/// Reads a whole number from 0 up, in any spelling: `4`, `4.0`, `1e3`.
pub fn count<T: TryFrom<num_bigint::BigInt>>(text: &str) -> Result<T> {
    let value = parse_rational(text)?;
    if !value.is_integer() || value < whole(0) {
        return Err(Error::input("it must be a whole number, and not negative"));
    }
    T::try_from(value.to_integer()).map_err(|_| Error::limit("it is past the limit of this option"))
}

/// Reads a number of significant digits.
pub fn digits(text: &str) -> Result<u32> {
    check_digits(count(text)?)
}
