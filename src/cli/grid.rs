//! Lists and ranges of values on the command line, and the grid of queues that they span.

use num_traits::{Signed, ToPrimitive};

use super::args::{ModelArgs, Policy, count};
use crate::error::{Error, Result};
use crate::number::{Rational, fraction_text, multiply, parse_rational, whole};
use crate::queue::{Model, Queue};
use crate::solve::max_throughput;

/// The most points in a grid on the command line.
pub const MAX_POINTS: usize = 100_000;
/// The most bits in the ends and the step of a range.
const MAX_RANGE_BITS: u64 = 1_000;

/// The values of one flag.
#[derive(Clone, Debug)]
struct List<T>(Vec<T>);

/// A policy with lists of sizes and rates.
#[derive(clap::Args)]
pub struct GridArgs {
    /// The scheduling policy
    #[arg(value_name = "MODEL", ignore_case = true, group = "model")]
    policy: Option<Policy>,
    /// The same as MODEL
    #[arg(
        long = "policy",
        value_name = "MODEL",
        ignore_case = true,
        group = "model",
        hide = true
    )]
    named_policy: Option<Policy>,
    /// The redundancies: there are 2r servers
    #[arg(long, value_name = "LIST", value_parser = counts::<u32>, requires = "model")]
    r: Option<List<u32>>,
    /// The numbers of servers
    #[arg(long, value_name = "LIST", value_parser = counts::<u32>, requires = "model")]
    n: Option<List<u32>>,
    /// The numbers of jobs in a request; those above n are skipped
    #[arg(long, value_name = "LIST", value_parser = counts::<u32>, requires = "model")]
    k: Option<List<u32>>,
    /// The values of t
    #[arg(long, value_name = "LIST", value_parser = counts::<u32>, requires = "model")]
    t: Option<List<u32>>,
    /// The arrival rates
    #[arg(long, value_name = "LIST", value_parser = numbers, requires = "model", allow_hyphen_values = true)]
    lambda: Option<List<Rational>>,
    /// The arrival rates as shares of capacity
    #[arg(long, value_name = "LIST", value_parser = numbers, requires = "model", conflicts_with = "lambda")]
    load: Option<List<Rational>>,
    /// The service rates [default: 1]
    #[arg(long, value_name = "LIST", value_parser = numbers, requires = "model", allow_hyphen_values = true)]
    mu: Option<List<Rational>>,
    /// Truncate each chain at these numbers of jobs
    #[arg(long, value_name = "LIST", value_parser = counts::<u64>, requires = "model")]
    max_jobs: Option<List<u64>>,
}

/// Each value of a flag, or the one absence of it.
fn choices<T: Clone>(list: &Option<List<T>>) -> Vec<Option<T>> {
    match list {
        Some(List(values)) => values.iter().cloned().map(Some).collect(),
        None => vec![None],
    }
}

impl GridArgs {
    pub fn policy(&self) -> Option<Policy> {
        self.policy.or(self.named_policy)
    }

    /// Every combination of the lists. `round` adjusts each arrival rate that comes from a load.
    pub fn queues(
        &self,
        policy: Policy,
        round: fn(Rational) -> Result<Rational>,
    ) -> Result<Vec<Queue>> {
        let no_rates = || Error::input("give the arrival rates with --lambda or --load");
        let List(rates) = self
            .lambda
            .as_ref()
            .or(self.load.as_ref())
            .ok_or_else(no_rates)?;
        let (mus, bounds) = (choices(&self.mu), choices(&self.max_jobs));
        let sizes = [&self.r, &self.n, &self.k, &self.t].map(choices);
        check_size(
            sizes
                .iter()
                .map(Vec::len)
                .chain([rates.len(), mus.len(), bounds.len()]),
        )?;
        let mut queues = Vec::new();
        for model in models(policy, &sizes)? {
            for mu in mus.iter().map(|mu| mu.clone().unwrap_or_else(|| whole(1))) {
                for lambda in self.lambdas(rates, model, &mu)? {
                    let lambda = if self.load.is_some() {
                        round(lambda)?
                    } else {
                        lambda
                    };
                    let queue = Queue::new(model, lambda, mu.clone())?;
                    for bound in &bounds {
                        queues.push(
                            bound
                                .map_or(Ok(queue.clone()), |jobs| queue.clone().truncated(jobs))?,
                        );
                    }
                }
            }
        }
        Ok(queues)
    }

    fn lambdas(&self, rates: &[Rational], model: Model, mu: &Rational) -> Result<Vec<Rational>> {
        if self.load.is_none() {
            return Ok(rates.to_vec());
        }
        let capacity = max_throughput(model, mu)?;
        Ok(rates
            .iter()
            .map(|load| multiply(load, capacity.lo()))
            .collect())
    }
}

/// Every combination of r, n, k and t; those with k above n only if there are no others.
fn models(policy: Policy, [rs, ns, ks, ts]: &[Vec<Option<u32>>; 4]) -> Result<Vec<Model>> {
    let mut all = Vec::new();
    for (&r, &n) in rs.iter().flat_map(|r| ns.iter().map(move |n| (r, n))) {
        for (&k, &t) in ks.iter().flat_map(|k| ts.iter().map(move |t| (k, t))) {
            all.push(ModelArgs {
                policy: Some(policy),
                r,
                n,
                k,
                t,
            });
        }
    }
    if all.iter().any(|sizes| sizes.k <= sizes.n) {
        all.retain(|sizes| sizes.k <= sizes.n);
    }
    all.iter().map(ModelArgs::model).collect()
}

/// Reads `1/2,0.9`, `2..5` or `0.1..0.9:0.2`. Ranges include their end, and are exact.
fn numbers(text: &str) -> Result<List<Rational>> {
    let mut values = Vec::new();
    for item in text.split(',') {
        let Some((first, rest)) = item.split_once("..") else {
            values.push(parse_rational(item)?);
            continue;
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        let [first, last, step] = [first, last.trim_start_matches('='), step].map(range_part);
        let (first, last, step) = (first?, last?, step?);
        if !step.is_positive() || (&last - &first).is_negative() {
            return Err(Error::input(
                "a range must rise, as in 2..5 or 0.1..0.9:0.2",
            ));
        }
        let steps = ((last - &first) / &step).to_integer().to_usize();
        let steps = steps.unwrap_or(usize::MAX);
        check_size([values.len().saturating_add(steps).saturating_add(1)])?;
        values.extend((0..=steps).map(|index| &first + &step * whole(index)));
    }
    Ok(List(values))
}

/// As [`numbers`], for whole numbers from 0 up.
fn counts<T: TryFrom<num_bigint::BigInt>>(text: &str) -> Result<List<T>> {
    let values = numbers(text)?.0.into_iter();
    let counts = values.map(|value| count(&fraction_text(&value)));
    counts.collect::<Result<_>>().map(List)
}

/// Refuses a grid with these sides if it has too many points.
fn check_size(sides: impl IntoIterator<Item = usize>) -> Result<()> {
    match sides.into_iter().fold(1, usize::saturating_mul) {
        0..=MAX_POINTS => Ok(()),
        _ => Err(Error::limit(format!(
            "the grid is past the limit of {MAX_POINTS} points"
        ))),
    }
}

fn range_part(text: &str) -> Result<Rational> {
    let value = parse_rational(text)?;
    if value.numer().bits().max(value.denom().bits()) > MAX_RANGE_BITS {
        return Err(Error::limit(format!(
            "a range's numbers are past the limit of {MAX_RANGE_BITS} bits"
        )));
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;
    use crate::number::exact;

    #[test]
    fn a_range_is_exact_and_includes_its_end() {
        let values = numbers("0.1..0.3:0.1,7/2").unwrap().0;
        assert_eq!(values, ["1/10", "1/5", "3/10", "7/2"].map(exact));
        assert_eq!(counts::<u32>("2..4,8.0").unwrap().0, [2, 3, 4, 8]);
    }

    #[test]
    fn a_range_that_falls_or_stands_still_is_refused() {
        for text in ["5..2", "1..2:0", "1..2:-1", "1..", "1,,2"] {
            assert_eq!(
                numbers(text).unwrap_err().kind(),
                ErrorKind::Input,
                "{text}"
            );
        }
    }

    #[test]
    fn a_huge_range_is_refused_before_it_is_built() {
        for text in ["1..1e30", "0..1:1e-9", "1e9999..2e9999:1e9996"] {
            assert_eq!(
                numbers(text).unwrap_err().kind(),
                ErrorKind::Limit,
                "{text}"
            );
        }
    }
}
