//! What a person sees.

pub mod json;
pub mod markdown;
mod reproduce;
pub mod text;
