//! `exactq vectors`: golden values for floating-point solvers.

use std::path::PathBuf;

use serde::Serialize;

use super::grid::GridArgs;
use super::{Outcome, output};
use crate::error::{Error, Result};
use crate::format::spreadsheet::csv_text;
use crate::number::{Rational, fraction_text};
use crate::oracle::{Case, TestVector, default_queues, nearest_f64, test_vectors, to_rational};
use crate::queue::Metric;

const EXAMPLES: &str = "\
A LIST is like 2,4,8 or 2..10 or 0.1..0.9:0.2. With no MODEL, the set has light, ordinary and critical loads.
A rate that comes from --load is rounded to an f64.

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
    let queues = match args.grid.policy() {
        Some(policy) => args.grid.queues(policy, nearest_float)?,
        None => default_queues(),
    };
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

fn nearest_float(rate: Rational) -> Result<Rational> {
    to_rational(nearest_f64(&rate))
        .ok_or_else(|| Error::input("a load gives a rate too large for an f64"))
}
