//! What a proof outside this program is made from: guesses at witnesses.

use crate::error::Result;
use crate::number::Formula;
use crate::solve::FormulaSolver;

/// Terms `(unknown, coefficient)` that sum to zero.
pub type Equation = Vec<(usize, Formula)>;

/// A guess at a solution in polynomials whose unknown 0 is not zero.
pub fn solve_homogeneous(equations: &[Equation], unknowns: usize) -> Result<Option<Vec<Formula>>> {
    FormulaSolver::guess(equations, unknowns)
}
