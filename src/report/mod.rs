//! What a person sees.

pub mod json;
pub mod text;
