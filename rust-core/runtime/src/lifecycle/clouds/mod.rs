//! The state of each cloud and piece, from opening to freeing.

mod opening;
mod pieces;
mod stored;
mod table;

pub(super) use table::Clouds;
pub use table::{Host, Opener, State, Status};
