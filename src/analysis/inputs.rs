//! The values that are given for a model's inputs.

use std::collections::BTreeMap;

use num_traits::{Signed, ToPrimitive};

use crate::error::{Error, Result};
use crate::number::{Rational, short_fraction, whole};

/// The input that bounds the jobs of any infinite model.
pub const MAX_JOBS: &str = "max_jobs";
/// The input in which a capacity is stated.
pub const LAMBDA: &str = "lambda";

/// A value for each input, by its name. True is 1 and false is 0.
pub type Values = BTreeMap<String, Rational>;

/// The service rate of a built-in queue.
pub fn service_rate(values: &Values) -> Rational {
    values.get("mu").cloned().unwrap_or_else(|| whole(1))
}

/// The whole number under this name, if there is one.
pub fn size<T: TryFrom<u64>>(values: &Values, name: &str) -> Result<Option<T>> {
    let convert = |value: &Rational| {
        if !value.is_integer() || value.is_negative() {
            return Err(Error::input(format!(
                "{name} must be a whole number, and not negative, but is {}",
                short_fraction(value)
            )));
        }
        let small = value.to_u64().and_then(|small| T::try_from(small).ok());
        small.ok_or_else(|| Error::limit(format!("{name} is past the limit of this size")))
    };
    values.get(name).map(convert).transpose()
}
