//! A queue as the columns `policy,n,k,t,lambda,mu` of a table.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::{Rational, fraction_text, integer_text};
use crate::queue::{Model, Queue};

/// The cells that name a queue. BoS and replication have n = 2r and k = 2.
#[derive(Debug, Serialize)]
pub struct Case {
    pub policy: &'static str,
    pub n: u32,
    pub k: u32,
    pub t: u32,
    pub lambda: String,
    pub mu: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_jobs: Option<u64>,
}

impl From<&Queue> for Case {
    fn from(queue: &Queue) -> Self {
        let (n, k, t) = match queue.model() {
            Model::Bos { r } => (2 * r, 2, 1),
            Model::Replication { r } => (2 * r, 2, 0),
            Model::Reservation { n, k, t } | Model::Mkmn { n, k, t } | Model::Mds { n, k, t } => {
                (n, k, t)
            }
        };
        Self {
            policy: queue.model().policy(),
            n,
            k,
            t,
            lambda: exact_text(queue.lambda()),
            mu: exact_text(queue.mu()),
            max_jobs: queue.max_jobs(),
        }
    }
}

/// The model of a row's `policy` and its sizes r, n, k and t, any of which may be blank.
pub(super) fn model_of(policy: &str, sizes: [Option<u32>; 4]) -> Result<Model> {
    let [r, n, k, t] = sizes;
    let policy = policy.to_lowercase();
    let pairs = || {
        let r = r.or(n.map(|n| n / 2));
        let fits =
            |&r: &u32| n.is_none_or(|n| r.checked_mul(2) == Some(n)) && k.is_none_or(|k| k == 2);
        let misfit = || Error::input(format!("{policy} has an even n = 2r, and k = 2"));
        r.filter(fits).ok_or_else(misfit)
    };
    match (policy.as_str(), n, k, t) {
        ("bos", .., None | Some(1)) => Ok(Model::Bos { r: pairs()? }),
        ("bos", ..) => Err(Error::input(
            "bos has t = 1; for another t the policy is reservation",
        )),
        ("replication", ..) => Ok(Model::Replication { r: pairs()? }),
        ("reservation", Some(n), Some(k), Some(t)) => Ok(Model::Reservation { n, k, t }),
        ("mkmn", Some(n), Some(k), Some(t)) => Ok(Model::Mkmn { n, k, t }),
        ("reservation" | "mkmn", ..) => Err(Error::input(format!("{policy} needs n, k and t"))),
        ("mds", ..) => Err(bracket_only()),
        _ => Err(Error::input(format!(
            "{} is not a policy; the policies are bos, replication, reservation and mkmn",
            quoted(&policy)
        ))),
    }
}

pub(super) fn bracket_only() -> Error {
    Error::input(
        "mds is known only as a bracket, so it has no exact value; use reservation or mkmn",
    )
}

/// The decimal that equals `value`, which any language can parse; `p/q` where there is none.
fn exact_text(value: &Rational) -> String {
    let places = value.denom().bits() as usize;
    let scaled = value.numer().abs() * BigInt::from(10).pow(places as u32);
    if !(&scaled % value.denom()).is_zero() {
        return fraction_text(value);
    }
    let digits = integer_text(&(scaled / value.denom()));
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (before, after) = digits.split_at(digits.len() - places);
    let sign = if value.is_negative() { "-" } else { "" };
    match after.trim_end_matches('0') {
        "" => format!("{sign}{before}"),
        after => format!("{sign}{before}.{after}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::exact;

    #[test]
    fn a_rate_is_written_as_a_decimal_only_where_that_is_exact() {
        for text in ["0", "100", "-1.5", "0.0009765625", "1/3", "7/30"] {
            assert_eq!(exact_text(&exact(text)), text);
        }
    }

    #[test]
    fn sizes_that_contradict_the_policy_are_refused() {
        assert_eq!(
            model_of("BoS", [None, Some(6), Some(2), None]),
            Ok(Model::Bos { r: 3 })
        );
        for sizes in [
            [None, Some(5), None, None],
            [Some(2), Some(6), None, None],
            [None, Some(6), Some(3), None],
            [None, Some(6), Some(2), Some(2)],
            [None; 4],
        ] {
            assert!(model_of("bos", sizes).is_err(), "{sizes:?}");
        }
    }
}
