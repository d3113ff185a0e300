//! Solvers. They only guess: every value passes the checker before it is given out.

mod capacity;
mod closed_form;
pub mod finite;
mod float;
mod infinite;
mod linear;
mod long_run;
mod naming;
mod queue;
mod replication;
mod unlimited;

#[cfg(test)]
mod queue_tests;

pub use capacity::{capacity, max_throughput, overload};
pub use closed_form::{Throughput, metric_in_lambda};
pub use infinite::QbdSolver;
pub use long_run::{LongRun, long_run};
pub use naming::verify;
pub use queue::Solver;
