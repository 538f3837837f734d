//! The lifecycle, as an engine's binding drives it.

mod bodies;
mod clouds;
mod engine;
