//! Values as ratios of polynomials in one parameter, solved from the chain itself.
//!
//! The rates are affine in the parameter, so Poisson's equation is a linear system over the field of such
//! ratios. Its solution is put back into every equation, which proves it wherever it has no pole; and
//! since the true value is continuous in the parameter, at those points too.

mod load;
mod system;
mod throughput;

#[cfg(test)]
mod tests;

pub use load::metric_in_lambda;
pub use throughput::Throughput;
