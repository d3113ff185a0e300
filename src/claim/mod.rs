//! The claim language: files of statements about chains, read, evaluated exactly and judged.

mod bundled;
mod file;
mod finding;
mod read;
mod source;
mod syntax;
mod table;

pub use bundled::bundled;
pub use file::{Axis, Claim, ClaimFile, Content, Definition, Notation, Severity, Side, Verdict};
pub use finding::{Audit, Bindings, Checked, Datum, Example, Finding, Paper, Sides};
pub use syntax::{Binder, Expr, Node, Operator, Over, Relation};
