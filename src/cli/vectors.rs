//! `exactq vectors`: golden values for floating-point solvers.

use std::path::PathBuf;

use serde::Serialize;

use super::args::{ModelArgs, Policy};
use super::grid::{self, List};
use super::{Outcome, output};
use crate::error::{Error, Result};
use crate::format::spreadsheet::csv_text;
use crate::number::{Rational, fraction_text, multiply, whole};
use crate::oracle::{Case, TestVector, default_queues, nearest_f64, test_vectors, to_rational};
use crate::queue::{Metric, Model, Queue};
use crate::solve::max_throughput;

const EXAMPLES: &str = "\
A LIST is like 2,4,8 or 2..10 or 0.1..0.9:0.2. With no MODEL, the set has light, ordinary and critical loads.

Examples:
  exactq vectors --out golden.csv
  exactq vectors bos --r 2..10 --load 0.5,0.999999 --metric job_delay
  exactq vectors reservation --n 10 --k 5 --t 0..2 --lambda 1/2,1.5 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    grid: GridArgs,
    /// Only these metrics
    #[arg(
        long,
        visible_alias = "metrics",
        value_name = "NAME,…",
        value_delimiter = ','
    )]
    metric: Vec<Metric>,
    /// Write JSON, not CSV; an --out that ends in .json does the same
    #[arg(long)]
    json: bool,
    /// Write to this file, not to standard output
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
struct GridArgs {
    /// The policy of your own grid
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
    #[arg(long, value_name = "LIST", value_parser = grid::counts::<u32>, requires = "model")]
    r: Option<List<u32>>,
    /// The numbers of servers
    #[arg(long, value_name = "LIST", value_parser = grid::counts::<u32>, requires = "model")]
    n: Option<List<u32>>,
    /// The numbers of jobs in a request; those above n are skipped
    #[arg(long, value_name = "LIST", value_parser = grid::counts::<u32>, requires = "model")]
    k: Option<List<u32>>,
    /// The values of t
    #[arg(long, value_name = "LIST", value_parser = grid::counts::<u32>, requires = "model")]
    t: Option<List<u32>>,
    /// The arrival rates
    #[arg(long, value_name = "LIST", value_parser = grid::numbers, requires = "model", allow_hyphen_values = true)]
    lambda: Option<List<Rational>>,
    /// The arrival rates as shares of capacity, each then rounded to an f64
    #[arg(long, value_name = "LIST", value_parser = grid::numbers, requires = "model", conflicts_with = "lambda")]
    load: Option<List<Rational>>,
    /// The service rates [default: 1]
    #[arg(long, value_name = "LIST", value_parser = grid::numbers, requires = "model", allow_hyphen_values = true)]
    mu: Option<List<Rational>>,
    /// Truncate each chain at these numbers of jobs
    #[arg(long, value_name = "LIST", value_parser = grid::counts::<u64>, requires = "model")]
    max_jobs: Option<List<u64>>,
}

#[derive(Serialize)]
struct Json {
    vectors: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    #[serde(flatten)]
    case: Case,
    metric: &'static str,
    value: f64,
    lo: String,
    hi: String,
}

pub fn run(args: Args) -> Result<Outcome> {
    let queues = args.grid.queues()?;
    let (vectors, omissions) = test_vectors(&queues, &args.metric)?;
    if let Some(first) = omissions.first() {
        let message = match omissions.len() - 1 {
            0 => format!("left out: {first}"),
            more => format!("left out, with {more} more: {first}"),
        };
        if vectors.is_empty() {
            return Err(Error::limit(message));
        }
        output::warn(&message);
    }
    let lines: Vec<Line> = vectors.iter().map(Line::from).collect();
    let extension = args.out.as_ref().and_then(|path| path.extension());
    let text = match args.json || extension.is_some_and(|name| name.eq_ignore_ascii_case("json")) {
        true => {
            serde_json::to_string_pretty(&Json { vectors: lines }).map_err(Error::internal)? + "\n"
        }
        false => csv(&lines),
    };
    match &args.out {
        Some(path) => output::write_file(path, text.as_bytes())?,
        None => output::print(&text)?,
    }
    Ok(Outcome::Passed)
}

impl From<&TestVector<'_>> for Line {
    fn from(vector: &TestVector) -> Self {
        Self {
            case: vector.queue.into(),
            metric: vector.metric.name(),
            value: vector.rounded,
            lo: fraction_text(vector.truth.lo()),
            hi: fraction_text(vector.truth.hi()),
        }
    }
}

fn csv(lines: &[Line]) -> String {
    let mut header = Vec::from_iter(
        "policy,n,k,t,lambda,mu,metric,value,lo,hi"
            .split(',')
            .map(String::from),
    );
    header.extend(lines[0].case.max_jobs.map(|_| "max_jobs".to_owned()));
    let cells = |Line {
                     case,
                     metric,
                     value,
                     lo,
                     hi,
                 }: &Line| {
        let cells: [&dyn ToString; 10] = [
            &case.policy,
            &case.n,
            &case.k,
            &case.t,
            &case.lambda,
            &case.mu,
            metric,
            &format!("{value:?}"),
            lo,
            hi,
        ];
        let cells = cells.into_iter().map(ToString::to_string);
        cells
            .chain(case.max_jobs.map(|jobs| jobs.to_string()))
            .collect()
    };
    csv_text([header].into_iter().chain(lines.iter().map(cells)))
}

/// Each value of a flag, or the one absence of it.
fn choices<T: Clone>(list: &Option<List<T>>) -> Vec<Option<T>> {
    match list {
        Some(List(values)) => values.iter().cloned().map(Some).collect(),
        None => vec![None],
    }
}

impl GridArgs {
    fn queues(&self) -> Result<Vec<Queue>> {
        let Some(policy) = self.policy.or(self.named_policy) else {
            return Ok(default_queues());
        };
        let no_rates = || Error::input("give the arrival rates with --lambda or --load");
        let List(rates) = self
            .lambda
            .as_ref()
            .or(self.load.as_ref())
            .ok_or_else(no_rates)?;
        let (mus, bounds) = (choices(&self.mu), choices(&self.max_jobs));
        let sizes = [&self.r, &self.n, &self.k, &self.t].map(choices);
        grid::check_size(
            sizes
                .iter()
                .map(Vec::len)
                .chain([rates.len(), mus.len(), bounds.len()]),
        )?;
        let mut queues = Vec::new();
        for model in models(policy, &sizes)? {
            for mu in mus.iter().map(|mu| mu.clone().unwrap_or_else(|| whole(1))) {
                for lambda in self.lambdas(rates, model, &mu)? {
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
        let lambda = |load| {
            let float = nearest_f64(&multiply(load, capacity.lo()));
            to_rational(float)
                .ok_or_else(|| Error::input("a load gives a rate too large for an f64"))
        };
        rates.iter().map(lambda).collect()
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
