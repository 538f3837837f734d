//! LAS 1.0 to 1.4, and its compressed form LAZ.

pub mod chunks;
pub mod fields;
pub mod header;
pub mod layout;
pub mod point_format;
mod reader;
pub mod records;

pub use layout::Layout;
pub use reader::LasFile;
