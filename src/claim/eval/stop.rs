//! Why a formula has no value, and the reasons that several kinds of formula share.

use std::rc::Rc;

use crate::error::{Error, ErrorKind};
use crate::number::Rational;
use crate::source::{Source, Span};

pub const INFINITY: &str = "an infinity";
/// How the reason from `Value::unfit` begins, until the formula is known.
pub const UNFIT: &str = "no exact method: this formula";

#[derive(Debug)]
pub enum Stop {
    /// Bad input, with the place in the file once it is known.
    Failed(Error, Option<Span>),
    /// No exact method settles it, for this reason.
    Undecided(Rc<str>),
    /// A recurrence has gone deep, and asks for this term first. Never leaves `definitions`.
    Suspended(Box<Suspended>),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        let in_claims = (error.to_string()).replace("--max-jobs K", "the option max_jobs = K");
        let error = error.reworded(in_claims);
        match error.kind() {
            ErrorKind::Undecided => Self::undecided(error.to_string()),
            _ => Self::Failed(error, None),
        }
    }
}

impl Stop {
    pub(super) fn input(message: impl std::fmt::Display) -> Self {
        Error::input(message).into()
    }

    pub(super) fn limit(message: impl std::fmt::Display) -> Self {
        Error::limit(message).into()
    }

    pub(super) fn undecided(reason: impl Into<Rc<str>>) -> Self {
        Self::Undecided(reason.into())
    }

    /// Whether an infinity stood where a number must.
    pub fn meets_infinity(&self) -> bool {
        matches!(self, Self::Failed(error, _) if error.to_string().ends_with(INFINITY))
    }

    /// Names the formula at `span` as the one that was given a value of the wrong kind, unless one is named.
    pub(super) fn naming(self, source: &Source, span: Span) -> Self {
        match &self {
            Self::Undecided(reason) if reason.starts_with(UNFIT) => {
                let (formula, rest) = (source.excerpt(span), &reason[UNFIT.len()..]);
                Self::undecided(format!("no exact method: `{formula}`{rest}"))
            }
            _ => self,
        }
    }

    pub(super) fn at(self, span: Span) -> Self {
        match self {
            Self::Failed(error, None) => Self::Failed(error, Some(span)),
            other => other,
        }
    }
}

/// A definition at exact arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub definition: usize,
    pub arguments: Vec<Rational>,
}

/// A term that is needed, and how many calls deep.
#[derive(Debug)]
pub struct Suspended(pub Term, pub usize);

pub fn division_by_zero() -> Stop {
    Stop::input("division by zero")
}

pub fn no_method(cause: Error) -> Stop {
    Stop::undecided(format!("no exact method: {cause}"))
}

/// A model that is fine at numbers may still yield no formula. That is a lack of method, and no error.
pub fn no_formula(error: Error) -> Stop {
    match error.kind() {
        ErrorKind::Input | ErrorKind::Limit => Stop::undecided(format!("no formula: {error}")),
        _ => error.into(),
    }
}

pub fn no_member(owner: &str, name: &str, known: &[&str]) -> Stop {
    Stop::input(format!(
        "{owner} has no `{name}`; it has {}",
        known.join(", ")
    ))
}

pub fn arity<T>(name: &str, arguments: &[T], wanted: usize) -> Result<(), Stop> {
    if arguments.len() == wanted {
        return Ok(());
    }
    let wanted = if wanted == 0 {
        "no argument"
    } else {
        "one argument"
    };
    Err(Stop::input(format!("`.{name}` takes {wanted} here")))
}
