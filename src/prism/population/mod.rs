//! A model with two unbounded variables, or with rates that grow, as a population chain: one in pieces.
//!
//! `steps` evaluates the commands on a cell, `reach` finds the pieces, `model` makes the chain of them, and
//! `measure` its rewards. A phase is the values of the bounded variables. The coordinates i and j count the
//! others from their least values, in steps of a modulus; the remainders belong to the phase too. The
//! moduli hold every period of the model, and those that `lattice` guesses.

mod lattice;
mod measure;
mod model;
mod reach;
mod steps;
#[cfg(test)]
mod tests;

pub use measure::Measured;
pub use model::PopulationModel;
