//! Exact answers for floating-point code: test vectors, and comparison with a user's results.

mod assertion;
mod case;
mod columns;
mod distribution;
mod float;
mod judge;
mod results;
mod subject;
mod truth;
mod vectors;

pub use assertion::{Tolerance, assert_close};
pub use case::Case;
pub use judge::{Allowance, Comparison, Verdict, compare};
pub use results::read_results;
pub use subject::{Reported, Subject};
pub use vectors::{TestVector, default_queues, test_vectors, textbook_queues};
