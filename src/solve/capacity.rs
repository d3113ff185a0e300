//! The largest load that a queue can carry.

use super::finite;
use crate::certificate::queue_capacity;
use crate::error::{Error, Result};
use crate::number::{Enclosure, Rational, fraction_text, short_fraction};
use crate::queue::Model;

/// The arrival rate at which a queue stops being stable, from the drift of its phase generator.
///
/// It is exact, but for [`Model::Mds`], where it is the bracket between the two families.
///
/// # Errors
/// Fails on sizes that describe no queue or are past a limit, and unless `mu` is positive.
pub fn max_throughput(model: Model, mu: &Rational) -> Result<Enclosure> {
    match model.checked()? {
        Model::Mds { n, k, t } => Ok(Enclosure::between(
            capacity(Model::Reservation { n, k, t }, mu)?,
            capacity(Model::Mkmn { n, k, t }, mu)?,
        )),
        _ => capacity(model, mu).map(Enclosure::from),
    }
}

/// The exact capacity of any model but the bracket.
pub fn capacity(model: Model, mu: &Rational) -> Result<Rational> {
    queue_capacity(model, mu, finite::stationary)
}

/// The refusal of a load at or above the capacity of `model`, which it names exactly.
pub fn overload(model: impl std::fmt::Display, lambda: &Rational, capacity: &Rational) -> Error {
    Error::unstable(format!(
        "{model} is unstable: λ = {} is not below its capacity {} = {:.10}",
        short_fraction(lambda),
        fraction_text(capacity),
        Enclosure::from(capacity.clone()),
    ))
}
