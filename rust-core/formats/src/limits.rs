//! Sizes past which a file is refused. All lie far above real use; docs/formats.md lists them.

use crate::{Error, ErrorKind, Result};

/// Bytes in a line of text.
pub const LINE_BYTES: u64 = 1 << 20;
/// Bytes in a PLY header, or before the first point of a text file.
pub const HEADER_BYTES: u64 = 1 << 20;
/// Columns of a text file, properties of a PLY element, attributes of a Potree cloud.
pub const COLUMNS: u64 = 4096;
/// Variable-length records of a LAS file, and scans of an E57 file.
pub const RECORDS: u64 = 65_536;
/// Bytes of an E57 file's XML.
pub const E57_XML_BYTES: u64 = 50 << 20;
/// Elements in that XML.
pub const XML_ELEMENTS: u64 = 1 << 22;
/// Elements within one another in that XML.
pub const XML_DEPTH: u64 = 256;
/// Bytes of metadata: LAS records, Potree's JSON, a page of a hierarchy.
pub const METADATA_BYTES: u64 = 64 << 20;
/// Chunks of a LAZ file.
pub const LAZ_CHUNKS: u64 = 1 << 24;
/// Extra bytes in a LAZ point, each of which costs the decoder a model.
pub const LAZ_EXTRA_BYTES: u64 = 4096;
/// Points in a node of a Potree or COPC octree.
const NODE_POINTS: u64 = 1 << 24;
/// Decoded bytes of such a node.
const NODE_BYTES: u64 = 1 << 30;
/// Levels of a Potree octree, whose converter keeps dividing a heap of repeated points.
pub const POTREE_DEPTH: u64 = 127;
/// Levels of a COPC octree, and of folders searched for scans.
pub const DEPTH: u64 = 30;
/// Splats of an SPZ file, which is unpacked whole.
pub const SPZ_SPLATS: u64 = 1 << 27;

/// Refuses a `count` of `what` that is past `limit`.
pub fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Unsupported,
        format!("the file is past the limit of {limit} {what}"),
        "Check that it is an undamaged scan, or export it again in another format",
    ))
}

/// Refuses an octree node that is too large to hold.
pub fn check_node(points: u64, point_bytes: usize) -> Result<()> {
    check(points, NODE_POINTS, "points in a node")?;
    check(points.saturating_mul(point_bytes as u64), NODE_BYTES, "bytes in a node")
}
