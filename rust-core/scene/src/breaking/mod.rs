//! Breaks a cloud into pieces: shattered, or fallen apart.

mod islands;
mod loose;
mod shards;
mod shatter;
mod voronoi;

pub(crate) use loose::detach_loose_parts;
pub(crate) use shards::{Fracture, PlacedShard};
pub(crate) use shatter::{Blow, check_count, shatter};
