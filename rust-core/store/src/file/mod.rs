//! The `.mote` file. `docs/format.md` specifies it.

mod columns;
mod cursor;
mod directory;
mod entry;
mod header;
mod reader;
mod verify;
mod writer;

pub(crate) use columns::encode_node;
pub(crate) use cursor::Cursor;
pub(crate) use header::MAGIC;
pub(crate) use reader::MoteFile;
pub use verify::verify;
pub(crate) use writer::{EncodedNode, Writer};

use mote_formats::{Error, Result};

/// Fails unless `bytes`, which are `part` of the file, have `checksum`.
fn check(bytes: &[u8], checksum: u32, part: &str) -> Result<()> {
    ensure(crc32fast::hash(bytes) == checksum, &format!("{part} is damaged"))
}

/// Fails with `cause` unless the file is `sound`.
pub(crate) fn ensure(sound: bool, cause: &str) -> Result<()> {
    if sound { Ok(()) } else { Err(Error::corrupt(cause)) }
}
