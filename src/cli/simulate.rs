//! `exactq simulate`: estimates for any policy, the true MDS queue included.

use indexmap::IndexMap;
use serde::Serialize;

use super::args::{QuestionArgs, count};
use super::bar::with_bar;
use super::model::InstanceArgs;
use super::{Outcome, output};
use crate::analysis::{Instance, Question, check_stable, simulated_name};
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::short_fraction;
use crate::progress::Steps;
use crate::queue::{Model, Queue};
use crate::simulate::{Estimate, STEPS, Settings, Simulation, doubt, simulate};

const EXAMPLES: &str = "\
Examples:
  exactq simulate mds --n 10 --k 5 --lambda 1.5
  exactq simulate replication --r 2 --lambda 1 --requests 1e7 --seed 7 --tail 10,20 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: InstanceArgs,
    #[command(flatten)]
    questions: QuestionArgs,
    #[command(flatten)]
    run: RunArgs,
    /// Print JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// The length and the seed of a run.
#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Simulation")]
pub struct RunArgs {
    /// The requests to measure, after the warm-up
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    #[arg(value_parser = count::<u64>, allow_hyphen_values = true)]
    requests: u64,
    /// The same seed gives the same estimates
    #[arg(long, value_name = "S", default_value_t = 1)]
    #[arg(value_parser = count::<u64>, allow_hyphen_values = true)]
    seed: u64,
}

impl RunArgs {
    pub fn settings(self, tails: &[u64]) -> Settings<'_> {
        let Self { requests, seed } = self;
        Settings {
            requests,
            seed,
            tails,
        }
    }
}

#[derive(Serialize)]
struct Json {
    kind: &'static str,
    confidence: f64,
    requests: u64,
    seed: u64,
    settled: bool,
    metrics: IndexMap<&'static str, Estimate>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    tail: IndexMap<u64, Estimate>,
}

/// The estimates that are asked for.
pub struct Wanted {
    metrics: Vec<&'static str>,
    pub tails: Vec<u64>,
}

impl Wanted {
    pub fn new(questions: &QuestionArgs, queue: &Queue) -> Result<Self> {
        if !questions.property.is_empty() {
            return Err(Error::input("a property is solved, and never simulated"));
        }
        if !(questions.delay_tail.is_empty() && questions.quantile.is_empty()) {
            return Err(Error::input(
                "of the delay's law a simulation gives only request_delay_p99; --quantile and --delay-tail are solved exactly, with no simulation",
            ));
        }
        let known = Simulation::names(queue.max_jobs().is_some());
        let find = |name: &String| {
            let found = known.iter().copied().find(|known| known == name);
            found.ok_or_else(|| {
                let (name, known) = (quoted(name), known.join(", "));
                Error::input(format!(
                    "{name} is not a metric of this simulation; they are {known}"
                ))
            })
        };
        let metrics = match questions.metric.is_empty() {
            true => known.to_vec(),
            false => questions.metric.iter().map(find).collect::<Result<_>>()?,
        };
        let tails = questions.tail.concat();
        Ok(Self { metrics, tails })
    }

    pub fn names(&self) -> Vec<String> {
        let tails = self
            .tails
            .iter()
            .map(|&jobs| Question::Tail(jobs).to_string());
        self.metrics
            .iter()
            .map(ToString::to_string)
            .chain(tails)
            .collect()
    }

    /// In the order of [`Self::names`].
    pub fn estimates(&self, run: &Simulation) -> Vec<Estimate> {
        let all = run.metrics();
        let metrics = self.metrics.iter().map(|name| all[name]);
        metrics.chain(run.tails.iter().copied()).collect()
    }
}

/// The queue that the simulator can follow.
pub fn simulated(instance: &Instance) -> Result<&Queue> {
    instance.queue().ok_or_else(|| {
        Error::input(
            "the simulator follows the servers of a built-in queue; `exactq solve` gives a model of your own exactly",
        )
    })
}

pub fn run(args: Args) -> Result<Outcome> {
    let grid = args.model.grid()?;
    let instance = grid.instance()?;
    let queue = simulated(&instance)?;
    let wanted = Wanted::new(&args.questions, queue)?;
    if matches!(queue.model(), Model::Mds { .. }) {
        output::warn(&"--t is ignored: the MDS queue itself is simulated, not a bracket");
    }
    let instability = check_stable(queue)?;
    let found = with_bar("simulating", |progress| {
        let steps = Steps::new(progress, STEPS as usize);
        simulate(queue, args.run.settings(&wanted.tails), || steps.advance())
    })?;
    let tails = wanted.tails.iter().map(|jobs| format!("P(jobs > {jobs})"));
    let names = wanted.metrics.iter().map(ToString::to_string).chain(tails);
    let named = Vec::from_iter(names.zip(wanted.estimates(&found)));
    let doubt = doubt(&found, named.iter().map(|(name, one)| (&**name, *one)));
    for warning in instability.iter().chain(&doubt) {
        output::warn(warning);
    }
    if args.json {
        output::print_json(&Json {
            kind: "estimate",
            confidence: 0.95,
            requests: args.run.requests,
            seed: args.run.seed,
            settled: doubt.is_none(),
            metrics: wanted
                .metrics
                .iter()
                .copied()
                .zip(wanted.estimates(&found))
                .collect(),
            tail: wanted.tails.iter().copied().zip(found.tails).collect(),
        })?;
    } else {
        output::print(&text(queue, &found, &named, &args))?;
    }
    Ok(Outcome::Passed)
}

fn text(queue: &Queue, found: &Simulation, named: &[(String, Estimate)], args: &Args) -> String {
    let bound = queue
        .max_jobs()
        .map(|most| format!(", at most {most} jobs"));
    let mut text = format!(
        "{}, λ = {}, μ = {}{}\nEstimates by simulation, with 95% intervals; not certified.\n",
        simulated_name(queue.model()),
        short_fraction(queue.lambda()),
        short_fraction(queue.mu()),
        bound.unwrap_or_default(),
    );
    for (name, estimate) in named {
        let mark = if estimate.settled {
            ""
        } else {
            "  (not settled)"
        };
        text += &format!("  {name:17}  {estimate}{mark}\n");
    }
    text + &format!(
        "{} requests after a warm-up of {}; {} events; seed {}\n",
        args.run.requests, found.warm_up, found.events, args.run.seed
    )
}
