//! What a person sees.

mod diagram;
mod example;
pub mod figure;
pub mod html;
pub mod json;
pub mod markdown;
mod mathml;
pub mod phrases;
mod plot;
mod reproduce;
mod svg;
#[cfg(test)]
mod tests;
pub mod text;
