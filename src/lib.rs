//! Exact verification for queueing theory.

mod certificate;
mod chain;
mod claim;
mod cli;
mod coq;
mod error;
mod format;
#[cfg(test)]
mod fuzz;
mod number;
mod oracle;
mod progress;
mod queue;
mod report;
mod simulate;
mod solve;

pub use claim::{Audit, Verdict, audit_file};
pub use cli::run_command_line;
pub use error::{Error, ErrorKind};
pub use number::{Enclosure, parse_rational};
pub use oracle::{Tolerance, assert_close};
pub use queue::{Metric, Model, Queue};
pub use solve::{Solver, max_throughput};
