//! A model as the columns of a table: `policy,n,k,t,lambda,mu`, or a user's model's own inputs.

use std::fmt;

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use serde::Serialize;

use crate::analysis::Instance;
use crate::error::{Error, Result};
use crate::format::text::quoted;
use crate::number::{Rational, fraction_text, integer_text};
use crate::queue::Model;

/// The cells that name a model. BoS and replication have n = 2r and k = 2, and M/M/c has n = c and k = 1.
#[derive(Debug, Serialize)]
pub struct Case(pub IndexMap<String, Cell>);

/// In JSON a size is a number, and a rate is text, since it is exact.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Size(u64),
    Text(String),
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Size(size) => size.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

impl From<&Instance> for Case {
    fn from(instance: &Instance) -> Self {
        let exact = |value: &Rational| Cell::Text(exact_text(value));
        let Some(queue) = instance.queue() else {
            let inputs = instance.inputs().into_iter();
            return Self(inputs.map(|(name, value)| (name, exact(&value))).collect());
        };
        let (n, k, t) = match queue.model() {
            Model::Bos { r } => (2 * r, 2, 1),
            Model::Replication { r } => (2 * r, 2, 0),
            Model::Mmc { c } => (c, 1, 0),
            Model::MdsQueue { n, k } => (n, k, 0),
            Model::Reservation { n, k, t } | Model::Mkmn { n, k, t } | Model::Mds { n, k, t } => {
                (n, k, t)
            }
        };
        let cells = [
            ("policy", Cell::Text(queue.model().policy().to_owned())),
            ("n", Cell::Size(n.into())),
            ("k", Cell::Size(k.into())),
            ("t", Cell::Size(t.into())),
            ("lambda", exact(queue.lambda())),
            ("mu", exact(queue.mu())),
        ];
        let bound = queue.max_jobs().map(|jobs| ("max_jobs", Cell::Size(jobs)));
        // `mds` with a `t` names the paper's pair of bounds, so the MDS queue itself has none.
        let has_t = !matches!(queue.model(), Model::MdsQueue { .. });
        let cells = cells.into_iter().filter(|(name, _)| has_t || *name != "t");
        let cells = cells.chain(bound);
        Self(cells.map(|(name, cell)| (name.to_owned(), cell)).collect())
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
        ("mmc", Some(c), None | Some(1), _) => Ok(Model::Mmc { c }),
        ("mmc", ..) => Err(Error::input(
            "mmc needs its servers as n or c, and has k = 1",
        )),
        ("mds", Some(n), Some(k), None) => Ok(Model::MdsQueue { n, k }),
        ("mds", .., Some(_)) => Err(bracket_only()),
        ("mds", ..) => Err(Error::input("mds needs n and k")),
        _ => Err(Error::input(format!(
            "{} is not a policy; the policies are bos, replication, reservation, mkmn, mds and mmc",
            quoted(&policy)
        ))),
    }
}

pub(super) fn bracket_only() -> Error {
    Error::input(
        "mds with a t is only a bracket, so it has no exact value; leave out t for the queue itself",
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
