//! The one road from a model to an answer. Every front end asks here, and nowhere below.
//!
//! A [`Template`] is a model with open inputs: a built-in policy, or a file. At given [`Values`] it is
//! an [`Instance`]. A [`System`] builds and solves the instance's [`Chain`] when it first has to, and
//! answers any [`Question`] about it.

mod bracket;
mod build;
mod capacity;
mod certify;
mod chain;
mod degraded;
mod delay;
mod entry;
mod estimate;
mod export;
mod file;
mod finite;
mod grid;
mod guard;
mod infinite;
mod little;
mod low_levels;
mod mds;
mod names;
mod plane;
mod property;
mod question;
mod rebuild;
mod remarks;
mod replication;
mod solution;
mod states;
mod station;
mod symbolic;
mod system;
mod tasks;
mod template;
mod verify;
mod witnesses;

#[cfg(test)]
mod delay_tests;
#[cfg(test)]
mod queue_tests;

pub use crate::certificate::PassageValue as Answer;
pub use crate::certificate::formula::Domain;
pub use crate::prism::{Measured, Variable, property_names};
pub use crate::solve::max_throughput as capacity;
pub use crate::solve::{Effort, Fractions};
pub use bracket::ORDERING;
#[cfg(feature = "python")]
pub use certify::left_out;
pub use chain::Chain;
pub use degraded::DegradedRead;
pub use entry::Formulas;
pub use estimate::{check_stable, simulated_name};
pub use export::Listing;
pub use file::ModelFile;
pub use grid::{Grid, check_points};
pub use guard::Throughput;
pub use plane::Planar;
pub use question::{LABEL, Question, REWARD};
pub use solution::{Listed, Request, Solution};
pub use states::Count;
pub use symbolic::{Found, Symbolic, SymbolicChain, constant_reward};
pub use system::System;
pub use template::{Instance, Policy, Template, Values, size};
pub use verify::{Proven, Stored};
pub use witnesses::{Equation, solve_homogeneous};

use std::sync::OnceLock;

use crate::error::Result;

/// What `cell` holds, computed on first use. An error is kept like any other result.
fn once<T>(cell: &OnceLock<Result<T>>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get_or_init(compute).as_ref().map_err(Clone::clone)
}
