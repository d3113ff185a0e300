//! The syntax of models and properties: tokens, trees, and the parsers between them.

mod expression;
mod file;
mod query;
mod tokens;
mod tree;

pub use expression::MAX_HEIGHT;
pub use file::parse_file;
pub use query::{PROPERTY, Query, RewardChoice, is_passage, parse_query, property_names};
pub use tree::{
    Command, Domain, Expression, File, Module, Name, Node, Operator, Relation, Renaming, Type,
    Variable,
};
