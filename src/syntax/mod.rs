//! The syntax of formulas: the tree, and the parser that builds it.

mod lexer;
mod parser;
#[cfg(test)]
mod tests;
mod tree;

pub use crate::source::canonical;
pub use parser::parse;
pub use tree::{Binder, Expr, Node, Operator, Over, Relation};

/// Reads a formula that belongs to no file.
pub fn parse_alone(text: &str) -> crate::error::Result<Expr> {
    let source = crate::source::Source {
        name: "formula".to_owned(),
        text: text.to_owned(),
    };
    parse(&source, (0..text.len()).into(), text)
}
