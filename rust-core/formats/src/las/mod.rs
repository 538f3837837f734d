//! LAS 1.0 to 1.4, and its compressed form LAZ.

mod chunks;
mod fields;
mod header;
mod layout;
mod point_format;
mod reader;
mod records;

pub use layout::Layout;
pub use reader::LasFile;
