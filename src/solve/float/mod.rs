//! Floating-point tools for guessing. Nothing computed here is believed before the checker accepts it.

mod convert;
mod krylov;
mod sweeps;
mod vectors;

pub use convert::{
    SparseRows, magnitude, power_of_two, rate_magnitude, to_dyadic, to_float, to_float_blocks,
    to_floats,
};
pub use krylov::Krylov;
pub use sweeps::Sweeps;
pub use vectors::{CHUNK, add_multiple, dot, largest, position_of_greatest};

/// Digits beyond those asked for, so that the last one shown is certain.
pub const GUARD_DIGITS: u32 = 3;

/// The bits that hold this many decimal digits.
pub fn bits_for(digits: u32) -> i64 {
    i64::from(digits) * 3322 / 1000 + 1
}

/// The whole decimal digits in this many bits.
pub fn digits_in(bits: i64) -> i64 {
    bits * 1000 / 3322
}
