//! The `[[figure]]` and `[[table]]` entries of a claim file, and the numbers behind them.
//!
//! `read` gives the [`Exhibits`] that a file describes. `compute` turns them into data, which
//! `report` draws. `docs/reference/reports.md` defines the keys.

mod compute;
mod description;
mod diagram;
mod probe;
mod read;
mod simulated;
#[cfg(test)]
mod thinning;

pub use compute::{Curve, Data, Drawing, FilledTable, Points, Trace, compute};
pub use description::{Axis, Colour, Line};
pub use diagram::{Edge, Graph, Node};
pub use probe::Reading;
pub use read::read;
