//! Exact verification for queueing theory.

mod chain;
mod error;
mod number;
mod progress;

pub use error::{Error, ErrorKind};
pub use number::{Enclosure, parse_rational};
