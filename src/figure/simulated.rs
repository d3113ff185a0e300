//! Quantities that are estimated by simulation.

use std::collections::HashMap;

use indexmap::IndexMap;
use num_traits::ToPrimitive;

use super::description::{Measure, SIMULATED, Simulated, Sweep};
use super::probe::{Probe, Reading, Readings};
use crate::analysis::check_stable;
use crate::claim::eval::Context;
use crate::claim::file::Grid;
use crate::claim::point::Point;
use crate::claim::workers;
use crate::error::{Error, ErrorKind, Result};
use crate::number::{Rational, nearest_f64, whole};
use crate::queue::Queue;
use crate::simulate::{Estimate, Settings, Simulation, simulate};
use crate::syntax::Expr;

const UNSETTLED: &str = "the simulation is too short to settle it";

/// All that decides a run.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Plan {
    queue: Queue,
    requests: u64,
    tails: Vec<u64>,
}

impl Plan {
    /// Nothing if the queue is unstable. The seed is λ in thousandths, so that the points of a curve
    /// have independent errors.
    fn run(&self) -> Result<Option<Simulation>> {
        match check_stable(&self.queue) {
            Err(error) if error.kind() == ErrorKind::Unstable => return Ok(None),
            other => other?,
        };
        let seed = (self.queue.lambda() * whole(1000)).to_integer().to_u64();
        let settings = Settings {
            requests: self.requests,
            seed: seed.unwrap_or(0),
            tails: &self.tails,
        };
        simulate(&self.queue, settings, || {}).map(Some)
    }
}

/// The runs made so far. Figures that show different measures of a queue share one.
#[derive(Default)]
pub struct Runs(HashMap<Plan, Option<Simulation>>);

impl Runs {
    pub fn readings(
        &mut self,
        context: Context,
        sweep: &Sweep,
        simulated: &Simulated,
    ) -> Result<Readings> {
        let located = |error: Error| context.file.source.locate(sweep.formula.span, &error);
        let (mut queues, mut tails) = (Vec::new(), IndexMap::<Queue, Vec<u64>>::new());
        for (point, solved) in Probe::new(context, sweep)?.systems()? {
            let queue = solved.system.instance().queue();
            let refusal = "only a built-in queue can be simulated";
            let queue = queue.ok_or_else(|| located(Error::input(refusal)))?;
            let jobs = match &simulated.measure {
                Measure::Tail(jobs) => Some(count(context, &at(&point, sweep, jobs))?),
                Measure::Named(_) => None,
            };
            let own = tails.entry(queue.clone()).or_default();
            queues.push((point, queue.clone(), own.len()));
            own.extend(jobs);
        }
        let plan = |queue: &Queue| Plan {
            queue: queue.clone(),
            requests: simulated.requests,
            tails: tails[queue].clone(),
        };
        let plans = tails.keys().map(plan);
        let new = Vec::from_iter(plans.filter(|plan| !self.0.contains_key(plan)));
        let runs = workers::map(&new, Plan::run).map_err(located)?;
        self.0.extend(new.into_iter().zip(runs));

        let reading = |(point, queue, tail): (Point, Queue, usize)| {
            let estimate = self.0[&plan(&queue)]
                .as_ref()
                .map(|run| match simulated.measure {
                    Measure::Named(name) => run.metrics()[name],
                    Measure::Tail(_) => run.tails[tail],
                });
            let reading = match (estimate, &simulated.conversion) {
                (None, _) => Reading::Unstable,
                (Some(estimate), _) if !estimate.settled => Reading::Unknown(UNSETTLED.into()),
                (Some(estimate), None) => Reading::Estimate(estimate),
                (Some(estimate), Some(formula)) => {
                    converted(context, at(&point, sweep, formula), estimate)?
                }
            };
            Ok((point, reading))
        };
        queues.into_iter().map(reading).collect()
    }
}

/// Another formula at one point of a sweep.
fn at(point: &Point, sweep: &Sweep, formula: &Expr) -> Sweep {
    let mut single = Sweep {
        owner: sweep.owner.clone(),
        grid: Grid::default(),
        formula: formula.clone(),
    };
    for (name, value) in point.iter() {
        single.vary(name, [value.clone()]);
    }
    single
}

/// The number of jobs that a sweep of one point gives.
fn count(context: Context, sweep: &Sweep) -> Result<u64> {
    let jobs = match Probe::new(context, sweep)?.numbers()?.remove(0).1 {
        Reading::Number(number, _) => number.as_exact().cloned(),
        _ => None,
    };
    let jobs = jobs.filter(Rational::is_integer).and_then(|it| it.to_u64());
    let message = "a tail takes a whole number of jobs, 0 or more";
    jobs.ok_or_else(|| context.file.source.error(sweep.formula.span, message))
}

/// A formula of the estimate, with the wider side of what the interval's ends give.
fn converted(context: Context, mut sweep: Sweep, estimate: Estimate) -> Result<Reading> {
    let values = [0.0, -1.0, 1.0].map(|side| estimate.estimate + side * estimate.half_width);
    let values = values.into_iter().filter_map(Rational::from_float);
    sweep.vary(SIMULATED, values);
    let mut images = Vec::new();
    for (_, reading) in Probe::new(context, &sweep)?.numbers()? {
        match reading {
            Reading::Number(image, None) => images.push([image.lo(), image.hi()].map(nearest_f64)),
            Reading::Number(_, Some(assumption)) => {
                return Ok(Reading::Unknown(format!(
                    "it would assume that {assumption}"
                )));
            }
            missing => return Ok(missing),
        }
    }
    let centre = (images[0][0] + images[0][1]) / 2.0;
    let distances = images.iter().flatten().map(|end| (end - centre).abs());
    Ok(Reading::Estimate(Estimate {
        estimate: centre,
        half_width: distances.fold(0.0, f64::max),
        ..estimate
    }))
}
