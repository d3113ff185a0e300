//! Files in and out: text decoding, tables, and the chain formats of other tools.
//!
//! `docs/formats.md` gives the grammars.

mod companions;
mod draft;
mod drn;
mod explicit;
mod json;
mod market;
mod matrix;
mod numbers;
mod open;
mod qbd;
mod records;
pub mod spreadsheet;
mod table;
#[cfg(test)]
mod tests;
pub mod text;

pub use draft::{FiniteChain, Time};
pub use numbers::Numbers;
pub use open::{Chain, ChainFile, read_chain};
pub use qbd::QbdFile;
pub use table::{Row, Table};
