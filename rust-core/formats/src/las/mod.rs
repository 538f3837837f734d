//! LAS 1.0 to 1.4, and its compressed form LAZ.

mod chunk_table;
pub mod chunks;
mod damage;
pub mod fields;
pub mod header;
pub mod layout;
mod pass;
pub mod point_format;
mod reader;
pub mod records;
mod recount;
mod times;

pub use layout::Layout;
pub use reader::LasFile;
