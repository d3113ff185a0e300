//! A MAP/PH/c queue's chain, its load and its capacity.

use std::sync::Arc;

use num_traits::Zero;

use super::{Description, Setting};
use crate::analysis::inputs::{Values, size};
use crate::analysis::model::{Count, Finite, Infinite, Model, States};
use crate::error::{Error, Result};
use crate::format::{StationFile, Time};
use crate::number::{Formula, Rational, whole};
use crate::queue::{Station, StationStates};
use crate::solve::{finite, overload};

/// The input that gives the number of servers, where the file does not.
const SERVERS: &str = "c";

fn station<'a>(file: &'a StationFile, values: &Values) -> Result<Station<'a>> {
    let mut values = values.clone();
    values.extend(file.servers.clone().map(|own| (SERVERS.to_owned(), own)));
    match size(&values, SERVERS)? {
        None => Err(Error::input(
            "give the number of servers, with --c or as `c` in the file",
        )),
        Some(0) => Err(Error::input("c must be at least 1")),
        Some(servers) => Ok(Station {
            laws: &file.laws,
            servers,
        }),
    }
}

/// The long-run rate of arrivals.
fn arrival_rate(file: &StationFile) -> Result<Rational> {
    let (phase, rates) = file.laws.arrivals()?;
    if phase.closed_classes().len() > 1 {
        return Err(Error::input(
            "`D0` + `D1` has several closed classes, so the rate of arrivals depends on the start",
        ));
    }
    let rate = finite::stationary(&phase)?.dot(&rates);
    match rate.is_zero() {
        true => Err(Error::input("in the long run `D1` brings no arrival")),
        false => Ok(rate),
    }
}

/// The rate of completions while all servers are busy.
fn capacity(file: &StationFile, values: &Values) -> Result<Rational> {
    let (phase, rates) = file.laws.completions()?;
    Ok(finite::stationary(&phase)?.dot(&rates) * whole(station(file, values)?.servers))
}

impl States for StationStates {
    fn size(&self) -> Count {
        Count::Jobs
    }

    fn name(&self, index: usize) -> Option<String> {
        Some(StationStates::name(self, index))
    }

    fn count(&self, index: usize, count: Count) -> Option<i64> {
        (count == Count::Jobs).then(|| self.jobs(index) as i64)
    }

    fn usual_size(&self) -> u64 {
        self.listed_jobs() + 2
    }
}

impl Description for StationFile {
    fn build(&self, setting: &Setting) -> Result<Box<dyn Model>> {
        let (station, rate) = (station(self, setting.values)?, arrival_rate(self)?);
        if let Some(most) = setting.max_jobs {
            let (generator, rewards, states) = station.finite(most)?;
            return setting.finite(Finite::new(generator, Time::Continuous, rewards, states));
        }
        let (qbd, rewards, states) = station.infinite(&rate)?;
        let capacity = capacity(self, setting.values).ok();
        let refusal = capacity.map(|capacity| overload(&setting.title, &rate, &capacity));
        setting.infinite(Infinite::new(
            qbd,
            Time::Continuous,
            rewards,
            states,
            Arc::new(move || refusal.clone()),
        ))
    }

    fn inputs(&self) -> Vec<&str> {
        Vec::from_iter(self.servers.is_none().then_some(SERVERS))
    }

    fn variables(&self) -> &[&str] {
        &["jobs"]
    }

    fn constant_names(&self) -> Vec<&str> {
        vec![SERVERS]
    }

    fn constant(&self, _: &str, _: &dyn Fn(&str) -> Option<Formula>) -> Option<Formula> {
        self.servers.as_ref().map(Formula::from)
    }

    fn capacity(&self, values: &Values) -> Option<Result<Rational>> {
        Some(capacity(self, values))
    }
}
