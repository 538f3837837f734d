//! Points as lines of text.

pub mod lines;
pub mod number;
