//! Exact verification for queueing theory.
//!
//! A [`Queue`] is a [`Model`] with its rates. A [`Solver`] builds its Markov chain from the scheduling
//! rule, and gives each [`Metric`] as an [`Enclosure`]: a fraction, or two with the truth between them.
//!
//! ```
//! use exactq::{Metric, Model, Queue, Solver, parse_rational};
//!
//! let queue = Queue::new(Model::Bos { r: 2 }, parse_rational("1")?, parse_rational("1")?)?;
//! let delay = Solver::new(&queue)?.metric(Metric::RequestDelay, 20)?;
//! assert_eq!(delay.as_exact(), Some(&parse_rational("4611/2599")?));
//! # Ok::<(), exactq::Error>(())
//! ```
//!
//! A [`Chain`] is a model of your own: a matrix, a QBD, or a file. It gives values, a distribution, and a
//! certificate for [`verify`].
//!
//! [`assert_close`] holds a floating-point result against a true value, and [`audit_file`] judges a
//! file of claims. Numbers are [`num_rational::BigRational`].

mod analysis;
mod certificate;
mod chain;
mod claim;
mod cli;
mod coq;
mod error;
mod figure;
mod format;
#[cfg(test)]
mod fuzz;
mod library;
mod number;
mod oracle;
mod piecewise;
mod prism;
mod progress;
mod prove;
#[cfg(feature = "python")]
mod python;
mod queue;
mod report;
mod simulate;
mod solve;
mod source;
mod stop;
mod syntax;

pub use claim::{Audit, Verdict, audit_file};
pub use cli::run_command_line;
pub use error::{Error, ErrorKind};
pub use library::{
    Chain, Enclosure, Queue, Solver, max_throughput, parse_rational, verify, verify_model,
};
pub use oracle::{Tolerance, assert_close};
pub use queue::{Metric, Model};
