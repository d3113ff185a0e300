//! Files in and out: text decoding, tables, and the chain formats of other tools.

pub mod spreadsheet;
pub mod text;
