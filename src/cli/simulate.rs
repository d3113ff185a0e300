//! `exactq simulate`: estimates for any model, also one that cannot be solved.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::json;

use super::args::{QuestionArgs, count};
use super::bar::with_bar;
use super::model::InstanceArgs;
use super::values::widest;
use super::{Outcome, output};
use crate::analysis::{Instance, Question};
use crate::error::{Error, Result};
use crate::progress::Steps;
use crate::queue::{Model, Queue};
use crate::simulate::{Estimate, STEPS};
use crate::source::printable;

const EXAMPLES: &str = "\
Examples:
  exactq simulate mds --n 10 --k 5 --lambda 1.5
  exactq simulate replication --r 2 --lambda 1 --requests 1e7 --seed 7 --tail 10,20 --json
  exactq simulate --file three-queues.sm --const lambda=1/2 --property 'S=? [ a+b+c > 5 ]'";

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
    /// The requests to measure, after the warm-up; of a file's model, the moves
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    #[arg(value_parser = count::<u64>, allow_hyphen_values = true)]
    pub requests: u64,
    /// The same seed gives the same estimates
    #[arg(long, value_name = "S", default_value_t = 1)]
    #[arg(value_parser = count::<u64>, allow_hyphen_values = true)]
    pub seed: u64,
}

#[derive(Serialize)]
struct Json {
    kind: &'static str,
    confidence: f64,
    requests: u64,
    seed: u64,
    settled: bool,
    metrics: IndexMap<String, Estimate>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    tail: IndexMap<u64, Estimate>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    properties: Vec<serde_json::Value>,
}

/// The questions that are put to a simulation of this model.
pub fn simulated(asked: &QuestionArgs, instance: &Instance) -> Result<Vec<Question>> {
    let known = instance.simulated_questions()?;
    let questions = asked.among(|| Ok(known.clone()), |name| Question::among(&known, name))?;
    match questions.is_empty() {
        true => Err(Error::input(
            "the model has no label or reward; add one, or ask with --property",
        )),
        false => Ok(questions),
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let instance = args.model.instance()?;
    let questions = simulated(&args.questions, &instance)?;
    if matches!(instance.queue().map(Queue::model), Some(Model::Mds { .. })) {
        output::warn(&"--t is ignored: the MDS queue itself is simulated, not a bracket");
    }
    let RunArgs { requests, seed } = args.run;
    let found = with_bar("simulating", |progress| {
        let steps = Steps::new(progress, STEPS as usize);
        instance.simulate(&questions, requests, seed, || steps.advance())
    })?;
    output::warn_all(found.instability.iter().chain(&found.warning));
    if args.json {
        let mut json = Json {
            kind: "estimate",
            confidence: 0.95,
            requests,
            seed,
            settled: found.warning.is_none(),
            metrics: IndexMap::new(),
            tail: IndexMap::new(),
            properties: Vec::new(),
        };
        for (question, value) in questions.into_iter().zip(found.values) {
            match question {
                Question::Tail(size) => drop(json.tail.insert(size, value)),
                Question::Property(text) => json
                    .properties
                    .push(json!({ "property": text, "value": value })),
                _ => drop(json.metrics.insert(question.to_string(), value)),
            }
        }
        output::print_json(&json)?;
        return Ok(Outcome::Passed);
    }
    let mut text = format!(
        "{}\nEstimates by simulation, with 95% intervals; not certified.\n",
        found.title
    );
    let names = Vec::from_iter(
        questions
            .iter()
            .map(|question| printable(&instance.estimate_name(question))),
    );
    let width = widest(&names).max(17);
    for (name, estimate) in names.iter().zip(&found.values) {
        let mark = if estimate.settled {
            ""
        } else {
            "  (not settled)"
        };
        text += &format!("  {name:width$}  {estimate}{mark}\n");
    }
    output::print(&format!("{text}{}; seed {seed}\n", found.effort))?;
    Ok(Outcome::Passed)
}
