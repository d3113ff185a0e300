//! The public interface: thin wrappers, so that all behind them is free to change.
#![allow(
    clippy::disallowed_types,
    reason = "public numbers are num-rational's, and are only converted here"
)]

mod chain;
mod number;
mod queue;

pub use chain::{Chain, verify, verify_model};
pub use number::{Enclosure, parse_rational};
pub use queue::{Queue, Solver, max_throughput};
