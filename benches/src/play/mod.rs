//! Benchmarks of the core as a game uses it: frames, level of detail, edits and scale.

pub mod detail;
pub mod edits;
pub mod long_games;
pub mod scale;
mod stage;
pub mod techniques;
