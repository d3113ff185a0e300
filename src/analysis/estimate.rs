//! Simulation of any model, and what must be settled exactly before a queue is simulated.

use indexmap::IndexMap;
use num_traits::Signed;

use super::model::Chain;
use super::question::{LABEL, Question, REWARD, prefixed};
use super::source::constants;
use super::system::System;
use super::template::Instance;
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Rational, nearest_f64, ratio};
use crate::prism::{Interpreter, Quantity};
use crate::queue::{Model, Queue};
use crate::simulate::{
    Estimate, Process, Settings, Simulation, TOO_SHORT, Visit, simulate, unsettled,
};
use crate::solve::{capacity, overload};

/// Refuses a load at or above the capacity of a queue with no bound on its jobs. Where that is past
/// the solver's limits and the load may be too high, gives a warning to show.
pub fn check_stable(queue: &Queue) -> Result<Option<String>> {
    if queue.max_jobs().is_some() {
        return Ok(None);
    }
    let (model, (servers, jobs)) = (queue.model(), queue.model().servers_and_jobs());
    // No policy beats servers that are always busy; under a long backlog only reservation idles any.
    let ceiling = queue.mu() * &ratio(servers.into(), jobs.into());
    let below = |limit, subject: String| match *queue.lambda() < limit {
        true => Ok(None),
        false => Err(overload(subject, queue.lambda(), &limit)),
    };
    if !matches!(model, Model::Bos { .. } | Model::Reservation { .. }) {
        return below(ceiling, simulated_name(model));
    }
    match capacity(model, queue.mu()) {
        Err(error) if error.kind() == ErrorKind::Limit => {
            below(ceiling, format!("even mds({servers}, {jobs})"))?;
            Ok(Some(format!(
                "{model} is too large for its capacity to be computed, so it may be unstable"
            )))
        }
        capacity => below(capacity?, simulated_name(model)),
    }
}

/// The MDS queue is simulated as it is, so its name has no t.
fn simulated_name(model: Model) -> String {
    match model {
        Model::Mds { n, k, .. } => format!("mds({n}, {k})"),
        _ => model.to_string(),
    }
}

/// What a simulation found. None of it is certified.
pub struct Estimates {
    /// The model that was simulated.
    pub title: String,
    /// In the order of the questions.
    pub values: Vec<Estimate>,
    /// That a built-in queue may be unstable.
    pub instability: Option<String>,
    /// Why some estimate is not settled.
    pub warning: Option<String>,
    /// How long the run was.
    pub effort: String,
}

impl Instance {
    /// The questions that a simulation has names for.
    pub fn simulated_questions(&self) -> Result<Vec<Question>> {
        let names = match (self.queue(), self.interpreter()?) {
            (Some(queue), _) => Simulation::names(queue.max_jobs().is_some())
                .iter()
                .map(ToString::to_string)
                .collect(),
            (_, Some(interpreter)) => Vec::from_iter(named(&interpreter).into_keys()),
            _ => {
                let mut columns = System::new(self.clone()).columns()?;
                columns.retain(|question| *question != Question::Capacity);
                return Ok(columns);
            }
        };
        Ok(names.into_iter().map(Question::Mean).collect())
    }

    /// A built-in queue is followed server by server, a PRISM model command by command, and any other
    /// file's chain state by state. So only the last rests on the chain that is solved.
    pub fn simulate(
        &self,
        questions: &[Question],
        requests: u64,
        seed: u64,
        step_done: impl Fn(),
    ) -> Result<Estimates> {
        if let Some(question) = questions
            .iter()
            .find(|question| matches!(question, Question::Delay(_)))
        {
            return Err(Error::input(format!(
                "of the delay's law a simulation gives only a built-in queue's request_delay_p99; `{question}` is solved exactly, with no simulation"
            )));
        }
        let (mut title, mut instability) = (self.to_string(), None);
        let (values, fault, effort) = if let Some(queue) = self.queue() {
            let known = self.simulated_questions()?;
            let tails = questions.iter().filter(|question| !known.contains(question)).map(|question| match question {
                Question::Tail(jobs) => Ok(*jobs),
                _ => Err(Error::input(format!(
                    "`{question}` is solved, and never simulated, on a built-in queue; its simulation gives the metrics and --tail"
                ))),
            });
            let tails = &tails.collect::<Result<Vec<_>>>()?;
            instability = check_stable(queue)?;
            title = title.replacen(
                &queue.model().to_string(),
                &simulated_name(queue.model()),
                1,
            );
            let run = simulate(
                queue,
                Settings {
                    requests,
                    seed,
                    tails,
                },
                step_done,
            )?;
            let (metrics, mut tails) = (run.metrics(), run.tails.iter());
            let value = |question: &Question| {
                metrics
                    .get(&*question.to_string())
                    .or_else(|| tails.next())
                    .copied()
            };
            let effort = format!(
                "{requests} requests after a warm-up of {}; {} events",
                run.warm_up, run.events
            );
            (
                questions.iter().filter_map(value).collect(),
                (!run.is_long_enough).then_some(TOO_SHORT),
                effort,
            )
        } else {
            let (system, interpreter) = (System::new(self.clone()), self.interpreter()?);
            let process = match &interpreter {
                Some(interpreter) => by_commands(interpreter, questions)?,
                None => by_states(system.chain()?, questions)?,
            };
            let (values, fault) = process.estimates(requests, seed, step_done)?;
            (
                values,
                fault,
                format!("{requests} moves in independent runs, after half as many of warm-up"),
            )
        };
        let names = Vec::from_iter(
            questions
                .iter()
                .map(|question| self.estimate_name(question)),
        );
        let named = names.iter().map(String::as_str).zip(values.iter().copied());
        let warning = fault.map(String::from).or_else(|| unsettled(named));
        Ok(Estimates {
            title,
            values,
            instability,
            warning,
            effort,
        })
    }

    /// What a table of estimates calls a question.
    pub fn estimate_name(&self, question: &Question) -> String {
        match (question, self.queue()) {
            (Question::Tail(jobs), Some(_)) => format!("P(jobs > {jobs})"),
            _ => question.to_string(),
        }
    }

    /// A PRISM model's commands, unless its start is given by the numbers of its chain.
    fn interpreter(&self) -> Result<Option<Interpreter>> {
        let Self::File {
            file,
            values,
            max_jobs,
        } = self
        else {
            return Ok(None);
        };
        let program = file.program().filter(|_| file.start.is_empty());
        program
            .map(|program| program.interpreter(&constants(program, values), *max_jobs))
            .transpose()
    }
}

fn named(interpreter: &Interpreter) -> IndexMap<String, Quantity> {
    let [heights, labels, rewards] = interpreter.quantities();
    prefixed("mean_", heights)
        .chain(prefixed(LABEL, labels))
        .chain(prefixed(REWARD, rewards))
        .collect()
}

/// Refuses a rate that would round to 0, since its move would vanish.
fn in_floats<To>(moves: impl IntoIterator<Item = (To, Rational)>) -> Result<Vec<(To, f64)>> {
    let rounded = |(to, rate): (To, Rational)| match nearest_f64(&rate) {
        0.0 if rate.is_positive() => Err(Error::limit(
            "a rate is too small for the floats of a simulation; use `exactq solve`",
        )),
        float => Ok((to, float)),
    };
    moves.into_iter().map(rounded).collect()
}

fn by_commands<'a>(interpreter: &'a Interpreter, questions: &[Question]) -> Result<Process<'a>> {
    let known = named(interpreter);
    let quantity = |question: &Question| {
        let found = match (question, interpreter.unbounded()) {
            (Question::Mean(name), _) => known.get(name).cloned(),
            (Question::Property(text), _) => interpreter.property(text)?,
            (Question::Tail(size), Some(variable)) => {
                interpreter.property(&Question::above(variable, *size))?
            }
            _ => None,
        };
        found.ok_or_else(|| question.not_simulated())
    };
    let quantities = questions.iter().map(quantity).collect::<Result<Vec<_>>>()?;
    let visit = move |state: &[i64]| {
        let (moves, values) = interpreter.visit(state, &quantities)?;
        Ok(Visit {
            moves: in_floats(moves)?,
            values: values
                .iter()
                .map(|value| (nearest_f64(value), 1.0))
                .collect(),
        })
    };
    let (starts, visit) = (interpreter.starts()?, Box::new(visit));
    Ok(Process { starts, visit })
}

fn by_states<'a>(chain: &'a dyn Chain, questions: &[Question]) -> Result<Process<'a>> {
    let earnings = questions.iter().map(|question| chain.earnings(question));
    let earnings = earnings.collect::<Result<Vec<_>>>()?;
    let visit = move |state: &[i64]| {
        let moves = chain.transitions(state[0] as usize).into_iter();
        let values = earnings.iter().map(|earned| earned(state[0] as usize));
        Ok(Visit {
            moves: in_floats(moves.map(|(to, rate)| (vec![to as i64], rate)))?,
            values: values
                .map(|(amount, weight)| (nearest_f64(&amount), nearest_f64(&weight)))
                .collect(),
        })
    };
    let starts = chain.start().iter().map(|&state| vec![state as i64]);
    Ok(Process {
        starts: starts.collect(),
        visit: Box::new(visit),
    })
}
