//! A MAP/PH/c queue's chain, its load and its capacity.

use num_traits::Zero;

use super::chain::Shape;
use super::finite::Finite;
use super::infinite::Infinite;
use super::states::States;
use super::{Chain, Instance, Values, size};
use crate::error::{Error, Result};
use crate::format::{StationFile, Time};
use crate::number::{Rational, whole};
use crate::queue::Station;
use crate::solve::{finite, overload};

/// The input that gives the number of servers, where the file does not.
pub(super) const SERVERS: &str = "c";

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
pub(super) fn capacity(file: &StationFile, values: &Values) -> Result<Rational> {
    let (phase, rates) = file.laws.completions()?;
    Ok(finite::stationary(&phase)?.dot(&rates) * whole(station(file, values)?.servers))
}

/// The refusal of a station that is known to be unstable.
pub(super) fn overloaded(
    instance: &Instance,
    file: &StationFile,
    values: &Values,
) -> Result<Error> {
    Ok(overload(
        instance,
        &arrival_rate(file)?,
        &capacity(file, values)?,
    ))
}

pub(super) fn chain(
    instance: &Instance,
    file: &StationFile,
    values: &Values,
    max_jobs: Option<u64>,
) -> Result<Chain> {
    let (station, rate) = (station(file, values)?, arrival_rate(file)?);
    let (shape, states) = match max_jobs {
        Some(most) => {
            let (generator, rewards, states) = station.finite(most)?;
            let finite = Finite::new(generator, Time::Continuous, rewards);
            (Shape::Finite(finite.into()), states)
        }
        None => {
            let (qbd, rewards, states) = station.infinite(&rate)?;
            (
                Shape::Infinite(Infinite::new(instance, qbd, Time::Continuous, rewards).into()),
                states,
            )
        }
    };
    Ok(Chain::of(States::Station(states), shape))
}
