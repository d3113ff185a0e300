//! The syntax of formulas: the tree, and the parser that builds it.

mod lexer;
mod parser;
#[cfg(test)]
mod tests;
mod tree;

pub use lexer::canonical;
pub use parser::parse;
pub use tree::{Binder, Expr, Node, Operator, Over, Relation};
