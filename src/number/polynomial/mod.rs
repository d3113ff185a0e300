//! Polynomials in one variable, their ratios, and their real roots and maxima.

mod function;
mod integer;
mod maximum;
mod roots;
mod text;

#[cfg(test)]
mod tests;

pub use function::RationalFunction;
use integer::Polynomial;
pub use text::Notation;
