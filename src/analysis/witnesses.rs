//! What a proof outside this program is made from: a model's syntax, and guesses at witnesses.

use super::ModelFile;
use super::file::Contents;
use crate::error::Result;
use crate::number::Formula;
use crate::prism::Program;
use crate::solve::FormulaSolver;

/// Terms `(unknown, coefficient)` that sum to zero.
pub type Equation = Vec<(usize, Formula)>;

/// A guess at a solution in polynomials whose unknown 0 is not zero.
pub fn solve_homogeneous(equations: &[Equation], unknowns: usize) -> Result<Option<Vec<Formula>>> {
    FormulaSolver::guess(equations, unknowns)
}

impl ModelFile {
    /// The model, if it is in the PRISM language.
    pub fn program(&self) -> Option<&Program> {
        match &self.contents {
            Contents::Program(program) => Some(program),
            _ => None,
        }
    }
}
